"""Moves and reports sent to a real broker."""

import json
import signal
from contextlib import closing

import pytest

from drivers.brokers.connecting import connect
from tests.kit.areas import write_area
from tests.kit.processes import eventually
from tests.kit.services import STEPS, shows, up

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


@pytest.mark.parametrize(
    "kind", [pytest.param("stomp", marks=pytest.mark.xdist_group("rabbitmq")), "mqtt"]
)
def test_a_second_describer_follows_the_first(kind, request, start_service, run_service, tmp_path):
    server = request.getfixturevalue("rabbitmq" if kind == "stomp" else "mosquitto")
    name = "/topic/OUT" if kind == "stomp" else "OUT"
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
