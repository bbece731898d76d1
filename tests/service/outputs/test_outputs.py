"""Routing, log files, printers, terminals and reports over links, on real ports."""

import asyncio
import os
import select
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from benchmarks.ports import free_port
from describer import AreaError, load_area
from describer.api.server import ListenAddress, serve
from describer.messages.commands import Interpose, Move
from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.processes import eventually

POINTS = "from,location,event,direction,platform,name\n"
POINTS += "1,WEST,depart,down,2,Café \x1b[2J West End Junction Sidings"


def area_with(folder, toml, **more):
    return write_area(folder, "1,2,A\n2,CLEAR OUT", toml=toml, reporting_csv=POINTS, **more)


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


def send(service, *descriptions):
    for description in descriptions:
        service.put("1", description)
        service.command("move", berth="1", to="2")


async def test_a_printer_unplugged_for_an_hour_misses_nothing(tmp_path, cable):
    area, now = load_area(area_with(tmp_path / "nt", printer(cable))), datetime.now(UTC)
    trains = [f"1A{number:02}" for number in range(61)]

    async def until(probe):
        async with asyncio.timeout(30):
            while not probe():
                await asyncio.sleep(0.02)

    async def run(service, descriptions):
        nonlocal now
        for description in descriptions:
            now += timedelta(minutes=1)
            await service.submit("NT", Interpose("1", description), "test")
            await service.submit("NT", Move("1", "2"), "test")

    cable.plug_in()
    async with serve(
        [area], str(tmp_path / "d.db"), ListenAddress("127.0.0.1", 0), lambda: now
    ) as (
        service,
        *_,
    ):
        with closing(Paper(cable.ends[1])) as first:
            await run(service, trains[:1])
            await until(first.lines)
            await asyncio.sleep(0.3)
            printed = first.lines()
        cable.close()
        await run(service, trains[1:30])
        await until(lambda: service.areas["NT"].state.alarms)
    async with serve(
        [area], str(tmp_path / "d.db"), ListenAddress("127.0.0.1", 0), lambda: now
    ) as (
        service,
        *_,
    ):
        await run(service, trains[30:])
        cable.plug_in()
        with closing(Paper(cable.ends[1])) as second:
            await until(lambda: len(second.lines()) >= 60 and not service.areas["NT"].state.alarms)
            printed += second.lines()
    assert [line.split()[2] for line in printed] == trains
    assert all(len(line) <= 80 and line.isprintable() and "Cafe ?[2J" in line for line in printed)


def test_a_printer_that_says_stop_is_waited_for(start_service, tmp_path, cable):
    cable.plug_in()
    service = start_service(area_with(tmp_path / "nt", printer(cable, "keyboard = true")))
    with closing(Paper(cable.ends[1])) as paper:
        send(service, "1A01")
        eventually(paper.lines)
        paper.key("ALL")
        os.write(paper.fd, b"\x13")
        send(service, "1A02")
        eventually(lambda: service.get("/areas/NT/alarms"))
        assert "1A02" not in str(paper.lines())
        os.write(paper.fd, b"\x11")
        eventually(lambda: "1A02" in str(paper.lines()))


def test_a_remote_terminal(start_service, tmp_path, cable):
    cable.plug_in()
    toml = 'timezone = "UTC"\n' + printer(cable, "keyboard = true\nclasses = [9]")
    service = start_service(area_with(tmp_path / "nt", toml))
    service.put("1", "1A23")
    soon, before = (f"{datetime.now(UTC) + timedelta(minutes=m):%H%M}" for m in (30, -10))
    with closing(Paper(cable.ends[1])) as paper:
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
    [row] = service.get("/reports/register", **{"from": "1 hour ago"})["rows"]
    assert (row["description"], row["by_hand"], row["time"][11:16].replace(":", "")) == (
        "6K20",
        True,
        before,
    )
    assert (
        service.get("/reports/actions", **{"from": "1 hour ago"}, search="6K20")["rows"][0]["by"]
        == "terminal P"
    )


def test_log_files_take_what_their_rules_say_once_across_a_kill(start_service, tmp_path):
    toml = '[[outputs]]\nname = "ALL"\ntype = "file"\n'
    toml += '[[outputs]]\nname = "FREIGHT"\ntype = "file"\nclasses = [6, 7]'
    service = start_service(area := area_with(tmp_path / "nt", toml))

    def logged(name):
        return [
            line.split()[2]
            for path in sorted(area.glob(f"reports/NT-{name}-*.log"))
            for line in path.read_text().splitlines()
        ]

    send(service, "1A01", "6K02")
    eventually(lambda: logged("FREIGHT"))
    send(service, "7K03")
    service.kill()
    service.start()
    send(service, "2B04")
    eventually(lambda: logged("ALL")[-1:] == ["2B04"] and len(logged("FREIGHT")) > 1)
    assert (logged("ALL"), logged("FREIGHT")) == (
        ["1A01", "6K02", "7K03", "2B04"],
        ["6K02", "7K03"],
    )


async def test_reports_reach_the_next_boxs_regulator_after_an_outage(start_service, tmp_path):
    link = '[[links]]\nname = "FAR"\nport = "{}://127.0.0.1:' + f'{free_port()}"\nbaud = 9600\n'
    output = '[[outputs]]\nname = "EAST"\ntype = "link"\nlink = "FAR"'
    near = start_service(area_with(tmp_path / "nt", link.format("listen") + output))
    send(near, "1A01", "1A02")
    far = start_service(
        write_area(tmp_path / "ea", "8,9,A", area_id="EA", toml=link.format("socket")),
        db=tmp_path / "ea.db",
    )
    async with console_on(far) as seat:
        await seat.sees("Regulator")
        await seat.key("<f7>")
        await seat.sees("1A01  depart Café", "1A02  depart Café")
        assert seat.screen.index("1A02  depart") < seat.screen.index("1A01  depart")


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('type = "link"', "one of the links"),
        ('type = "file"\nlocations = ["WSET"]', "WSET"),
        ('type = "printer"', "port is missing"),
    ],
)
def test_mistakes_in_outputs(tmp_path, toml, cause):
    with pytest.raises(AreaError, match=cause):
        load_area(area_with(tmp_path, f'[[outputs]]\nname = "X"\n{toml}'))
