"""Network Rail's feed from Kafka into the real service, and a feed out to it."""

import json
import signal
import subprocess
import threading
import time
from contextlib import closing

import pytest

from db.database import Database
from db.journal import Journal
from describer.messages.records import Stepped
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD
from tests.kit.disks import Disk
from tests.kit.kafka import (  # noqa: F401
    GROUP,
    JOIN_GROUP,
    OFFSET_COMMIT,
    TD,
    front_fixture,
    mock_kafka_fixture,
    tansu_fixture,
)
from tests.kit.processes import COMMAND, eventually
from tests.kit.services import STEPS, shows, up
from tests.kit.td import sf, td
from tests.service.feeds.test_stomp import vstp

pytestmark = pytest.mark.slow

FEED = f'type = "network-rail"\nconsumer_group = "{GROUP}"\n'


def follower(folder, kafka, more=""):
    return write_area(folder, toml=f'mode = "follow"\n[[feeds]]\n{FEED}{kafka.toml}{more}')


def move(number):
    """The frame that steps 1A23 out of the berth with this number, or at 0 interposes it."""
    if number == 0:
        return [td("CC", 0, to="0001", descr="1A23")]
    return [td("CA", number, from_=f"{number:04}", to=f"{number + 1:04}", descr="1A23")]


def steps_stored(db):
    with closing(Database(str(db))) as database:
        entries = Journal(database).entries("NT", 0)
        return [r.to for entry in entries for r in entry.records if isinstance(r, Stepped)]


def feeds_have_ended():
    """A service does not wait for them as it stops."""
    eventually(lambda: not any(each.name == "network-rail" for each in threading.enumerate()))


def berths_up_to(last):
    return [f"{number:04}" for number in range(2, last + 1)]


def test_signalling_steps_a_train_whatever_shape_a_value_has(tansu, fed_area, run_service):
    tansu.create()
    tansu.create("VSTP_ALL")
    service = up(run_service(fed_area(f'{FEED}{tansu.toml}vstp_topic = "VSTP_ALL"')))
    tansu.send([sf(0, "00", "04"), td("CC", 1, to="0101", descr="6F01")], None, b"", b"null", [])
    tansu.send(sf(2, "00", "05"))
    tansu.send(None, vstp(), topic="VSTP_ALL")
    shows(service, _0103="6F01")
    eventually(lambda: (tansu.committed(), tansu.committed("VSTP_ALL")) == (6, 2))
    assert service.feed()["counts"] == {"messages": 3, "malformed": 2, "schedules": 1}
    assert service.alarms() == []


def test_a_move_made_twice_in_a_second_is_no_repeat(tansu, run_service, tmp_path):
    tansu.create()
    service = up(run_service(follower(tmp_path / "nt", tansu)))
    interpose, cancel = td("CC", to="0001", descr="1A23"), td("CB", from_="0001", descr="1A23")
    tansu.send(interpose, cancel, interpose)
    eventually(lambda: tansu.committed() == 3)
    assert service.berths() == {"0001": "1A23"}


@pytest.mark.parametrize(("broker", "partitions"), [("tansu", 1), ("mock_kafka", 3)])
def test_a_service_that_is_killed_loses_nothing_and_doubles_nothing(
    request, broker, partitions, start_service, tmp_path
):
    kafka = request.getfixturevalue(broker)
    kafka.create(partitions=partitions)
    service = up(start_service(follower(tmp_path / "nt", kafka)))
    kafka.send(move(0))
    eventually(lambda: kafka.committed() == 1)
    service.kill()
    last = 1500  # three times what an area remembers
    now_ms = round(time.time() * 1000)
    kafka.send_all([(n % partitions, now_ms + n, move(n)) for n in range(1, last)])
    for reached in ("0100", "0700"):
        service.start()
        eventually(lambda reached=reached: max(service.berths()) > reached)
        service.kill()
    service.start()
    shows(service, _1500="1A23")
    assert steps_stored(tmp_path / "describer.db") == berths_up_to(last)
    assert service.alarms() == []


