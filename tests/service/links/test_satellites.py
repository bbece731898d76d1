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
from tests.kit.consoles import seated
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
        await seat.key("<enter>")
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
        await seat.key("1")
        await seat.sees("[1]")
        await seat.key("<enter>")
        await seat.sees("Transmission fault: no berth is accepted")
