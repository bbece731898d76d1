"""Checks that descriptions cross a bad line once each, and in order.

Usage: python -m benchmarks.link_faults [COUNT]
Two real engines and protocol ends run on a simulated clock. An end that is restarted keeps only
what it had committed.
"""

import sys
from collections import Counter, deque
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

from describer.engine.engine import Engine
from describer.engine.memory import Memory
from describer.link.box_end import BoxEnd
from describer.messages.commands import Acknowledge, Cancel, Transmit
from describer.messages.inputs import Input, LinkInput
from describer.messages.records import Interposed, Queued, Record, Transmitted
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import Settings
from stepping_tables.settings.links import Link
from stepping_tables.settings.serial_lines import SerialLine

TICK_SECONDS = 0.1
START = datetime(2026, 3, 2, tzinfo=UTC)


class BadLine:
    """One direction of a line. It keeps bytes in order, and spoils them in every other way."""

    def __init__(self, random: Random, faults: Counter[str]) -> None:
        self._random, self._faults = random, faults
        self._in_flight: deque[tuple[float, bytes]] = deque()
        self._recent: deque[bytes] = deque(maxlen=3)
        self._cut_until = 0.0

    def put(self, data: bytes, now: float) -> None:
        if not data or now < self._cut_until:
            return
        random, delay = self._random, 0.0
        at = random.randrange(len(data))
        weights = {
            "none": 800,
            "lost": 40,
            "damaged": 60,
            "doubled": 40,
            "replayed": 30,
            "delayed": 29,
            "cut": 1,
        }
        [fault] = random.choices(list(weights), list(weights.values()))
        self._faults[fault] += 1
        self._recent.append(data)
        match fault:
            case "lost":
                data = data[:at] + data[at + random.randint(1, 40) :]
            case "damaged":
                noise = random.randbytes(random.randint(1, 4))
                data = data[:at] + noise + data[at + len(noise) :]
            case "doubled":
                data = data[: at + random.randint(1, 40)] + data[at:]
            case "replayed":
                data += b"".join(self._recent)
            case "delayed":
                delay = random.uniform(0, 3)
            case "cut":
                self._cut_until = now + random.uniform(1, 20)
        self._in_flight += [(now, data[:at]), (now + delay, data[at:])]

    def take(self, now: float) -> bytes:
        data = b""
        while self._in_flight and self._in_flight[0][0] <= now:
            data += self._in_flight.popleft()[1]
        return data


class LinkedBox:
    """One end of the link: an engine, its protocol end, and the memory that it has committed."""

    def __init__(self, name: str) -> None:
        link = Link("FAR", SerialLine("simulated", 115_200), accept=("0001",), stale_minutes=10_000)
        self.area = Area(Settings(name, name, ZoneInfo("UTC"), links={"FAR": link}))
        self.durable = Memory()
        self.sent: list[str] = []
        self.received: list[str] = []
        self.restart(0)

    def restart(self, now: float) -> None:
        """Starts again from what was committed, as after a crash."""
        self.engine = Engine(self.area, self.durable.duplicate(), wired=True)
        self.end = BoxEnd(self.area.id, self.area.boundaries["FAR"], now)
        self._uncommitted: list[tuple[Input, list[Record]]] = []

    def run(self, given: Input, now: float) -> None:
        self._uncommitted.append((given, self.engine.apply(START + timedelta(seconds=now), given)))

    def commit(self, now: float) -> None:
        """Makes the inputs run so far durable, and notes the descriptions sent and received."""
        batch, self._uncommitted = self._uncommitted, []
        for given, records in batch:
            self.durable.recall(self.engine.now, records)
            for record in records:
                if isinstance(record, Transmitted):
                    self.sent.append(record.description)
                elif isinstance(record, Queued) or (
                    isinstance(record, Interposed) and record.cause == "link"
                ):
                    self.received.append(record.description)
            if isinstance(given, LinkInput):
                self.end.committed(given, now, self.durable.state)

    def act_as_signaller(self, now: float, wanted: int) -> None:
        """Sends another train, until `wanted` have gone, and clears any that has come."""
        state = self.engine.memory.state
        number = state.link("FAR").last_ref
        if number < wanted and len(state.link("FAR").owed) < 3:
            self.run(Transmit("FAR", description=f"{self.area.id}{number}", to="0001"), now)
        if state.berths:
            self.run(Cancel("0001"), now)
            self.run(Acknowledge(), now)


@dataclass
class Crossing:
    """The two boxes after a run, and how many faults of each kind the line had."""

    boxes: tuple[LinkedBox, LinkedBox]
    faults: Counter[str]

    @property
    def is_perfect(self) -> bool:
        one, other = self.boxes
        return one.sent == other.received and other.sent == one.received


def cross(count: int, seed: int) -> Crossing:
    """Sends `count` descriptions, half each way, through seeded faults and restarts."""
    random, faults = Random(seed), Counter[str]()
    boxes = LinkedBox("E"), LinkedBox("W")
    lines = BadLine(random, faults), BadLine(random, faults)
    for tick in range(count * 100):
        now = tick * TICK_SECONDS
        for box, incoming, outgoing in zip(boxes, lines, reversed(lines), strict=True):
            box.act_as_signaller(now, count // 2)
            for given in box.end.receive(incoming.take(now), now, box.durable.state):
                box.run(given, now)
            # Before the commit, or between the commit and the check-back.
            if (crash := random.random()) >= 0.001:
                box.commit(now)
            if crash < 0.002:
                faults["restarts"] += 1
                box.restart(now)
            data, inputs = box.end.poll(now, box.durable.state)
            outgoing.put(data, now)
            for given in inputs:
                box.run(given, now)
        if all(len(b.sent) == count // 2 and not b.durable.state.link("FAR").owed for b in boxes):
            break
    del faults["none"]
    return Crossing(boxes, faults)


def main() -> int:
    crossing = cross(int(sys.argv[1]) if sys.argv[1:] else 100_000, seed=1)
    received = sum(len(box.received) for box in crossing.boxes)
    verdict = "each once, in order" if crossing.is_perfect else "NOT AS THEY WERE SENT"
    print(f"{received:,} descriptions, {verdict}, through {dict(crossing.faults)}")
    return 0 if crossing.is_perfect else 1


if __name__ == "__main__":
    sys.exit(main())
