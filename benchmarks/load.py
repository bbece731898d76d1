"""Loads a service of 200 areas through a real Mosquitto, as Network Rail's feed would."""

import re
import selectors
import shutil
import socket
import subprocess
import threading
from array import array
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from pathlib import Path
from random import Random
from time import monotonic, sleep, time
from typing import NamedTuple

import httpx

from benchmarks.cluster import seconds_until
from benchmarks.ports import reserved_port
from benchmarks.rig import cpu_seconds, peak_mebibytes, service
from benchmarks.workloads import Loops
from describer.messages.alarms import AlarmKind
from drivers.brokers.connecting import connect
from drivers.brokers.session import Session
from stepping_tables.settings.brokers import Broker

AREAS, INPUTS_EACH, CLIENTS = 200, 200, 10
MESSAGES_IN_A_FRAME = 32  # as in the national feed

_CHANGE_TIME = re.compile(rb'\{"type":"change","area":"\w+","seq":\d+,"time":"([^"]+)"')
_STEP, _SNAPSHOT = b'{"type":"step"', b'{"type":"snapshot"'


class LoadSample(NamedTuple):
    """What was measured over one spell of steady load."""

    rate: float  # messages a second
    delays: Sequence[float]  # seconds from a change to its reaching a client
    mebibytes: float  # the peak so far
    cpu_share: float


class LoadedSite:
    """A running service, with the broker and the generated traffic that feed it."""

    def __init__(self, loops: list[Loops], broker: Session, http: httpx.Client, pid: int) -> None:
        self.loops, self.http, self.pid = loops, http, pid
        self._broker, self._random = broker, Random(1)
        self.sent = 0

    def send(self, messages: list[str]) -> None:
        now = int(time() * 1000)
        frame = f"[{','.join(message % now for message in messages)}]"
        self._broker.send_unconfirmed("TD", frame.encode())
        self.sent += len(messages)

    def frame(self) -> list[str]:
        """Moves some trains at random, and returns a frame's worth of their messages."""
        moving = self._random.choices(self.loops, k=MESSAGES_IN_A_FRAME // 2)
        return [message for loops in moving for message in loops.move()]

    def wait_until_stored(self) -> None:
        """Waits until all that was sent is stored, by sending a mark and waiting to see it."""
        area, mark = self.loops[0], f"M{self.sent}"
        self.send([area.interpose("MARK", mark)])
        path = f"/api/v1/areas/{area.area}/berths"
        while self.http.get(path).json().get("MARK") != mark:
            sleep(0.05)

    def check(self) -> None:
        """Asserts that every train is where it should be, and that nothing has alarmed."""
        self.wait_until_stored()
        for loops in self.loops:
            berths = self.http.get(f"/api/v1/areas/{loops.area}/berths").json()
            berths.pop("MARK", None)
            assert berths == loops.berths, loops.area
            alarms = self.http.get(f"/api/v1/areas/{loops.area}/alarms").json()
            # After a flood, that one takes a moment to clear.
            assert {alarm["alarm"] for alarm in alarms} <= {AlarmKind.FEED_BEHIND}, loops.area


@contextmanager
def site(folder: Path, database: str) -> Iterator[LoadedSite]:
    """Starts a broker and a service, and checks the service's state when the block ends."""
    folder.mkdir()
    port = reserved_port()
    (settings := folder / "mosquitto.conf").write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 0\n"
        "set_tcp_nodelay true\nlog_dest none\n"
    )
    feed = f'[[feeds]]\ntype = "network-rail"\nurl = "mqtt://127.0.0.1:{port}"\ntopic = "TD"\n'
    loops = [Loops(f"A{number}", INPUTS_EACH) for number in range(AREAS)]
    areas = [area_loops.write_area(folder / area_loops.area, feed) for area_loops in loops]
    (areas[0] / "berths.csv").write_text("berth\nMARK\n")
    with ExitStack() as stack:
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        stack.callback(stack.enter_context(subprocess.Popen([program, "-c", settings])).kill)
        sleep(0.3)
        http, pid = stack.enter_context(service(*areas, "--db", database))
        seconds_until(lambda: http.get(f"/api/v1/areas/{loops[-1].area}/feeds").json()[0]["up"])
        broker = stack.enter_context(
            closing(connect(Broker("mqtt", "127.0.0.1", port, heartbeat_seconds=60)))
        )
        running = LoadedSite(loops, broker, http, pid)
        for area_loops in loops:
            running.send(list(area_loops.opening()))
        running.wait_until_stored()
        yield running
        running.check()