@pytest.mark.parametrize(("fails", "restarts"), [("before", True), ("during", False)])
def test_no_offset_is_committed_while_the_database_refuses_writes(
    mock_kafka, run_service, tmp_path, fails, restarts
):
    mock_kafka.create()
    service = up(run_service(follower(tmp_path / "nt", mock_kafka)))
    mock_kafka.send(move(0))
    eventually(lambda: mock_kafka.committed() == 1)
    disk = Disk(service.service)
    disk.fails = fails
    mock_kafka.send(*map(move, range(1, 100)))
    eventually(lambda: service.service.outage and len(disk.commits) > 1)
    if restarts:
        service.stop()
        feeds_have_ended()
    assert mock_kafka.committed() == 1
    disk.fails = None
    if restarts:
        service.start()
    eventually(lambda: mock_kafka.committed() == 100, 60)
    assert steps_stored(tmp_path / "describer.db") == berths_up_to(100)
    assert "may-have-moved" not in service.alarms()


@pytest.mark.parametrize("cause", ["no longer has", "another reader"])
def test_the_signaller_is_told_of_messages_that_were_missed(
    mock_kafka, run_service, tmp_path, caplog, cause
):
    mock_kafka.create()
    service = up(run_service(follower(tmp_path / "nt", mock_kafka)))
    mock_kafka.send(move(0))
    eventually(lambda: mock_kafka.committed() == 1)
    service.stop()
    feeds_have_ended()
    mock_kafka.send(move(1))
    if cause == "no longer has":
        mock_kafka.drop_before(2)
    else:
        other = up(run_service(follower(tmp_path / "2", mock_kafka), db=tmp_path / "2.db"))
        mock_kafka.send(move(2))
        eventually(lambda: mock_kafka.committed() == 3)
        other.stop()
    service.start()
    eventually(lambda: service.alarms() == ["may-have-moved"])
    assert service.berths() == {"0001": "1A23"}
    assert cause in caplog.text


def test_recording_neither_joins_the_group_nor_moves_it(front, run_service, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(front.certificate))
    area, log = follower(tmp_path / "nt", front), tmp_path / "day.log"
    service = up(run_service(area))
    front.server.send(move(0))
    eventually(lambda: front.server.committed() == 1)
    service.stop()
    feeds_have_ended()
    front.server.send(move(1))
    front.requests.clear()
    command = [*COMMAND, "record", area, "--out", log]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as recorder:
        try:
            assert "is working" in recorder.stderr.readline()
            front.server.send(move(2))
            eventually(log.read_text)
        finally:
            recorder.terminate()
        assert (recorder.wait(20), PASSWORD in recorder.stderr.read()) == (0, False)
    assert json.loads(log.read_text()) == move(2)
    assert front.requests and not front.requests & {JOIN_GROUP, OFFSET_COMMIT}
    service.start()
    shows(service, _0003="1A23")


def test_a_second_describer_follows_the_first(tansu, start_service, run_service, tmp_path):
    tansu.create(partitions=3)
    tansu.create("DESCRIBER_REPORTS")
    second = up(run_service(follower(tmp_path / "second", tansu), db=tmp_path / "2.db"))
    toml = f'[[outputs]]\nname = "OUT"\ntype = "kafka"\n{tansu.toml}'
    reporting = "from,to,location,event\n101,103,WEST,depart"
    first = start_service(write_area(tmp_path / "1", STEPS, toml=toml, reporting_csv=reporting))
    first.see("track KA clear", "track KB clear")
    first.put("0101", "1A23")
    first.see("track KA occupied")
    shows(second, _0103="1A23")
    assert tansu.first("DESCRIBER_REPORTS")["location"] == "WEST"

    tansu.signal(signal.SIGSTOP)
    try:
        first.see("track KB occupied")
        first.put("0101", "6F01")
        first.kill()
    finally:
        tansu.signal(signal.SIGCONT)
    first.start()
    shows(second, _0105="1A23", _0101="6F01")
    assert steps_stored(tmp_path / "2.db") == ["0103", "0105"]

    tansu.kill()
    eventually(lambda: "output-failed" in first.alarms() and "feed-lost" in second.alarms())
