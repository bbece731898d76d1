"""A PostgreSQL server of our own to crash, wires to it that can be cut, and nodes to kill."""

import os
import select
import shutil
import signal
import socket
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp
from time import monotonic, sleep

import httpx

from benchmarks.ports import reserved_port
from benchmarks.rig import COMMAND, TOKEN


def seconds_until(probe: Callable[[], object], limit: float = 60) -> float:
    """Waits until `probe` gives something true, and returns how long that took."""
    start = monotonic()
    while not probe():
        if monotonic() - start > limit:
            raise TimeoutError(probe)
        sleep(0.02)
    return monotonic() - start


def postgresql_programs() -> Path | None:
    """Returns the folder that has `initdb` and `pg_ctl`, if they are installed."""
    found = [*map(Path, filter(None, [shutil.which("initdb")]))]
    found += sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    return found[0].resolve().parent if found else None


class PostgreSql:
    """A PostgreSQL server in a temporary folder. By default, `stop` is as abrupt as a crash."""

    def __init__(self) -> None:
        self.port, self._folder = reserved_port(), Path(mkdtemp(prefix="describer-postgresql-"))
        self._user = "postgres" if os.geteuid() == 0 else None  # it will not run as root
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "--no-sync", "-A", "trust", "-U", "box", "-E", "UTF8")
        self.start()

    def start(self) -> None:
        options = f"-p {self.port} -h 127.0.0.1 -k {self._folder}"
        self._run("pg_ctl", "start", "-w", "-l", str(self._folder / "log"), "-o", options)

    def stop(self, mode: str = "immediate") -> None:
        self._run("pg_ctl", "stop", "-w", "-m", mode)

    def close(self) -> None:
        with suppress(subprocess.CalledProcessError):
            self.stop()
        shutil.rmtree(self._folder)

    def url(self, port: int | None = None) -> str:
        return f"postgresql://box@127.0.0.1:{port or self.port}/postgres"

    def _run(self, program: str, *arguments: str) -> None:
        command = [f"{postgresql_programs()}/{program}", "-D", str(self._folder), *arguments]
        quiet = subprocess.DEVNULL
        subprocess.run(command, user=self._user, cwd="/", check=True, stdout=quiet, stderr=quiet)


class Wire:
    """A TCP relay to a port. While `passing` is clear nothing crosses, and neither end is told."""

    def __init__(self, to: int) -> None:
        self.passing = threading.Event()
        self.passing.set()
        self._to, self._resets = to, 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def reset(self) -> None:
        """Drops every connection that is open now."""
        self._resets += 1

    def close(self) -> None:
        self.reset()
        self.passing.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while caller := self._listener.accept()[0]:
                threading.Thread(target=self._carry, args=(caller,), daemon=True).start()

    def _carry(self, near: socket.socket) -> None:
        resets = self._resets
        self.passing.wait()
        with near, suppress(OSError), socket.create_connection(("127.0.0.1", self._to)) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while resets == self._resets:
                for ready in select.select([near, far], [], [], 0.05)[0]:
                    self.passing.wait()
                    if not (data := ready.recv(1 << 16)):
                        return
                    (far if ready is near else near).sendall(data)


class Node:
    """A `describer run` process, which keeps its port when it is started again."""

    def __init__(self, area: Path, database: str, log: Path) -> None:
        address = f"127.0.0.1:{reserved_port()}"
        self.url = f"http://{address}"
        self.log = log
        self._command = [*COMMAND, "run", str(area), "--db", database, "--listen", address]
        self.http = httpx.Client(
            base_url=self.url, headers={"Authorization": f"Bearer {TOKEN}"}, trust_env=False
        )
        self._starts = 0
        self.start()

    def start(self) -> None:
        with self.log.open("a") as log:
            environment = os.environ | {"DESCRIBER_TOKEN": TOKEN}
            self.process = subprocess.Popen(self._command, stderr=log, env=environment)
        self._starts += 1
        seconds_until(self._is_ready)

    def _is_ready(self) -> bool:
        log = self.log.read_text()
        assert self.process.poll() is None, log
        return log.count(" at http") == self._starts

    def status(self) -> str:
        """Returns the status that /healthz gives, or "silent" if there is no prompt answer."""
        try:
            return str(self.http.get("/healthz", timeout=0.3).json()["status"])
        except httpx.HTTPError:
            return "silent"

    def signal(self, number: signal.Signals) -> None:
        self.process.send_signal(number)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