class _StreamClients:
    """Clients of the stream, on bare sockets so that they cost the machine little.

    Each read is timed by its oldest change.
    """

    def __init__(self, url: httpx.URL) -> None:
        self.delays = array("d")
        self.steps, self.snapshots = [0] * CLIENTS, 0
        self._tails = [b""] * CLIENTS
        self._selector = selectors.DefaultSelector()
        for number in range(CLIENTS):
            line = socket.create_connection((url.host, url.port or 0))
            line.sendall(
                f"GET /api/v1/stream HTTP/1.1\r\nHost: {url.host}\r\nUpgrade: websocket\r\n"
                f"Connection: Upgrade\r\nSec-WebSocket-Key: {'A' * 22}==\r\n"
                "Sec-WebSocket-Version: 13\r\n\r\n".encode()
            )
            self._selector.register(line, selectors.EVENT_READ, (number, line))
        self._reading = True
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._reading = False
        self._thread.join()
        for key in self._selector.get_map().values():
            key.data[1].close()

    def _read(self) -> None:
        while self._reading:
            for key, _ in self._selector.select(0.1):
                number, line = key.data
                data, tail = line.recv(1 << 20), self._tails[number]
                self.steps[number] += (tail[1 - len(_STEP) :] + data).count(_STEP)
                self.snapshots += (tail[1 - len(_SNAPSHOT) :] + data).count(_SNAPSHOT)
                self._tails[number] = (tail + data)[-32:]
                if found := _CHANGE_TIME.search(data):
                    delay = time() - datetime.fromisoformat(found[1].decode()).timestamp()
                    self.delays.extend([delay] * data.count(b'{"type":"change"'))
                for ping in re.findall(rb"\x89\x04(....)", data, re.DOTALL):
                    line.sendall(b"\x8a\x84\0\0\0\0" + ping)
            sleep(0.002)


def paced(running: LoadedSite, rate: int, spells: int, seconds: float) -> Iterator[LoadSample]:
    """Sends `rate` messages a second, and yields a sample for each spell of `seconds`.

    Every client must get every step, with no fresh snapshot.
    """
    with closing(_StreamClients(running.http.base_url)) as clients:
        seconds_until(lambda: clients.snapshots == CLIENTS * AREAS)
        steps_before, due = sum(area_loops.steps for area_loops in running.loops), monotonic()
        for _ in range(spells):
            began, sent, cpu = monotonic(), running.sent, cpu_seconds(running.pid)
            clients.delays = array("d")
            while due < began + seconds:
                frame = running.frame()
                due += len(frame) / rate
                sleep(max(due - monotonic(), 0))
                running.send(frame)
            took = monotonic() - began
            yield LoadSample(
                (running.sent - sent) / took,
                clients.delays[::7],
                peak_mebibytes(running.pid),
                (cpu_seconds(running.pid) - cpu) / took,
            )
        steps = sum(area_loops.steps for area_loops in running.loops) - steps_before
        seconds_until(lambda: clients.steps == [steps] * CLIENTS)
        assert clients.snapshots == CLIENTS * AREAS


def flooded(running: LoadedSite, messages: int) -> float:
    """Sends messages as fast as it can, and returns how many a second were stored."""
    frames = [running.frame() for _ in range(messages // MESSAGES_IN_A_FRAME)]
    began = monotonic()
    for frame in frames:
        running.send(frame)
    running.wait_until_stored()
    return messages / (monotonic() - began)
