"""Can one small machine carry the national network? Every workload is generated and seeded, and
its answers are checked.

Usage: python -m benchmarks.national [PART...]
The parts are replay, start, interpose, load, most, restart and soak. By default, all but soak.
"""

import json
import os
import sqlite3
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic

from benchmarks import load, register
from benchmarks.cluster import PostgreSql
from benchmarks.rig import COMMAND, TOKEN, milliseconds, service, timed_and_weighed
from benchmarks.workloads import Loops, write_log

_MESSAGES, _INPUTS, _ROUNDS = 400_000, 2000, 7
_BARE = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


def _seconds(work: Callable[[], object], times: int) -> float:
    def once() -> float:
        began = monotonic()
        work()
        return monotonic() - began

    return median(once() for _ in range(times))


def _replay_of(area: Path, log: Path) -> list[str]:
    return [*COMMAND, "replay", str(area), str(log), "--format", "json"]


def _check_replay(area: Path, log: Path, loops: Loops) -> None:
    printed = subprocess.check_output(_replay_of(area, log), stderr=subprocess.DEVNULL)
    records = [json.loads(line) for line in printed.splitlines()]
    assert sum(record["type"] == "step" for record in records) == loops.steps
    last_berths = {record["description"]: record["to"] for record in records}
    assert {berth: train for train, berth in last_berths.items()} == loops.berths


def replay(folder: Path) -> None:
    small, large = Loops("BM", _INPUTS), Loops("BM", _INPUTS * 10)
    small_area, large_area = small.write_area(folder / "small"), large.write_area(folder / "large")
    # Each log with the trains' places, and nothing more, gives the time that is not events.
    small_empty, large_empty = (write_log(folder / f"{x.inputs}-0", x, 0) for x in (small, large))
    small_log, large_log = (write_log(folder / f"{x.inputs}", x, _MESSAGES) for x in (small, large))
    _check_replay(small_area, small_log, small)
    _check_replay(large_area, small_log, small)
    _check_replay(large_area, large_log, large)
    commands = {
        "bare": [sys.executable, "-c", _BARE, str(small_log)],
        "small": _replay_of(small_area, small_log),
        "small, empty": _replay_of(small_area, small_empty),
        "corner": _replay_of(large_area, small_log),
        "corner, empty": _replay_of(large_area, small_empty),
        "large": _replay_of(large_area, large_log),
        "large, empty": _replay_of(large_area, large_empty),
    }
    # Turn about, so that a busy spell on the machine falls on all alike.
    rounds = [
        {name: timed_and_weighed(command=command)[0] for name, command in commands.items()}
        for _ in range(_ROUNDS)
    ]
    took = {name: median(each[name] for each in rounds) for name in commands}
    print(
        f"replay: {took['small']:.2f} s, {took['small'] / took['bare']:.2f} times bare json.loads "
        f"({took['bare']:.2f} s)"
    )
    usual, corner, spread = (took[x] - took[f"{x}, empty"] for x in ("small", "corner", "large"))
    print(
        f"an event: {usual / _MESSAGES * 1e6:.1f} us. On a tenfold area: {corner / usual:.2f} "
        f"times with the same trains; {spread / usual:.2f} times with ten times the trains"
    )
    long_log = write_log(folder / "long", Loops("BM", _INPUTS), _MESSAGES * 10)
    short, long = (
        timed_and_weighed(command=_replay_of(small_area, log))[1] for log in (small_log, long_log)
    )
    print(f"memory: {short:.1f} MiB; {long / short:.2f} times for a tenfold log")


def start(folder: Path) -> None:
    def run(*command: str) -> bytes:
        return subprocess.check_output(command, env=os.environ | {"DESCRIBER_TOKEN": TOKEN})

    bare = _seconds(lambda: run(sys.executable, "-c", ""), 9)
    with service("tutorial", "--db", folder / "start.db") as (http, _):
        http.put("/api/v1/areas/TU/berths/3", json={"description": "1A23"})
        for arguments in (["--help"], ["interrogate", "1A23", "--url", str(http.base_url)]):
            assert (b"interpose" if len(arguments) == 1 else b"0003") in run(*COMMAND, *arguments)
            seconds = _seconds(partial(run, *COMMAND, *arguments), 9)
            print(
                f"describer {arguments[0]}: {seconds:.2f} s, {seconds / bare:.0f} times bare Python"
            )


def interpose(folder: Path) -> None:
    with closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as bare:
        bare.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE t (x)")
        commit = _seconds(lambda: bare.execute("INSERT INTO t VALUES ('1A23')"), 500)
    with service("tutorial", "--db", folder / "interpose.db") as (http, _):
        bodies = ({"description": f"T{number}"} for number in range(500))
        seconds = _seconds(lambda: http.put("/api/v1/areas/TU/berths/3", json=next(bodies)), 500)
        assert http.get("/api/v1/areas/TU/berths").json() == {"0003": "T499"}
    print(
        f"interpose: {seconds * 1000:.2f} ms, {seconds / commit:.1f} times a bare commit "
        f"({commit * 1000:.2f} ms)"
    )


def _paced(folder: Path, spells: int, seconds: float) -> None:
    with load.site(folder / "paced", str(folder / "paced.db")) as running:
        # Nothing is worked out until the end, for that would hold up the sender and the clients.
        measured = list(load.paced(running, 1000, spells, seconds))
    for spell in measured:
        print(
            f"{spell.rate:.0f} a second: {milliseconds(spell.delays)}, "
            f"peak {spell.mebibytes:.0f} MiB, {spell.cpu_share:.0%} of a core"
        )
    print(f"over all: {milliseconds([delay for spell in measured for delay in spell.delays])}")


def most(folder: Path) -> None:
    with closing(PostgreSql()) as server:
        for name, database in (("SQLite", str(folder / "most.db")), ("PostgreSQL", server.url())):
            with load.site(folder / name, database) as running:
                print(
                    f"the most, on {name}: {load.flooded(running, 200_000):,.0f} a second",
                    flush=True,
                )


PARTS: dict[str, Callable[[Path], None]] = {
    "replay": replay,
    "start": start,
    "interpose": interpose,
    "load": lambda folder: _paced(folder, 2, 10),
    "most": most,
    "restart": lambda _: register.main(),
    "soak": lambda folder: _paced(folder, 10, 120),
}


def main() -> None:
    if not set(names := sys.argv[1:] or list(PARTS)[:-1]) <= PARTS.keys():
        sys.exit(__doc__)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is compiled once
    for name in names:
        with TemporaryDirectory(prefix="describer-") as folder:
            PARTS[name](Path(folder))


if __name__ == "__main__":
    main()
