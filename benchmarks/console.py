"""Measures a console: input to screen, CPU when idle, and time to notice a frozen service."""

import os
import signal
from contextlib import closing
from random import Random
from tempfile import TemporaryDirectory
from time import monotonic

import httpx

from benchmarks.rig import TerminalProcess, cpu_seconds, milliseconds, percentile, service

STEPS = 300
IDLE_SECONDS = 20
AREA = "/api/v1/areas/NT"


def indicate(client: httpx.Client, state: str) -> None:
    scan = [{"kind": "track", "name": "DP", "state": state}]
    client.post(f"{AREA}/indications", json=scan).raise_for_status()


def idle_share(terminal: TerminalProcess) -> float:
    """Returns the share of one core that the console uses when it is left alone."""
    terminal.drain(2)
    before = cpu_seconds(terminal.process.pid)
    terminal.drain(IDLE_SECONDS)
    return (cpu_seconds(terminal.process.pid) - before) / IDLE_SECONDS


def main() -> None:
    random = Random(1)
    stored, shown = [], []
    with (
        TemporaryDirectory() as folder,
        service("demo", "--db", f"{folder}/d.db") as (client, pid),
        closing(TerminalProcess("console", "--url", client.base_url)) as terminal,
    ):
        terminal.wait_for("NORTHGATE")
        for number in range(STEPS):
            # 0121 and 0123 are on different rows, so the description is written again only in 0123.
            description = f"T{number:03}"
            client.delete(f"{AREA}/berths/0123")
            client.put(f"{AREA}/berths/0121", json={"description": description})
            indicate(client, "unknown")
            indicate(client, "clear")
            terminal.wait_for(f"[{description}]")
            terminal.drain(random.uniform(0.1, 0.3))
            start = monotonic()
            indicate(client, "occupied")
            stored.append(monotonic() - start)
            terminal.wait_for(f"[{description}]")
            shown.append(monotonic() - start)
        ratio = percentile(shown, 0.5) / percentile(stored, 0.5)
        print(f"scan to durable answer: {milliseconds(stored)}")
        print(f"scan to screen: {milliseconds(shown)} ({ratio:.1f} times the answer)")
        print(f"idle CPU: {idle_share(terminal):.1%}")
        for state in ("unknown", "clear", "occupied"):
            indicate(client, state)
        print(f"idle CPU with an alarm flashing: {idle_share(terminal):.1%}")
        os.kill(pid, signal.SIGSTOP)
        try:
            start = monotonic()
            terminal.wait_for("NOT VALID")
            print(f"frozen service to NOT VALID: {monotonic() - start:.1f} s")
        finally:
            os.kill(pid, signal.SIGCONT)


if __name__ == "__main__":
    main()
