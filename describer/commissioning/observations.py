"""Gathers the learner's evidence from a recording: each step, and each change of an input.

A fact is one state of one input or berth, such as "track KA occupied". Each change is kept with
all the facts that held just after it, as an integer that has one bit for each fact.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from operator import itemgetter
from typing import Final, NamedTuple

from describer.commissioning.drafts import CLEAR_OUT
from describer.commissioning.real_describer import WINDOW, TimedInput, apply_move, as_foreign
from describer.messages.inputs import Foreign, ForeignCancel, ForeignStep, Indication, Scan
from stepping_tables.names import MARKER, STATES
from stepping_tables.settings.area_settings import DEFAULT_BOB_SECONDS, DEFAULT_GRACE_SECONDS
from stepping_tables.steps.conditions import Test

# A step looks like a ripple if it comes this soon after it became possible.
_RIPPLE_SECONDS: Final = 1

_seconds_of = itemgetter(0)  # of an entry in the timeline


class BerthPath(NamedTuple):
    """The two ends of a step. The target of a cancel is `CLEAR_OUT`."""

    source: str
    target: str


class InputChange(NamedTuple):
    """One time that an input changed to some state, and the facts that then held."""

    seconds: float  # since 1970
    facts: int


class SeenStep(NamedTuple):
    """One time that the real describer made a step."""

    seconds: float  # since 1970
    described: bool  # it moved a description, and did not come from an empty berth
    # It came as soon as its source was busy and its target was clear.
    is_prompt: bool


class Observations:
    """The steps in a recording, by path, and the changes of its inputs, by their new states."""

    def __init__(self, heard: Iterable[TimedInput]) -> None:
        self.facts: dict[Test, int] = {}  # the number of each one's bit
        self.steps: defaultdict[BerthPath, list[SeenStep]] = defaultdict(list)
        self.changes: defaultdict[Test, list[InputChange]] = defaultdict(list)
        # How often each path could have rippled, and did not.
        self.waits: defaultdict[BerthPath, int] = defaultdict(int)
        self._timeline: list[tuple[float, Test]] = []  # every change of an input, by time
        self._facts_now = 0
        # The state of each input, by kind and name, and when it changed to that.
        self._states: dict[tuple[str, str], tuple[str, float]] = {}
        # The bits of facts that have ended but still count, as they would in the engine.
        self._grace_ends: dict[int, float] = {}
        self._berths: dict[str, str] = {}
        # Since when each path has had a busy source and a clear target.
        self._free_since: dict[BerthPath, float] = {}
        self._paths: defaultdict[str, set[BerthPath]] = defaultdict(set)  # to or from each berth
        events = as_foreign(heard)
        for step in (given for _, given in events if isinstance(given, ForeignStep)):
            path = BerthPath(step.source, step.target)
            for berth in path:
                self._paths[berth].add(path)
                self._set_fact(Test("berth", berth, "clear"))
        for time, given in events:
            self._take(time, given)
        self._timeline.sort(key=_seconds_of)
        for changes in self.changes.values():
            changes.sort()

    def changes_near(self, seconds: float) -> set[Test]:
        """Returns the changes of inputs that came within `WINDOW` of a time, on either side."""
        window = WINDOW.total_seconds()
        first = bisect_left(self._timeline, seconds - window, key=_seconds_of)
        last = bisect_right(self._timeline, seconds + window, key=_seconds_of)
        return {test for _, test in self._timeline[first:last]}

    def berths_beside(self, berth: str) -> set[str]:
        """Returns a berth, and every berth that is one step from it."""
        return {berth, *(end for path in self._paths[berth] for end in path)}

    def _take(self, time: datetime, given: object) -> None:
        now = time.timestamp()
        if isinstance(given, Foreign):
            self._move(now, given)
        elif isinstance(given, Scan):
            self._scan(now, given)

    def _scan(self, now: float, scan: Scan) -> None:
        changes = [self._indicate(now, indication) for indication in scan.indications]
        self._grace_ends = {bit: end for bit, end in self._grace_ends.items() if end >= now}
        if scan.refresh:
            return
        facts = self._facts_now | sum(self._grace_ends)
        for test in filter(None, changes):
            self.changes[test].append(InputChange(now, facts))
            self._timeline.append((now, test))

    def _indicate(self, now: float, indication: Indication) -> Test | None:
        """Takes in an input's state, and returns it if the change could have triggered a step.

        A repeat, a bob, and a change from or to unknown could not.
        """
        kind, name, state = indication.kind, indication.name, indication.state
        was, since = self._states.get((kind, name), (None, 0.0))
        if state == was:
            return None
        test = Test(kind, name, state)
        self._set_fact(test)
        active_state, _ = STATES[kind]
        if was == active_state and kind != "points":
            self._grace_ends[self._bit_for(Test(kind, name, was))] = now + DEFAULT_GRACE_SECONDS
        self._states[kind, name] = (state, now if was else 0)
        is_bob = state == "occupied" and now - since < DEFAULT_BOB_SECONDS
        return test if was in STATES[kind] and state in STATES[kind] and not is_bob else None

    def _move(self, now: float, move: Foreign) -> None:
        if isinstance(move, ForeignStep):
            path = BerthPath(move.source, move.target)
            touched = list(path)
            is_prompt = now - self._free_since.get(path, 0) <= _RIPPLE_SECONDS
            described = move.description != MARKER or move.source in self._berths
            self.steps[path].append(SeenStep(now, described, is_prompt))
        else:
            touched = [move.berth]
            if isinstance(move, ForeignCancel):
                clear_out = SeenStep(now, described=True, is_prompt=False)
                self.steps[BerthPath(move.berth, CLEAR_OUT)].append(clear_out)
        apply_move(self._berths, move)
        for berth in touched:
            self._set_fact(Test("berth", berth, "busy" if berth in self._berths else "clear"))
            for path in self._paths[berth]:
                self._note_whether_free(now, path)

    def _note_whether_free(self, now: float, path: BerthPath) -> None:
        """Notes when a ripple becomes possible, and counts a wait if it stayed so for too long."""
        if path.source in self._berths and path.target not in self._berths:
            self._free_since.setdefault(path, now)
        elif now - self._free_since.pop(path, now) > _RIPPLE_SECONDS:
            self.waits[path] += 1

    def _set_fact(self, test: Test) -> None:
        """Makes a fact hold, in place of any other state of the same input or berth."""
        for state in STATES[test.kind]:
            self._facts_now &= ~self._bit_for(Test(test.kind, test.name, state))
        if test.state in STATES[test.kind]:
            self._facts_now |= self._bit_for(test)

    def _bit_for(self, test: Test) -> int:
        return 1 << self.facts.setdefault(test, len(self.facts))
