"""Feeds of contacts, through their real transports, into the real service."""

import subprocess

import pytest

from tests.kit import contacts
from tests.kit.areas import write_area
from tests.kit.processes import COMMAND, describer, describer_here, eventually
from tests.kit.services import STEPS, shows, up

pytestmark = pytest.mark.slow

# The bits of the byte that `fed_area` maps. KC's is inverted.
KA, KB, KC_CLEAR, SPARE, PSU = 1, 2, 4, 8, 16


@pytest.mark.parametrize(
    "kind", [contacts.ModbusTcp, contacts.ModbusRtu, contacts.CmriNode, contacts.Multiplexer]
)
def test_contacts_step_and_a_gap_steps_nothing(kind, cable, fed_area, run_service):
    far = kind(cable)
    far.byte = KC_CLEAR
    far.start()
    service = up(run_service(fed_area(far.toml)))
    service.put("0101", "1A23")
    far.byte = KA | KC_CLEAR | SPARE
    shows(service, _0103="1A23")
    assert service.feed()["unnamed"] == {"address 00 bit 3": 1}

    far.stop()
    eventually(lambda: service.alarms() == ["feed-lost"])
    far.byte = KB | KC_CLEAR
    far.start()
    eventually(lambda: service.alarms() == ["may-have-moved"], 40)
    assert service.berths() == {"0103": "1A23"}

    service.put("0105", "2B00")
    far.byte = KB
    shows(service, _0103="1A23", _0107="2B00")
    far.byte = KB | PSU
    eventually(lambda: "equipment" in service.alarms())
    far.stop()


def test_record_then_replay_and_inject(cable, fed_area, run_service, tmp_path):
    far, log = contacts.ModbusTcp(cable), tmp_path / "contacts.log"
    far.byte = KC_CLEAR
    far.start()
    recorder = subprocess.Popen([*COMMAND, "record", fed_area(far.toml), "--out", log])
    eventually(lambda: far.readings > 1, 60)
    far.byte = KA | KC_CLEAR
    eventually(lambda: "occupied" in log.read_text())
    recorder.terminate()
    assert recorder.wait() == 0
    far.stop()
    assert (
        "not-described"
        in describer_here("replay", tmp_path / "area", log, "--format", "json").stdout
    )
    assert "File exists" in describer("record", tmp_path / "area", "--out", log, status=1).stderr

    service = run_service(write_area(tmp_path / "plain", STEPS))
    service.put("0101", "1A23")
    service.shell_here("inject", log, "--speed", 0)
    assert service.berths() == {"0103": "1A23"}
