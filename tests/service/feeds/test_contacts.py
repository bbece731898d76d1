"""Feeds of contacts, through their real transports, into the real service."""

import subprocess
from contextlib import closing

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


def test_a_cmri_node_that_sends_02_unescaped(cable, fed_area, run_service):
    far = contacts.ArduinoNode(cable)
    far.start()
    service = up(run_service(fed_area(far.toml)))
    service.put("0103", "1A23")
    far.byte = KB
    shows(service, _0105="1A23")
    assert service.feed()["up"]
    far.stop()


@pytest.fixture
def libmodbus(cable, tmp_path):
    """libmodbus at the far end of a line that really runs at 1,200 baud."""
    with closing(type(cable)(tmp_path, baud=1200)) as slow:
        far = contacts.Libmodbus(slow)
        far.byte = KC_CLEAR
        far.start()
        yield far
        far.stop()


def test_a_long_reply_on_a_slow_modbus_line(libmodbus, fed_area, run_service):
    service = up(run_service(fed_area(libmodbus.toml + "bytes = 64")))
    service.put("0101", "1A23")
    libmodbus.byte = KA | KC_CLEAR
    shows(service, _0103="1A23")


def test_a_modbus_exception_is_an_alarm_with_its_code(libmodbus, fed_area, run_service):
    service = run_service(fed_area(libmodbus.toml + "bytes = 65"))
    words = "unit 1 will not give 520 inputs from 0: exception 2 (illegal data address"
    eventually(lambda: any(words in each["message"] for each in service.get("/areas/NT/alarms")))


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
