"""Starts and measures real processes for the benchmarks. It works only on Linux."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic, sleep

import httpx

COMMAND = [sys.executable, "-m", "describer"]
TOKEN = "benchmark"
_SETTINGS = {"DESCRIBER_TOKEN": TOKEN, "TERM": "xterm-256color"}


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]


def milliseconds(values: Sequence[float]) -> str:
    """Writes the median and the 99th percentile of some times that are in seconds."""
    median, worst = (percentile(values, share) * 1000 for share in (0.5, 0.99))
    return f"median {median:.1f} ms, p99 {worst:.1f} ms"


def cpu_seconds(pid: int) -> float:
    """Returns the user and system time that a process has used so far."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_mebibytes(pid: int) -> float:
    """Returns the most memory that a running process has had.

    It does not use wait4, whose figure includes what the child had from its parent before exec.
    """
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def timed_and_weighed(*arguments: object, command: Sequence[str] = COMMAND) -> tuple[float, float]:
    """Runs a command to its end, and returns the seconds that it took and its peak MiB."""
    start, peak = monotonic(), 0.0
    quiet = subprocess.DEVNULL
    with subprocess.Popen([*command, *map(str, arguments)], stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            peak = peak_mebibytes(process.pid) or peak
            sleep(0.005)
    assert process.returncode == 0, process.args
    return monotonic() - start, peak


@contextmanager
def service(*arguments: object) -> Iterator[tuple[httpx.Client, int]]:
    """Runs `describer run` for the block, and gives a client for it and its process id."""
    command = [*COMMAND, "run", "--listen", "127.0.0.1:0", *map(str, arguments)]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, env=os.environ | _SETTINGS
    ) as process:
        try:
            assert process.stderr
            url = next(m[1] for line in process.stderr if (m := re.search(r" at (\S+),", line)))
            threading.Thread(
                target=sys.stderr.writelines, args=[process.stderr], daemon=True
            ).start()
            headers = {"Authorization": f"Bearer {TOKEN}"}
            with httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=60) as client:
                yield client, process.pid
        finally:
            process.terminate()


class TerminalProcess:
    """A describer command on a pseudo-terminal."""

    def __init__(self, *arguments: object, columns: int = 160, rows: int = 48) -> None:
        self.fd, far = pty.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
        command = [*COMMAND, *map(str, arguments)]
        self.process = subprocess.Popen(
            command, stdin=far, stdout=far, stderr=far, env=os.environ | _SETTINGS
        )
        os.close(far)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self.fd)

    def drain(self, seconds: float) -> None:
        """Reads and discards the command's output for this long."""
        end = monotonic() + seconds
        while (left := end - monotonic()) > 0:
            if select.select([self.fd], [], [], left)[0]:
                os.read(self.fd, 1 << 16)

    def wait_for(self, text: str, seconds: float = 20) -> None:
        """Reads the command's output until this text comes."""
        seen, end = b"", monotonic() + seconds
        while text.encode() not in seen:
            if not select.select([self.fd], [], [], max(end - monotonic(), 0))[0]:
                raise TimeoutError(f"{text!r} never reached the screen")
            seen = seen[-100:] + os.read(self.fd, 1 << 16)
