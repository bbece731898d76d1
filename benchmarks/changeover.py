"""Two nodes, a real PostgreSQL and a neighbour on a link, under traffic and seeded faults.

Usage: python -m benchmarks.changeover [FAULTS [SEED [KIND...]]]
"""

import signal
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import count, cycle
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import sleep
from typing import NamedTuple

import httpx

from benchmarks.cluster import Node, PostgreSql, Wire, seconds_until
from benchmarks.ports import reserved_port
from db.database import Database
from db.journal import Journal
from db.verification import Verification
from describer.history.store import HistoryStore
from describer.messages.records import Interposed, Queued

FAULTS = ("kill -9", "SIGSTOP", "database crash", "wire cut", "connections reset", "handover")

_STEPS = "from,to,track\n0101,0103,KA\n0103,EAST:0301,KB\n0103,0105,KB\n0105,CLEAR OUT,KC\n"


class Result(NamedTuple):
    """What a run measured, and what it found wrong."""

    seconds: dict[str, list[float]]  # from each fault until a node is serving again
    trains: int
    acknowledged: int  # changes that a node said it had stored
    wrongs: list[str]  # a line for each thing that must never happen, and did


def _write_area(folder: Path, toml: str, steps: str) -> Path:
    folder.mkdir()
    (folder / "area.toml").write_text(toml)
    (folder / "steps.csv").write_text(steps)
    return folder


def _requests(description: str) -> Iterator[tuple[str, str, object]]:
    """Yields the requests that take one train through the area. Each may safely be sent again."""
    yield "PUT", "berths/0101", {"description": description}
    for occupied in ("", "KA", "KB", "KC"):
        states = {name: "occupied" if name == occupied else "clear" for name in ("KA", "KB", "KC")}
        scan = [{"kind": "track", "name": name, "state": state} for name, state in states.items()]
        yield "POST", "indications", scan


