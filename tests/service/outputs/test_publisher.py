"""Moves and reports sent to a real broker."""

import json
import signal
import subprocess
from contextlib import closing

import pytest

from db.database import Database
from db.journal import Journal
from db.register import Register
from describer.service.outputs import publisher
from drivers.brokers.connecting import connect
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD, STOMP_BROKERS
from tests.kit.kafka import TD, tansu_fixture  # noqa: F401
from tests.kit.processes import eventually
from tests.kit.services import STEPS, shows, up
from tests.kit.simsig import TEN, Gateway, clock

pytestmark = pytest.mark.slow

WEST_DEPARTURE = "from,to,location,event\n101,103,WEST,depart"


def test_reports_go_to_a_broker(mosquitto, run_service, tmp_path):
    toml = f'[[outputs]]\nname = "OUT"\ntype = "mqtt"\n{mosquitto.toml}'
    area = write_area(tmp_path / "nt", STEPS, toml=toml, reporting_csv=WEST_DEPARTURE)
    with closing(connect(mosquitto.broker)) as reader:
        reader.subscribe("DESCRIBER_REPORTS")
        service = run_service(area)
        service.see("track KA clear")
        service.put("0101", "1A23")
        service.see("track KA occupied")
        report = json.loads(reader.receive(20).body)
    assert [report[key] for key in ("description", "location", "event")] == [
        "1A23",
        "WEST",
        "depart",
    ]


def test_a_second_describer_follows_the_first(any_broker, start_service, run_service, tmp_path):
    server = any_broker
    kind = "mqtt" if server.url.startswith("mqtt") else "stomp"
    name = server.topic("OUT")
    topic = f'topic = "{name}"\n{server.toml}'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\ndurable = "second"\n{topic}'
    second = up(run_service(write_area(tmp_path / "second", toml=toml), db=tmp_path / "2.db"))
    toml = f'[[outputs]]\nname = "OUT"\ntype = "{kind}"\nheartbeat_seconds = 1\n{topic}'
    first = start_service(write_area(tmp_path / "first", STEPS + "0105,0107,KC\n", toml=toml))
    first.see("track KA clear", "track KB clear")
    first.put("0101", "1A23")
    first.put("0107", "2B00")
    first.see("track KA occupied")
    shows(second, _0103="1A23", _0107="2B00")

    server.signal(signal.SIGSTOP)
    try:
        first.see("track KB occupied")
        first.command("cancel", berth="0107")
        eventually(lambda: "output-failed" in first.alarms(), 30)
        first.put("0101", "6F01")
        first.kill()
    finally:
        server.signal(signal.SIGCONT)
    first.start()
    shows(second, _0105="1A23", _0101="6F01")
    assert first.berths() == second.berths()
    eventually(lambda: "output-failed" not in first.alarms())


@pytest.mark.xdist_group("activemq")
def test_a_jms_client_gets_text(activemq, run_service, tmp_path, monkeypatch):
    monkeypatch.setattr(publisher, "HEARTBEAT_SECONDS", 0.2)
    toml = f'[[outputs]]\nname = "OUT"\ntype = "stomp"\ntopic = "/topic/JMS"\n{activemq.toml}'
    run_service(write_area(tmp_path / "nt", STEPS, toml=toml))
    # ActiveMQ's own client logs the text of a TextMessage, and only the id of any other.
    options = f"--brokerUrl {activemq.jms_url} --user box --password {PASSWORD}"
    options += " --destination topic://JMS --messageCount 1"
    command = activemq.task("consumer", *options.split())
    logged = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert 'Received [{"CT_MSG":' in logged


def test_a_refused_output_waits_for_a_reload_and_then_catches_up(mosquitto, run_service, tmp_path):
    (password := tmp_path / "password").write_text("wrong")
    toml = f'[[outputs]]\nname = "OUT"\ntype = "mqtt"\nurl = "{mosquitto.url}"\n'
    toml += f'username = "box"\npassword_file = "{password}"\n'
    service = run_service(write_area(tmp_path / "nt", STEPS, toml=toml))
    eventually(lambda: "not tried again" in service.alarm_text("output-failed"))
    service.put("0101", "1A23")
    password.write_text(PASSWORD)
    with closing(connect(mosquitto.broker)) as reader:
        reader.subscribe("TD_ALL_SIG_AREA")
        assert reader.receive(2) is None  # an ordinary failure is tried again after 1 s
        service.shell_here("reload")
        assert b"1A23" in reader.receive(20).body
    eventually(lambda: not service.alarm_text("output-failed"))


@pytest.mark.xdist_group("activemq")
def test_a_login_that_may_not_publish_is_refused(activemq, run_service, tmp_path):
    toml = '[[outputs]]\nname = "OUT"\ntype = "stomp"\n' + activemq.toml.replace('"box"', '"guest"')
    service = run_service(write_area(tmp_path / "nt", STEPS, toml=toml))
    message = eventually(lambda: service.alarm_text("output-failed"))
    assert "not tried again" in message
    assert "User guest is not authorized to write to" in message


@pytest.mark.parametrize("broker", [*STOMP_BROKERS, "tansu"])
def test_a_follower_tells_a_move_made_again_in_a_pause_from_one_sent_again(
    broker, request, run_service, tmp_path
):
    server = request.getfixturevalue(broker)
    kind, topic = ("kafka", TD) if broker == "tansu" else ("stomp", "/topic/PAUSED")
    if kind == "kafka":
        server.create()
    reach = f'topic = "{topic}"\n{server.toml}'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\n{reach}'
    second = up(run_service(write_area(tmp_path / "second", toml=toml), db=tmp_path / "2.db"))
    with closing(Gateway()) as gateway:
        gateway.last_clock = clock(TEN, paused=True)
        toml = f'[[feeds]]\n{gateway.toml}[[outputs]]\nname = "OUT"\ntype = "{kind}"\n{reach}'
        area, db = write_area(tmp_path / "first", STEPS, toml=toml), tmp_path / "1.db"
        first = up(run_service(area, db=db))
        eventually(lambda: first.service.clocks.rate_in("NT") == 0)
        first.put("0101", "1A23")
        first.command("cancel", berth="0101")
        first.put("0101", "1A23")
        first.put("0103", "2B00")
        shows(second, _0101="1A23", _0103="2B00")

        first.stop()
        with closing(Database(str(db))) as database:  # as a crash would leave it
            Register(Journal(database)).move_cursor("NT", "OUT", (1, 0))
        run_service(area, db=db)
        eventually(lambda: second.feed()["counts"].get("repeated") == 4)
        assert second.berths() == {"0101": "1A23", "0103": "2B00"}
