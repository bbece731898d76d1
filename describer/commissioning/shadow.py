"""Runs a table beside the describer that made a recording, and compares their steps."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Literal, NamedTuple

from describer.commissioning.real_describer import OUT_OF_AREA, WINDOW, Heard, as_foreign, follow
from describer.engine.engine import Engine
from describer.messages.inputs import Foreign, ForeignStep, Written
from describer.messages.records import Cancelled, Interposed, Record, Stepped
from stepping_tables.area import Area
from stepping_tables.names import MARKER

Verdict = Literal["matched", "missed", "extra"]


class Step(NamedTuple):
    time: datetime
    source: str
    target: str
    description: str
    row: int | None
    is_ours: bool

    def is_like(self, other: "Step") -> bool:
        same_train = self.description == other.description or MARKER in (
            self.description,
            other.description,
        )
        return self[1:3] == other[1:3] and same_train and self.is_ours != other.is_ours


class Shadow:
    def __init__(self, area: Area) -> None:
        # By row, source and target. The row is None for a step that no row makes.
        self.counts: defaultdict[tuple[int | None, str, str], Counter[Verdict]] = defaultdict(
            Counter
        )
        self.differences: list[tuple[Verdict, Step]] = []
        self._area, self._engine = area, Engine(area)
        self._rows = {
            (r.source, r.target or OUT_OF_AREA): r.line for r in area.rows[::-1] if r.moves
        }
        self._real: dict[str, str] = {}
        self._unmatched: list[Step] = []
        # When each berth that has changed may be compared: by then both have had their say.
        self._unsettled: dict[str, datetime] = {}

    @property
    def totals(self) -> dict[str, int]:
        verdicts: tuple[Verdict, ...] = ("matched", "missed", "extra")
        return {name: sum(each[name] for each in self.counts.values()) for name in verdicts}

    def run(self, heard: Iterable[Heard]) -> "Shadow":
        events = as_foreign(heard)
        for time, given in events:
            self._settle(time)
            if isinstance(given, Foreign):
                follow(self._real, given)
            if isinstance(given, ForeignStep):
                row = self._rows.get(path := (given.source, given.target))
                self._note(Step(time, *path, given.description, row, is_ours=False))
            else:
                self._take(self._engine.apply(time, given))
        for turn in (1, 2) if events else ():
            self._settle(max(time for time, _ in events) + WINDOW * 2 * turn)
        return self

    def _take(self, records: list[Record]) -> None:
        for r in records:
            if isinstance(r, Stepped):
                self._note(Step(r.time, r.source, r.to, r.description, r.row, is_ours=True))
            elif isinstance(r, Cancelled) and r.cause == "clear-out":
                self._note(Step(r.time, r.source, "", r.description, r.row, is_ours=True))
            elif isinstance(r, Interposed | Cancelled):
                berth = r.to if isinstance(r, Interposed) else r.source
                self._unsettled[berth] = r.time + WINDOW

    def _note(self, step: Step) -> None:
        """Our clear-out matches a step out of the area. With none, it is no extra step."""
        self._unsettled |= dict.fromkeys(filter(None, step[1:3]), step.time + WINDOW)
        for other in self._unmatched:
            one, two = (s._replace(target=s.target or OUT_OF_AREA) for s in (step, other))
            if one.is_like(two):
                self._unmatched.remove(other)
                self._count("matched", step if step.is_ours else other)
                return
        self._unmatched.append(step)

    def _count(self, verdict: Verdict, step: Step) -> None:
        self.counts[step.row, step.source, step.target or OUT_OF_AREA][verdict] += 1
        if verdict != "matched":
            self.differences.append((verdict, step))

    def _settle(self, now: datetime) -> None:
        if (due := self._engine.next_tick) and due <= now:
            self._take(self._engine.tick(now))
        for step in [step for step in self._unmatched if step.time + WINDOW < now]:
            self._unmatched.remove(step)
            if step.target:
                self._count("extra" if step.is_ours else "missed", step)
        for berth in [berth for berth, due in self._unsettled.items() if due < now]:
            del self._unsettled[berth]
            if berth in self._area.berths:
                self._take_up(berth)

    def _take_up(self, berth: str) -> None:
        """Written straight in, so that no ripple undoes it."""
        engine, real = self._engine, self._real.get(berth)
        state, head = engine.memory.state, (engine.now, self._area.id, berth)
        ours = state.berths.get(berth)
        record: Interposed | Cancelled
        if real and not (ours and ours.description == real):
            record = Interposed(*head, "followed", description=real, train=state.last_train + 1)
        elif ours and not real:
            record = Cancelled(*head, "followed", description=ours.description, train=ours.train)
        else:
            return
        engine.apply(engine.now, Written(record))