class _ChangeoverRig:
    """The database, the two nodes and their neighbour, with a record of what was acknowledged."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        port = reserved_port()
        link = '[[links]]\nname = "{}"\nport = "{}://127.0.0.1:{}"\nbaud = 115200\n'
        ours = 'id = "NT"\nbob_seconds = 0\n' + link.format("EAST", "socket", port)
        theirs = 'id = "EA"\n' + link.format("WEST", "listen", port) + 'accept = ["0301"]\n'
        area = _write_area(folder / "nt", ours, _STEPS)
        self.server = stack.enter_context(closing(PostgreSql()))
        self.wires = [stack.enter_context(closing(Wire(self.server.port))) for _ in range(2)]
        self.neighbours_database = str(folder / "ea.db")
        east = _write_area(folder / "ea", theirs, "from,to,track\n0301,CLEAR OUT,\n")
        stack.callback(Node(east, self.neighbours_database, folder / "ea.log").kill)
        self.nodes: list[Node] = []
        for number, wire in enumerate(self.wires):
            self.nodes.append(Node(area, self.server.url(wire.port), folder / f"{number}.log"))
            stack.callback(self.nodes[-1].kill)
        self.trains: list[str] = []
        self.acknowledged: list[tuple[int, list[str]]] = []
        self.wrongs: list[str] = []
        self.ending = threading.Event()

    def on_load(self) -> Node | None:
        return next((node for node in self.nodes if node.status() == "serving"), None)

    def run_trains(self) -> None:
        """Sends trains through whichever node is on load, until the run ends."""
        for number in count(1):
            for request in _requests(description := f"T{number}"):
                while not self._is_acknowledged(*request):
                    sleep(0.05)
                sleep(0.03)
            self.trains.append(description)
            if self.ending.is_set():
                return

    def _is_acknowledged(self, method: str, path: str, body: object) -> bool:
        with suppress(httpx.HTTPError):
            if node := self.on_load():
                answer = node.http.request(method, f"/api/v1/areas/NT/{path}", json=body, timeout=2)
                outcome = answer.raise_for_status().json()
                if types := [record["type"] for record in outcome["records"]]:
                    self.acknowledged.append((outcome["seq"], types))
                return True
        return False

    def watch_for_two_on_load(self) -> None:
        """Notes any time that both nodes serve: one is seen serving before and after the other."""
        for first, second in cycle([self.nodes, self.nodes[::-1]]):
            if all(node.status() == "serving" for node in (first, second, first)):
                self.wrongs.append("two nodes were on load")
            if self.ending.wait(0.05):
                return

    def inject(self, fault: str) -> float:
        """Causes a fault and mends it. Returns the seconds until a node was serving again."""
        at = 0 if self.nodes[0].status() == "serving" else 1
        node, other, wire = self.nodes[at], self.nodes[1 - at], self.wires[at]

        def changeover() -> float:
            return seconds_until(lambda: other.status() == "serving")

        if fault == "kill -9":
            node.kill()
            seconds = changeover()
            node.start()
        elif fault == "SIGSTOP":
            node.signal(signal.SIGSTOP)
            seconds = changeover()
            node.signal(signal.SIGCONT)
        elif fault == "wire cut":
            wire.passing.clear()
            seconds = changeover()
            wire.passing.set()
        elif fault == "handover":
            asking = threading.Thread(target=node.http.post, args=("/api/v1/handover",))
            asking.start()
            seconds = changeover()
            asking.join()
        else:
            if fault == "database crash":
                self.server.stop()
                self.server.start()
            else:
                wire.reset()
            done = len(self.acknowledged)
            seconds = seconds_until(lambda: len(self.acknowledged) > done + 1)
        seconds_until(lambda: sorted(n.status() for n in self.nodes) == ["serving", "standby"])
        done = len(self.acknowledged)
        seconds_until(lambda: len(self.acknowledged) > done)
        return seconds

    def owes_nothing(self) -> bool:
        """True if the neighbour has confirmed every description that was sent to it."""
        node = self.on_load()
        return bool(node and node.http.get("/api/v1/areas/NT/links").json()[0]["owed"] == 0)

    def audit(self) -> None:
        """Checks that history is whole, and that the neighbour got each train exactly once."""
        with closing(Database(self.server.url())) as database:
            journal = Journal(database)
            stored = {e.seq: {record.type for record in e.records} for e in journal.entries("NT")}
            verdict = Verification(journal, HistoryStore(journal).archives, "NT", {}).verdict()
            if verdict.fault:
                self.wrongs.append(verdict.fault)
        for seq, types in self.acknowledged:
            if not set(types) <= stored.get(seq, set()):
                self.wrongs.append(f"entry {seq} was acknowledged, and is lost")
        with closing(Database(self.neighbours_database)) as database:
            received = Counter(
                record.description
                for entry in Journal(database).entries("EA")
                for record in entry.records
                if isinstance(record, Interposed | Queued) and entry.origin.startswith("link")
            )
        for train in {*self.trains, *received}:
            if received[train] != 1 or train not in self.trains:
                self.wrongs.append(f"the neighbour got {train} {received[train]} times")
        for node in self.nodes:
            if "Traceback" in (log := node.log.read_text()):
                self.wrongs.append(log[log.index("Traceback") :][:3000])


def run(faults: int, seed: int, kinds: Sequence[str] = FAULTS) -> Result:
    """Runs trains through this many faults, and checks the outcome.

    Every kind of fault comes once in each round, in a seeded order and at seeded moments.
    """
    random, seconds = Random(seed), defaultdict(list)
    rounds = (random.sample(kinds, len(kinds)) for _ in range(faults))
    with TemporaryDirectory(prefix="describer-") as folder, ExitStack() as stack:
        rig = _ChangeoverRig(Path(folder), stack)
        jobs = rig.run_trains, rig.watch_for_two_on_load
        threads = [threading.Thread(target=job, daemon=True) for job in jobs]
        for thread in threads:
            thread.start()
        try:
            for fault in [fault for shuffled in rounds for fault in shuffled][:faults]:
                sleep(random.uniform(0.3, 0.9))
                seconds[fault].append(rig.inject(fault))
        except TimeoutError:
            logs = "\n".join(node.log.read_text()[-3000:] for node in rig.nodes)
            raise TimeoutError(f"no recovery from {fault}:\n{logs}") from None
        finally:
            rig.ending.set()
        for thread in threads:
            thread.join(60)
        seconds_until(rig.owes_nothing)
        rig.audit()
        return Result(seconds, len(rig.trains), len(rig.acknowledged), rig.wrongs)


def main() -> None:
    faults = int(sys.argv[1]) if sys.argv[1:] else 200
    seed = int(sys.argv[2]) if sys.argv[2:] else 1
    result = run(faults, seed, sys.argv[3:] or FAULTS)
    for fault, times in result.seconds.items():
        print(f"{len(times)} x {fault}: median {median(times):.2f} s, worst {max(times):.2f} s")
    print(f"{result.trains} trains, {result.acknowledged} changes, {len(result.wrongs)} wrongs")
    sys.exit("\n".join(result.wrongs) or 0)


if __name__ == "__main__":
    main()
