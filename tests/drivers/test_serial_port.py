import asyncio
import queue
import socket
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from benchmarks.ports import reserved_port
from drivers.port_on_loop import port_on_loop
from drivers.serial_port import SerialPort
from stepping_tables.settings.serial_lines import SerialLine


def test_a_missing_port_is_reported_and_tried_again_every_second(tmp_path, monkeypatch):
    waits = queue.Queue()

    class ClosedAfterOneWait(threading.Event):
        def wait(self, seconds):
            waits.put(seconds)
            self.set()

    stand_in = SimpleNamespace(Event=ClosedAfterOneWait, Thread=threading.Thread)
    monkeypatch.setattr("drivers.serial_port.threading", stand_in)
    faults = []
    port = SerialPort(SerialLine(str(tmp_path / "tty")), print, faults.append)
    assert waits.get(timeout=20) == 1
    assert faults == [f"{tmp_path / 'tty'}: No such file or directory"]
    with pytest.raises(OSError, match="the port is not open"):
        port.write_through(b"lost")


async def test_a_new_caller_takes_over_a_listening_port():
    number = reserved_port()
    events = asyncio.Queue()
    line = SerialLine(f"listen://127.0.0.1:{number}")
    with closing(port_on_loop(line, events.put_nowait, events.put_nowait)) as port:
        assert await events.get() is None
        with pytest.raises(OSError, match="nothing is connected"):
            port.write_through(b"lost")
        with socket.create_connection(("127.0.0.1", number), timeout=20) as first:
            first.sendall(b"1")
            assert await events.get() == b"1"
            with socket.create_connection(("127.0.0.1", number), timeout=20) as second:
                second.sendall(b"2")
                assert await events.get() == b"2"
                port.write(b"!")
                assert (first.recv(1), second.recv(1)) == (b"", b"!")


async def test_nothing_is_dropped_while_the_loop_is_behind(monkeypatch):
    monkeypatch.setattr("drivers.port_on_loop._CHECK_SECONDS", 0.001)
    monkeypatch.setattr("drivers.port_on_loop.SerialPort", lambda line, forward, _: forward)
    heard, sent = [], [bytes([number]) for number in range(100)]
    forward = port_on_loop(SerialLine("none"), heard.append, print)
    reader = threading.Thread(target=lambda: [forward(data) for data in sent])
    reader.start()
    reader.join(0.2)  # this holds the loop up
    await asyncio.to_thread(reader.join)
    assert heard == sent
