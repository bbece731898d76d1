"""Feeds from a STOMP broker, into the real service. The tests play SimSig's part."""

import json
from contextlib import closing

import pytest

from drivers.brokers.connecting import connect
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD, send
from tests.kit.processes import describer_here, eventually
from tests.kit.services import STEPS, shows, up
from tests.kit.td import sf, td
from tests.kit.timetables import cif, train

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("rabbitmq")]

TD = "/topic/TD_ALL_SIG_AREA"
WEST_DEPARTURE = "from,to,location,event\n101,103,WEST,depart"


def simsig_track(name, clear, second=36000):
    fields = {"obj_id": f"T{name}", "obj_type": "track", "clear": str(clear), "time": str(second)}
    return f'"SG_MSG":{json.dumps(fields)}'


def answer_for_snapshot(rabbitmq, *occupied):
    with closing(connect(rabbitmq.broker)) as gateway:
        gateway.subscribe(TD)
        while b"snapshot" not in gateway.receive(60).body:
            pass
    tracks = (simsig_track(name, name not in occupied) for name in ("KA", "KB", "KC"))
    send(rabbitmq, TD, "{" + ",".join(tracks) + "}")


def test_simsig_and_network_rail_on_a_broker_that_is_killed(
    rabbitmq, fed_area, run_service, tmp_path, caplog
):
    """One test, because the broker is slow to start."""
    sim = run_service(fed_area('type = "simsig"\ndate = 2026-03-02\n' + rabbitmq.toml))
    answer_for_snapshot(rabbitmq)
    up(sim).put("0101", "1A23")
    clock = {"clock": 36100, "interval": 500, "paused": True}
    send(rabbitmq, "/topic/SimSig", {"clock_msg": clock})
    send(rabbitmq, TD, "{", "{" + simsig_track("KA", False, 36100) + "}")
    shows(sim, _0103="1A23")
    assert sim.put("0107", "2B00")["records"][0]["time"] == "2026-03-02T10:01:40Z"
    assert sim.feed()["counts"]["malformed"] == 1

    feed = 'type = "network-rail"\ntopic = "/topic/NR"\ndurable = "box"\n' + rabbitmq.toml
    real = up(run_service(fed_area(feed, "real"), db=tmp_path / "real.db"))
    step = [sf(2, "00", "05")]
    send(
        rabbitmq, "/topic/NR", [sf(0, "00", "04"), td("CC", 1, to="0101", descr="6F01")], "[{", step
    )
    shows(real, _0103="6F01")

    rabbitmq.kill()
    for service in (sim, real):
        eventually(lambda service=service: service.alarms() == ["feed-lost"])
    rabbitmq.start()
    answer_for_snapshot(rabbitmq, "KB")
    eventually(lambda: sim.alarms() == ["may-have-moved"])
    assert sim.berths() == {"0103": "1A23", "0107": "2B00"}
    up(real)
    send(rabbitmq, "/topic/NR", step, [sf(9, "00", "05")], [sf(10, "00", "07")])
    shows(real, _0105="6F01")
    assert real.feed()["counts"]["repeated"] >= 1
    assert PASSWORD not in caplog.text


def test_lateness_is_by_simsigs_clock(rabbitmq, run_service, tmp_path):
    toml = f'[[feeds]]\ntype = "simsig"\ndate = 2026-03-02\n{rabbitmq.toml}'
    area = write_area(tmp_path / "nt", STEPS, toml=toml, reporting_csv=WEST_DEPARTURE)
    (file := tmp_path / "t.cif").write_text(cif(train("A00001", start="260302", end="260302")))
    describer_here("timetable", "import", file, "--db", tmp_path / "describer.db")
    sim = run_service(area)
    answer_for_snapshot(rabbitmq)
    up(sim).put("0101", "1A23")
    eventually(lambda: [t["standing"] for t in sim.get("/areas/NT/trains")] == ["matched"])
    clock = {"clock": 36240, "interval": 500, "paused": True}
    send(rabbitmq, "/topic/SimSig", {"clock_msg": clock})
    send(rabbitmq, TD, "{" + simsig_track("KA", False, 36240) + "}")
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


def test_a_durable_follower_misses_nothing_and_takes_vstp(rabbitmq, start_service, tmp_path):
    feed = 'topic = "/topic/KEPT"\nvstp_topic = "/topic/VSTP"\ndurable = "follower"\n'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\n{feed}{rabbitmq.toml}'
    service = up(start_service(write_area(tmp_path / "follower", toml=toml)))
    send(rabbitmq, "/topic/KEPT", [td("CC", 0, to="0101", descr="1A23")])
    send(rabbitmq, "/topic/VSTP", vstp())
    eventually(lambda: service.berths() and service.feed()["counts"].get("schedules") == 1)
    service.kill()
    send(rabbitmq, "/topic/KEPT", [td("CA", 5, from_="0101", to="0103", descr="1A23")])
    service.start()
    shows(service, _0103="1A23")
    assert service.alarms() == []
