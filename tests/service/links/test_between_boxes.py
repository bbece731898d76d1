"""Real services, joined by real ports."""

import json
import select
import socket
import threading
from contextlib import suppress

import pytest
import serial
import serial.rfc2217

from benchmarks.ports import reserved_port
from tests.kit.boxes import approaching, dispatch, hurry_links, start_box
from tests.kit.consoles import console_on
from tests.kit.processes import describer_here, eventually, is_listening

pytestmark = pytest.mark.slow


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
def test_trains_pass_both_ways_once_through_a_kill(start_service, tmp_path, request, joined_by):
    if joined_by == "sockets":
        address = f"127.0.0.1:{reserved_port()}"
        ports = f"listen://{address}", f"socket://{address}"
    else:
        (cable := request.getfixturevalue("cable")).plug_in()
        ports = cable.ends
    east = start_box(start_service, tmp_path, "EA", ports[0])
    west = start_box(start_service, tmp_path, "WE", ports[1])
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

    eventually(lambda: west.get("/areas/WE/neighbours", query="2B0?")[0]["answered"])
    found = map(
        json.loads, west.shell_here("interrogate", "2B0?", "--format", "json").stdout.splitlines()
    )
    assert ("EA", "0001") in [(each["area"], each["berth"]) for each in found]
    east.shell_here("transmit", "5E10", "far")
    eventually(lambda: approaching(west)[-1] == "5E10")
    assert east.shell_here("status").stdout.split("\n")[1].split()[:5:2] == ["EA", "FAR", "up"]


def test_through_a_terminal_server(run_box):
    port = reserved_port()
    address = f"127.0.0.1:{port}"
    east = run_box("EA", f"listen://{address}")
    eventually(lambda: is_listening(port))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(
            target=rfc2217_server, args=(listener, f"socket://{address}"), daemon=True
        ).start()
        west = run_box("WE", f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", 'parity = "even"')
        dispatch(west, "2B01")
        eventually(lambda: approaching(east) == ["2B01"])


def test_a_missing_port_an_unplugged_one_and_a_cut_wire(run_box, cable, monkeypatch):
    east, west = boxes = run_box("EA", cable.ends[0]), run_box("WE", cable.ends[1])
    assert "No such file" in eventually(lambda: link_alarms(east))[0]
    dispatch(east, "1A01")
    assert east.berths("EA") == {"0003": "1A01"}
    assert "could not be asked" in east.shell_here("interrogate", "9Z99").stderr
    cable.plug_in()
    eventually(lambda: approaching(west) == ["1A01"])
    eventually(lambda: not any(map(link_alarms, boxes)))

    cable.close()
    eventually(lambda: all(map(link_alarms, boxes)))
    cable.plug_in()
    eventually(lambda: not any(map(link_alarms, boxes)))

    cable.passing[0] = False
    hurry_links(monkeypatch)
    eventually(lambda: all(map(link_alarms, boxes)))


async def test_the_console_transmits_asks_next_door_and_shows_the_link(run_box, monkeypatch):
    address = f"127.0.0.1:{reserved_port()}"
    east, west = run_box("EA", f"listen://{address}"), run_box("WE", f"socket://{address}")
    eventually(lambda: east.get("/areas/EA/links")[0]["up"])
    west.put("3", "6M11", "WE")
    east.put("3", "1A01", "EA")
    async with console_on(east) as seat:
        await seat.key("<f7>")
        await seat.sees("  UP   FAR")
        await seat.key("3", "<ctrl+x>", "<enter>")
        await seat.sees("1A01 sent to FAR:0001", "last sent 1A01")
        await seat.key("6M11", "<enter>")
        await seat.sees("6M11 is in WE 0003")
        west.stop()
        hurry_links(monkeypatch)
        await seat.sees(" DOWN  FAR", "The link to FAR has failed")


def test_the_monitor_decodes_a_capture():
    capture = "[H1 NT +]CD296BEC\r\n[H1 NT \x1b]CD296BEC\r\n[H1"
    printed = describer_here("link", "monitor", "-", stdin=capture).stdout.splitlines()
    assert "heartbeat from NT" in printed[0]
    assert [line.split()[-1] for line in printed[1:]] == ["DAMAGED", "DAMAGED"]
    assert "␛" in printed[1]
