"""A fringe unit, on a link to a real service."""

from functools import partial
from time import monotonic

import pytest

from benchmarks.ports import reserved_port
from describer.link.satellite_end import SatelliteEnd
from drivers.port_on_loop import port_on_loop
from stepping_tables.settings.serial_lines import SerialLine
from tests.kit.areas import write_area
from tests.kit.boxes import approaching, dispatch
from tests.kit.consoles import DELETE, ESC, F2, F8, pasted, seated
from tui.colours import load_colours
from tui.fringe import FringeUnit

pytestmark = pytest.mark.slow


async def test_a_satellite_is_driven_by_the_main_box(run_box, cable):
    cable.plug_in()
    main = run_box("NT", cable.ends[0], "satellite = true", to="YARD")
    line = SerialLine(str(cable.ends[1]), 9600)

    def unit(series):
        end = SatelliteEnd(line, series, monotonic())
        return seated(FringeUnit(end, partial(port_on_loop, line), load_colours()), (70, 18))

    async with unit("A") as seat:
        await seat.sees("LINKED  Fringe unit to NT")
        await seat.key("6z?9x", "<backspace>", "9")
        await seat.sees("Set-up              [6Z99]")
        await seat.key("<enter>")
        await seat.sees("Last sent           [6Z99]", "Set-up               ····")
    async with unit("B") as seat:
        await seat.sees("Last sent           [6Z99]")
        await seat.key("7")
        await seat.sees("[7]")
        await seat.key("<enter>", "<enter>")
        await seat.sees("Last sent            [7]")
        assert approaching(main) == ["6Z99", "7"]
        main.stop()
        cable.close()
        await seat.sees("NOT VALID", "ALARM NEW")
        await seat.key("<f8>")
        await seat.loses_sight_of("NEW")


async def test_a_satellite_shows_trains_approaching_in_order(run_service, tmp_path):
    port = reserved_port()
    toml = f'[[links]]\nname = "Y"\nport = "listen://127.0.0.1:{port}"\nsatellite = true'
    main = run_service(write_area(tmp_path / "nt", "2,3,A\n2,Y:YARD,A", toml=toml))
    main.area = "NT"
    for number in "1234":
        dispatch(main, f"6F0{number}")
    line = SerialLine(f"socket://127.0.0.1:{port}")
    unit = FringeUnit(
        SatelliteEnd(line, "A", monotonic()), partial(port_on_loop, line), load_colours()
    )
    async with seated(unit, (70, 18)) as seat:
        await seat.sees("1st approaching     [6F01]", "3rd approaching     [6F03]", "and 1 more")
        await seat.key("<f2>")
        await seat.sees("1st approaching     [6F02]", "3rd approaching     [6F04]")
        await seat.key("1a23")
        await seat.sees("[1A23]")
        await seat.key("<enter>")
        await seat.sees("Transmission fault: no berth is accepted")


@pytest.fixture
def yard(run_service, tmp_path):
    """Makes a main box that accepts trains in berth 1, and a fringe unit on a link to it."""

    def make(settings="", accept="[1]"):
        port = reserved_port()
        link = f'name = "Y"\nport = "listen://127.0.0.1:{port}"\nsatellite = true'
        toml = f"{settings}\n[[links]]\n{link}\naccept = {accept}"
        main = run_service(write_area(tmp_path / "nt", "1,2,B\n2,3,A\n2,Y:YARD,A", toml=toml))
        main.area = "NT"
        line = SerialLine(f"socket://127.0.0.1:{port}")
        end = SatelliteEnd(line, "A", monotonic())
        return main, end, FringeUnit(end, partial(port_on_loop, line), load_colours())

    return make


async def test_a_burst_or_a_paste_at_a_satellite_does_what_slow_typing_does(yard):
    main, _, unit = yard()
    for number in "123":
        dispatch(main, f"6F0{number}")
    async with seated(unit, (70, 18)) as seat:
        await seat.sees("LINKED", "3rd approaching     [6F03]")
        await seat.burst(f"6z99\r9{ESC}1a011{DELETE}\r{F2}{F2}1AO3\r" + pasted("2b02\r\n114\n\n"))
        await seat.sees("1st approaching     [6F03]", "1AO3 was queried, and not sent")
        assert approaching(main) == ["6Z99", "1A01", "2B02", "114"]


async def test_a_satellite_queries_by_the_main_boxs_pattern(yard):
    main, _, unit = yard('description_pattern = "D####"')
    async with seated(unit, (70, 18)) as seat:
        await seat.sees("LINKED")
        await seat.burst("d1015\r1a23\r")
        await seat.sees("QUERY  1A23 does not fit D####")
        assert approaching(main) == ["D1015"]


async def test_keys_behind_a_refused_train_are_dropped_so_that_its_alarm_is_seen(yard):
    _, end, unit = yard(accept="[]")
    async with seated(unit, (70, 8)) as seat:
        await seat.sees("LINKED")
        seat.send(f"1a23\r2b02\r{F8}")
        await seat.sees("ALARM NEW", "The main box refused: the rest were dropped")
        assert end.set_up == ""
        await seat.burst(F8)
        await seat.sees("ALARM  Transmission fault")
        await seat.burst(f"{ESC}2b02\r")
        await seat.sees("ALARM NEW")


async def test_a_satellite_does_not_acknowledge_an_alarm_that_came_after_the_key(yard, monkeypatch):
    _, end, unit = yard()
    async with seated(unit, (70, 18)) as seat:
        await seat.sees("LINKED")
        end.refusal = "no room"
        await seat.burst(F8)
        await seat.sees("ALARM NEW  Transmission fault: no room")
        monkeypatch.setattr("tui.fringe.REACTION_SECONDS", 60)
        end.refusal = "no berth"
        await seat.sees("no berth")
        await seat.burst(F8)
        assert "ALARM NEW  Transmission fault: no berth" in seat.screen


async def test_a_key_that_is_not_echoed_stops_the_burst(yard, monkeypatch):
    main, end, unit = yard()
    send = end.key
    monkeypatch.setattr(end, "key", lambda key, now: key == "X" or send(key, now))
    async with seated(unit, (70, 18)) as seat:
        await seat.sees("LINKED")
        await seat.burst("1ax23\r")
        await seat.sees("A key was not echoed: the rest were dropped", "[1A]")
        assert main.berths() == {}
