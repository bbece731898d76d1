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
from benchmarks.rig import COMMAND, TOKEN, service, timed_and_weighed
from benchmarks.workloads import Loops, write_log

_MESSAGES = 400_000
_BARE = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


def _seconds(work: Callable[[], object], times: int) -> float:
    def once() -> float:
        began = monotonic()
        work()
        return monotonic() - began

    return median(once() for _ in range(times))


def _replayed(folder: Path, inputs: int, messages: int, times: int) -> tuple[float, float, Path]:
    """Seconds, MiB and the log."""
    loops, name = Loops("BM", inputs), f"{inputs}-{messages}"
    area, log = (
        loops.write_area(folder / name),
        write_log(folder / f"{name}.jsonl", loops, messages),
    )
    arguments = ("replay", str(area), str(log), "--format", "json")
    runs = [timed_and_weighed(*arguments) for _ in range(times)]
    if messages <= _MESSAGES:
        printed = subprocess.check_output([*COMMAND, *arguments], stderr=subprocess.DEVNULL)
        records = [json.loads(line) for line in printed.splitlines()]
        assert sum(record["type"] == "step" for record in records) == loops.steps
        assert {
            to: d for d, to in {r["description"]: r["to"] for r in records}.items()
        } == loops.berths
    return median(run[0] for run in runs), max(run[1] for run in runs), log


def replay(folder: Path) -> None:
    seconds, _, log = _replayed(folder, 2000, _MESSAGES, 3)
    bare = median(
        timed_and_weighed(log, command=[sys.executable, "-c", _BARE])[0] for _ in range(3)
    )
    print(f"replay: {seconds:.2f} s, {seconds / bare:.2f} times bare json.loads ({bare:.2f} s)")
    each = seconds - _replayed(folder, 2000, 0, 3)[0]
    larger = _replayed(folder, 20_000, _MESSAGES, 3)[0] - _replayed(folder, 20_000, 0, 3)[0]
    print(f"an event: {each / _MESSAGES * 1e6:.1f} us; {larger / each:.2f} times on a tenfold area")
    short, long = (_replayed(folder, 2000, count, 1)[1] for count in (150_000, 1_500_000))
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
        for spell in load.paced(running, 1000, spells, seconds):
            print(
                f"{spell.rate:.0f} a second: median {spell.median_ms:.0f} ms, "
                f"p99 {spell.p99_ms:.0f} ms, "
                f"peak {spell.mebibytes:.0f} MiB, {spell.cpu_share:.0%} of a core",
                flush=True,
            )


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
