"""Real services, joined by real ports."""

import json
import select
import socket
import threading
from contextlib import suppress
from functools import partial
from time import monotonic

import pytest
import serial
import serial.rfc2217

from benchmarks.ports import free_port
from describer.link.satellite_end import SatelliteEnd
from drivers.port_on_loop import port_on_loop
from stepping_tables.settings.serial_lines import SerialLine
from tests.kit.areas import write_area
from tests.kit.consoles import console_on, seated
from tests.kit.processes import describer, eventually
from tui.colours import load_colours
from tui.fringe import FringeUnit


@pytest.fixture
def start_box(start_service, tmp_path):
    def start(name, port, more="", to="1"):
        link = f'[[links]]\nname = "FAR"\nport = "{port}"\nbaud = 9600\naccept = [1]\n'
        link += 'last_sent = "L"\n'
        folder = write_area(tmp_path / name, f"2,3,A\n2,FAR:{to},A", area_id=name, toml=link + more)
        box = start_service(folder, db=tmp_path / f"{name}.db")
        box.area = name
        return box

    return start


def dispatch(box, description):
    box.put("2", description, box.area)
    for state in ("unknown", "clear", "occupied"):
        box.see(f"track A {state}", area=box.area)


def approaching(box):
    return [found["description"] for found in box.get("/interrogate", query="1", by="berth")]


def link_alarms(box):
    alarms = box.get(f"/areas/{box.area}/alarms")
    return [alarm["message"] for alarm in alarms if alarm["alarm"] == "link-failed"]


def rfc2217_server(listener, url):
    """A terminal server: pyserial's own, in front of a socket."""
    with (
        suppress(OSError),
        listener.accept()[0] as caller,
        serial.serial_for_url(url, timeout=0) as line,
    ):
        manager = serial.rfc2217.PortManager(line, type("Caller", (), {"write": caller.sendall}))
        while ready := select.select([caller, line], [], [])[0]:
            if line in ready:
                caller.sendall(b"".join(manager.escape(line.read(999))))
            if caller in ready:
                if not (data := caller.recv(999)):
                    return
                line.write(b"".join(manager.filter(data)))


@pytest.mark.parametrize("joined_by", ["pseudo-terminals", "sockets"])
def test_trains_pass_both_ways_once_through_a_kill(start_box, request, joined_by):
    if joined_by == "sockets":
        ports = [
            f"{scheme}://127.0.0.1:{port}"
            for port in [free_port()]
            for scheme in ("listen", "socket")
        ]
    else:
        (cable := request.getfixturevalue("cable")).plug_in()
        ports = cable.ends
    east, west = start_box("EA", ports[0]), start_box("WE", ports[1])
    dispatch(east, "1A01")
    dispatch(west, "2B01")
    eventually(lambda: (approaching(west), approaching(east)) == (["1A01"], ["2B01"]))
    eventually(lambda: east.berths("EA").get("L") == "1A01")

    west.kill()
    dispatch(east, "1A02")
    dispatch(east, "1A03")
    assert east.berths("EA")["L"] == "1A01"
    east.kill()
    west.start()
    east.start()
    eventually(lambda: east.berths("EA")["L"] == "1A03")
    assert approaching(west) == ["1A01", "1A02", "1A03"]

    found = map(
        json.loads, west.shell("interrogate", "2B0?", "--format", "json").stdout.splitlines()
    )
    assert ("EA", "0001") in [(each["area"], each["berth"]) for each in found]
    east.shell("transmit", "5E10", "far")
    eventually(lambda: approaching(west)[-1] == "5E10")
    assert east.shell("status").stdout.split("\n")[1].split()[:5:2] == ["EA", "FAR", "up"]


def test_through_a_terminal_server(start_box):
    address = f"127.0.0.1:{free_port()}"
    east = start_box("EA", f"listen://{address}")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(
            target=rfc2217_server, args=(listener, f"socket://{address}"), daemon=True
        ).start()
        west = start_box(
            "WE", f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", 'parity = "even"'
        )
        dispatch(west, "2B01")
        eventually(lambda: approaching(east) == ["2B01"])


def test_a_missing_port_an_unplugged_one_and_a_cut_wire(start_box, cable):
    east, west = boxes = start_box("EA", cable.ends[0]), start_box("WE", cable.ends[1])
    assert "No such file" in eventually(lambda: link_alarms(east))[0]
    dispatch(east, "1A01")
    assert east.berths("EA") == {"0003": "1A01"}
    assert "could not be asked" in east.shell("interrogate", "9Z99").stderr
    cable.plug_in()
    eventually(lambda: approaching(west) == ["1A01"])
    eventually(lambda: not any(map(link_alarms, boxes)))

    cable.close()
    eventually(lambda: all(map(link_alarms, boxes)))
    cable.plug_in()
    eventually(lambda: not any(map(link_alarms, boxes)))

    cable.passing[0] = False
    eventually(lambda: all(map(link_alarms, boxes)))


async def test_the_console_transmits_asks_next_door_and_shows_the_link(start_box):
    address = f"127.0.0.1:{free_port()}"
    east, west = start_box("EA", f"listen://{address}"), start_box("WE", f"socket://{address}")
    west.put("3", "6M11", "WE")
    east.put("3", "1A01", "EA")
    async with console_on(east) as seat:
        await seat.key("<f7>")
        await seat.sees("  UP   FAR")
        await seat.key("3", "<ctrl+x>", "<enter>")
        await seat.sees("1A01 sent to FAR:0001", "last sent 1A01")
        await seat.key("6M11", "<enter>")
        await seat.sees("6M11 is in WE 0003")
        west.kill()
        await seat.sees(" DOWN  FAR", "The link to FAR has failed")


async def test_a_satellite_is_driven_by_the_main_box(start_box, cable):
    cable.plug_in()
    main = start_box("NT", cable.ends[0], "satellite = true", to="YARD")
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
        main.kill()
        await seat.sees("NOT VALID", "ALARM NEW")
        await seat.key("<f8>")
        await seat.loses_sight_of("NEW")


async def test_a_satellite_shows_trains_approaching_in_order(start_service, tmp_path):
    port = free_port()
    toml = f'[[links]]\nname = "Y"\nport = "listen://127.0.0.1:{port}"\nsatellite = true'
    main = start_service(write_area(tmp_path / "nt", "2,3,A\n2,Y:YARD,A", toml=toml))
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


def test_the_monitor_decodes_a_capture():
    capture = "[H1 NT +]CD296BEC\r\n[H1 NT \x1b]CD296BEC\r\n[H1"
    printed = describer("link", "monitor", "-", stdin=capture).stdout.splitlines()
    assert "heartbeat from NT" in printed[0]
    assert [line.split()[-1] for line in printed[1:]] == ["DAMAGED", "DAMAGED"]
    assert "␛" in printed[1]
