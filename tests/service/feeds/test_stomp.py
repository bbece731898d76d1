"""Feeds from a STOMP broker, into the real service. The tests play SimSig's part."""

import json
import time
from contextlib import closing

import pytest
import stomp

from drivers.brokers.connecting import connect
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD, send
from tests.kit.processes import describer_here, eventually
from tests.kit.services import STEPS, shows, up
from tests.kit.td import sf, td
from tests.kit.timetables import cif, train

pytestmark = pytest.mark.slow

TD = "/topic/TD_ALL_SIG_AREA"
WEST_DEPARTURE = "from,to,location,event\n101,103,WEST,depart"


def simsig_track(name, clear, second=36000):
    fields = {"obj_id": f"T{name}", "obj_type": "track", "clear": str(clear), "time": str(second)}
    return f'"SG_MSG":{json.dumps(fields)}'


def answer_for_snapshot(stomp_broker, *occupied, second=36000):
    with closing(connect(stomp_broker.broker)) as gateway:
        gateway.subscribe(TD)
        while b"snapshot" not in gateway.receive(60).body:
            pass
    tracks = (simsig_track(name, name not in occupied, second) for name in ("KA", "KB", "KC"))
    send(stomp_broker, TD, "{" + ",".join(tracks) + "}")


def test_simsig_and_network_rail_on_a_broker_that_is_killed(
    stomp_broker, fed_area, run_service, tmp_path, caplog
):
    """One test, because the broker is slow to start."""
    sim = run_service(fed_area('type = "simsig"\ndate = 2026-03-02\n' + stomp_broker.toml))
    answer_for_snapshot(stomp_broker)
    up(sim).put("0101", "1A23")
    clock = {"clock": 36100, "interval": 500, "paused": True}
    send(stomp_broker, "/topic/SimSig", {"clock_msg": clock})
    send(stomp_broker, TD, "{", "{" + simsig_track("KA", False, 36100) + "}")
    shows(sim, _0103="1A23")
    assert sim.put("0107", "2B00")["records"][0]["time"] == "2026-03-02T10:01:40Z"
    assert sim.feed()["counts"]["malformed"] == 1

    feed = 'type = "network-rail"\ntopic = "/topic/NR"\ndurable = "box"\n' + stomp_broker.toml
    real = up(run_service(fed_area(feed, "real"), db=tmp_path / "real.db"))
    step = [sf(2, "00", "05")]
    send(
        stomp_broker,
        "/topic/NR",
        [sf(0, "00", "04"), td("CC", 1, to="0101", descr="6F01")],
        "[{",
        step,
    )
    shows(real, _0103="6F01")

    stomp_broker.kill()
    for service in (sim, real):
        eventually(lambda service=service: service.alarms() == ["feed-lost"])
    stomp_broker.start()
    answer_for_snapshot(stomp_broker, "KB", second=36100)
    eventually(lambda: sim.alarms() == ["may-have-moved"])
    assert sim.berths() == {"0103": "1A23", "0107": "2B00"}
    up(real)
    send(stomp_broker, "/topic/NR", step, [sf(9, "00", "05")], [sf(10, "00", "07")])
    shows(real, _0105="6F01")
    assert real.feed()["counts"]["repeated"] >= 1
    assert PASSWORD not in caplog.text


def test_lateness_is_by_simsigs_clock(stomp_broker, run_service, tmp_path):
    toml = f'[[feeds]]\ntype = "simsig"\ndate = 2026-03-02\n{stomp_broker.toml}'
    area = write_area(tmp_path / "nt", STEPS, toml=toml, reporting_csv=WEST_DEPARTURE)
    (file := tmp_path / "t.cif").write_text(cif(train("A00001", start="260302", end="260302")))
    describer_here("timetable", "import", file, "--db", tmp_path / "describer.db")
    sim = run_service(area)
    answer_for_snapshot(stomp_broker)
    up(sim).put("0101", "1A23")
    eventually(lambda: [t["standing"] for t in sim.get("/areas/NT/trains")] == ["matched"])
    clock = {"clock": 36240, "interval": 500, "paused": True}
    send(stomp_broker, "/topic/SimSig", {"clock_msg": clock})
    send(stomp_broker, TD, "{" + simsig_track("KA", False, 36240) + "}")
    [report] = eventually(lambda: sim.get("/reports/register", date="2026-03-02")["rows"])
    assert (report["time"][:19], report["late_seconds"]) == ("2026-03-02T10:04:00", 240)


def vstp():
    places = [
        {"location": {"tiploc": {"tiploc_id": "WEST"}}, "scheduled_departure_time": "100000"},
        {"location": {"tiploc": {"tiploc_id": "EAST"}}, "scheduled_arrival_time": "101500"},
    ]
    schedule = {
        "CIF_train_uid": "Z00001",
        "CIF_stp_indicator": "N",
        "transaction_type": "Create",
        "schedule_start_date": "2026-03-02",
        "schedule_end_date": "2026-03-02",
        "schedule_days_runs": "1111111",
        "schedule_segment": [{"signalling_id": "6Z01", "schedule_location": places}],
    }
    return {"VSTPCIFMsgV1": {"schedule": schedule}}


def test_a_durable_follower_misses_nothing_and_takes_vstp(stomp_broker, start_service, tmp_path):
    feed = 'topic = "/topic/KEPT"\nvstp_topic = "/topic/VSTP"\ndurable = "follower"\n'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\n{feed}{stomp_broker.toml}'
    service = up(start_service(write_area(tmp_path / "follower", toml=toml)))
    send(stomp_broker, "/topic/KEPT", [td("CC", 0, to="0101", descr="1A23")])
    send(stomp_broker, "/topic/VSTP", vstp())
    eventually(lambda: service.berths() and service.feed()["counts"].get("schedules") == 1)
    service.kill()
    send(stomp_broker, "/topic/KEPT", [td("CA", 5, from_="0101", to="0103", descr="1A23")])
    service.start()
    shows(service, _0103="1A23")
    assert service.alarms() == []


@pytest.mark.xdist_group("activemq")
def test_messages_that_the_broker_has_let_expire_are_a_gap(activemq, start_service, tmp_path):
    def send_briefly(*message, **fields):
        sender = stomp.Connection11([("127.0.0.1", activemq.port)], try_loopback_connect=False)
        sender.connect("box", PASSWORD, wait=True)
        body, expires = json.dumps([td(*message, descr="1A23", **fields)]), time.time() + 2
        sender.send("/topic/BRIEF", body, persistent="true", expires=int(expires * 1000))
        sender.disconnect("sent")

    feed = 'topic = "/topic/BRIEF"\ndurable = "brief"\n'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\n{feed}{activemq.toml}'
    service = up(start_service(write_area(tmp_path / "follower", toml=toml)))
    send(activemq, "/topic/BRIEF", [td("CC", 0, to="0101", descr="1A23")])
    shows(service, _0101="1A23")
    service.command("acknowledge")
    service.kill()
    send_briefly("CA", 1, from_="0101", to="0103")
    time.sleep(2.1)
    service.start()
    assert up(service).alarms() == []
    send_briefly("CA", 2, from_="0103", to="0105")
    shows(service, _0101="1A23", _0105="1A23")
    assert service.alarms() == ["may-have-moved"]
