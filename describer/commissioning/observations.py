"""Boils a recording down for the learner: each step, and each change of an input with all that
held at that moment. What holds is kept as a whole number, with one bit for each fact."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Final, NamedTuple

from describer.commissioning.drafts import CLEAR_OUT
from describer.commissioning.real_describer import WINDOW, Heard, as_foreign, follow
from describer.messages.inputs import Foreign, ForeignCancel, ForeignStep, Indication, Scan
from stepping_tables.names import MARKER, STATES
from stepping_tables.settings.area_settings import DEFAULT_BOB_SECONDS, DEFAULT_GRACE_SECONDS
from stepping_tables.steps.conditions import Test

_RIPPLE_SECONDS: Final = 1

Path = tuple[str, str]


class InputChange(NamedTuple):
    seconds: float
    facts: int


class SeenStep(NamedTuple):
    seconds: float
    described: bool
    # It came as soon as its source was busy and its target was clear.
    at_once: bool


class Observations:
    def __init__(self, heard: Iterable[Heard]) -> None:
        self.facts: dict[Test, int] = {}  # each one's place
        self.steps: defaultdict[Path, list[SeenStep]] = defaultdict(list)
        self.changes: defaultdict[Test, list[InputChange]] = defaultdict(list)
        # How often each path could have rippled, and did not.
        self.waits: defaultdict[Path, int] = defaultdict(int)
        self._timeline: list[tuple[float, Test]] = []
        self._holding = 0
        self._states: dict[tuple[str, str], tuple[str, float]] = {}
        self._graced: dict[int, float] = {}
        self._berths: dict[str, str] = {}
        self._free_since: dict[Path, float] = {}
        events = as_foreign(heard)
        self._paths: defaultdict[str, set[Path]] = defaultdict(set)
        for step in (given for _, given in events if isinstance(given, ForeignStep)):
            for berth in (path := (step.source, step.target)):
                self._paths[berth].add(path)
                self._hold(Test("berth", berth, "clear"))
        for time, given in events:
            self._take(time, given)
        self._timeline.sort(key=lambda each: each[0])
        for changes in self.changes.values():
            changes.sort()

    def near(self, seconds: float) -> set[Test]:
        window = WINDOW.total_seconds()
        first = bisect_left(self._timeline, seconds - window, key=lambda each: each[0])
        last = bisect_right(self._timeline, seconds + window, key=lambda each: each[0])
        return {test for _, test in self._timeline[first:last]}

    def beside(self, berth: str) -> set[str]:
        return {berth, *(each for path in self._paths[berth] for each in path)}

    def _take(self, time: datetime, given: object) -> None:
        now = time.timestamp()
        if isinstance(given, Foreign):
            self._move(now, given)
        elif isinstance(given, Scan):
            changed = [test for each in given.indications if (test := self._indicate(now, each))]
            self._graced = {fact: until for fact, until in self._graced.items() if until >= now}
            facts = self._holding | sum(self._graced)
            for test in () if given.refresh else changed:
                self.changes[test].append(InputChange(now, facts))
                self._timeline.append((now, test))

    def _indicate(self, now: float, heard: Indication) -> Test | None:
        """The change, unless it is no news or a bob."""
        kind, name, state = heard.kind, heard.name, heard.state
        was, since = self._states.get((kind, name), (None, 0.0))
        if state == was:
            return None
        self._hold(test := Test(kind, name, state))
        if was == STATES[kind][0] and kind != "points":
            self._graced[self._fact(Test(kind, name, was))] = now + DEFAULT_GRACE_SECONDS
        self._states[kind, name] = state, now if was else 0
        is_bob = state == "occupied" and now - since < DEFAULT_BOB_SECONDS
        return test if was in STATES[kind] and state in STATES[kind] and not is_bob else None

    def _move(self, now: float, move: Foreign) -> None:
        if isinstance(move, ForeignStep):
            path, touched = (move.source, move.target), [move.source, move.target]
            at_once = now - self._free_since.get(path, 0) <= _RIPPLE_SECONDS
            described = move.description != MARKER or move.source in self._berths
            self.steps[path].append(SeenStep(now, described, at_once))
        else:
            touched = [move.berth]
            if isinstance(move, ForeignCancel):
                self.steps[move.berth, CLEAR_OUT].append(SeenStep(now, True, False))
        follow(self._berths, move)
        for berth in touched:
            self._hold(Test("berth", berth, "busy" if berth in self._berths else "clear"))
            for path in self._paths[berth]:
                if path[0] in self._berths and path[1] not in self._berths:
                    self._free_since.setdefault(path, now)
                elif now - self._free_since.pop(path, now) > _RIPPLE_SECONDS:
                    self.waits[path] += 1

    def _hold(self, test: Test) -> None:
        for state in STATES[test.kind]:
            self._holding &= ~self._fact(Test(test.kind, test.name, state))
        if test.state in STATES[test.kind]:
            self._holding |= self._fact(test)

    def _fact(self, test: Test) -> int:
        return 1 << self.facts.setdefault(test, len(self.facts))
