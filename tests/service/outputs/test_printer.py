"""Printers, with and without keyboards, on real ports."""

import os
import select
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from db.register import Register
from tests.kit.outputs import area_with, run_trains
from tests.kit.processes import eventually

pytestmark = pytest.mark.slow

XON, XOFF = b"\x11", b"\x13"


class Paper:
    """The far end of a cable: a printer with a keyboard."""

    def __init__(self, path):
        self.fd, self.text = os.open(path, os.O_RDWR | os.O_NOCTTY), b""

    def lines(self):
        while select.select([self.fd], [], [], 0)[0]:
            self.text += os.read(self.fd, 4096)
        return self.text.decode("ascii").split("\r\n")[:-1]

    def key(self, request, answers=1):
        already = len(self.lines())
        os.write(self.fd, request.encode() + b"\r")
        eventually(lambda: len(self.lines()) > already + answers)
        return self.lines()[already + 1 :]

    def close(self):
        os.close(self.fd)


def printer(cable, more=""):
    named = '[[outputs]]\nname = "P"\ntype = "printer"\n'
    return named + f'port = "{cable.ends[0]}"\nbaud = 115200\n{more}'


def test_a_printer_unplugged_for_an_hour_misses_nothing(run_service, tmp_path, cable):
    now, trains = datetime.now(UTC), [f"1A{number:02}" for number in range(21)]

    def run(descriptions):
        nonlocal now
        for description in descriptions:
            now += timedelta(minutes=3)
            run_trains(service, description)

    cable.plug_in()
    service = run_service(area_with(tmp_path / "nt", printer(cable)), clock=lambda: now)
    with closing(Paper(cable.ends[1])) as first:
        run(trains[:1])
        eventually(lambda: Register(service.service.journal).cursor("NT", "P") != (0, 0))
        printed = eventually(first.lines)
    cable.close()
    run(trains[1:10])
    eventually(lambda: service.alarms() == ["output-failed"])
    service.stop()
    service.start()
    run(trains[10:])
    cable.plug_in()
    with closing(Paper(cable.ends[1])) as second:
        eventually(lambda: len(second.lines()) >= 20 and not service.alarms(), 30)
        printed += second.lines()
    assert [line.split()[2] for line in printed] == trains
    assert all(len(line) <= 80 and line.isprintable() and "Cafe ?[2J" in line for line in printed)


def test_a_printer_that_says_stop_is_waited_for(run_service, tmp_path, cable, monkeypatch):
    monkeypatch.setattr("describer.service.outputs.printer._LONGEST_PAUSE_SECONDS", 0.1)
    cable.plug_in()
    toml = 'timezone = "UTC"\n' + printer(cable, "keyboard = true")
    service = run_service(area_with(tmp_path / "nt", toml))
    with closing(Paper(cable.ends[1])) as paper:
        run_trains(service, "1A01")
        eventually(paper.lines)
        # The report is keyed after the XOFF, so that it cannot be made before that is heard.
        os.write(paper.fd, XOFF + f"R 1A02 WEST DEP {datetime.now(UTC):%H%M}\r".encode())
        eventually(lambda: service.alarms() == ["output-failed"])
        assert "1A02" not in str(paper.lines())
        os.write(paper.fd, XON)
        eventually(lambda: "1A02" in str(paper.lines()) and not service.alarms())


def test_a_remote_terminal(run_service, tmp_path, cable):
    cable.plug_in()
    toml = 'timezone = "UTC"\n' + printer(cable, "keyboard = true\nclasses = [9]")
    service = run_service(area_with(tmp_path / "nt", toml))
    soon, before = (f"{datetime.now(UTC) + timedelta(minutes=m):%H%M}" for m in (30, -10))
    with closing(Paper(cable.ends[1])) as paper:
        # Opening a port throws away what was keyed, so wait until it has printed something.
        run_trains(service, "9Z99")
        eventually(paper.lines)
        service.command("cancel", berth="2")
        service.put("1", "1A23")
        assert paper.key("i 1x\ba*") == ["1A23     0001"]
        assert paper.key("ALL", 2) == ["1A23     0001", "1 in all"]
        for request, code in [
            ("hello", "E01"),
            ("x" * 200, "E01"),
            ("R 1A23 WEST", "E02"),
            ("R 1A23 WEST END ARR", "E02"),
            (f"R 1A/3 WEST ARR {before}", "E03"),
            (f"R 1A23 WSET ARR {before}", "E04"),
            (f"R 1A23 WEST ARR {before} 7", "E04"),
            (f"R 1A23 WEST LEFT {before}", "E05"),
            (f"R 1A23 WEST ARR {soon}", "E06"),
            ("R 1A23 WEST ARR 2575", "E06"),
        ]:
            assert paper.key(request)[0].startswith(code), request
        assert paper.key(f"R 6K20 WEST ARR {before} 2")[0].startswith("OK")
    [row] = service.get("/reports/register", **{"from": "1 hour ago"}, train="6K20")["rows"]
    assert (row["description"], row["by_hand"], row["time"][11:16].replace(":", "")) == (
        "6K20",
        True,
        before,
    )
    assert (
        service.get("/reports/actions", **{"from": "1 hour ago"}, search="6K20")["rows"][0]["by"]
        == "terminal P"
    )
