"""Learns the rules that would have made the steps in a recording.

For each path between two berths, every change of an input near its steps is tried as the trigger.
The times that it came with no such step are then ruled out, one condition at a time. The rule that
leaves fewest errors is taken, and any steps that it does not make are given another.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Final, NamedTuple

from describer.commissioning.drafts import CLEAR_OUT
from describer.commissioning.observations import Observations, Path, SeenStep
from describer.commissioning.real_describer import WINDOW
from stepping_tables.names import STATES
from stepping_tables.steps.conditions import Test

_TRIGGERS_TRIED: Final = 24
_MAX_CONDITIONS: Final = 3
_MAX_RULES_FOR_A_PATH: Final = 4
# What each of these costs a rule, in steps. A wrong step is worse than a missing one.
_EXTRA_STEP: Final = 1.2
_CONDITION: Final = 0.3
_SECOND_OF_LAG: Final = 0.08
_SHARED_TRIGGER: Final = 0.15
# Signallers cancel too, so a clear-out needs more evidence than a step.
_SURE_CLEAR_OUT: Final = 0.9


class Rule(NamedTuple):
    path: Path
    trigger: Test | None  # None for a ripple
    conditions: tuple[Test, ...]
    made: frozenset[int]  # which of the path's steps
    extra: int
    lag: float  # of the step behind the trigger, on average

    @property
    def confidence(self) -> float:
        """Two more trials are assumed to have gone wrong, so one sighting gives a third."""
        return len(self.made) / (len(self.made) + self.extra + 2)


class Learner:
    def __init__(self, seen: Observations, *, raw: bool) -> None:
        """With `raw` bits, each is given as a track whatever it really is."""
        self._seen, self._raw = seen, raw
        self._columns = cache(self._columns_of)
        everything = [change.facts for each in seen.changes.values() for change in each[::7]]
        self._commonness = {
            fact: column.bit_count() for fact, column in self._transposed(everything).items()
        }
        self._triggers_of: dict[Test, set[str]] = {}

    def rules(self) -> Iterator[tuple[Path, list[Rule]]]:
        """The busiest paths first, for they have the best claim to their triggers."""
        for path, steps in sorted(self._seen.steps.items(), key=lambda each: -len(each[1])):
            rules = self._rules_for(path, steps) if path[0] != path[1] else []
            if path[1] == CLEAR_OUT:
                rules = [rule for rule in rules if rule.confidence >= _SURE_CLEAR_OUT]
            for rule in rules:
                if rule.trigger:
                    self._triggers_of.setdefault(rule.trigger, set()).add(path[0])
            if rules or path[1] != CLEAR_OUT:
                yield path, rules

    def _rules_for(self, path: Path, steps: list[SeenStep]) -> list[Rule]:
        prompt = frozenset(at for at, step in enumerate(steps) if step.at_once)
        waits = self._seen.waits[path]
        if len(prompt) > 0.8 * len(steps) and waits <= 0.05 * len(prompt):
            return [Rule(path, None, (), prompt, waits, 0)]
        rules: list[Rule] = []
        left = set(range(len(steps)))
        while left and len(rules) < _MAX_RULES_FOR_A_PATH:
            near = Counter(test for at in left for test in self._seen.near(steps[at].seconds))
            likely = sorted(
                filter(self._could_trigger, near),
                key=lambda test: (-near[test], len(self._seen.changes[test]), str(test)),
            )
            tried = [self._rule(path, test, steps, left) for test in likely[:_TRIGGERS_TRIED]]
            best = max(tried, key=self._worth, default=None)
            # A further row must be more than a coincidence.
            if best is None or self._worth(best) <= (1 if rules else 0):
                break
            rules.append(best)
            left -= best.made
        return rules

    def _could_trigger(self, test: Test) -> bool:
        return test.kind in ("track", "signal")

    def _worth(self, rule: Rule) -> float:
        assert rule.trigger is not None
        made = len(rule.made)
        worth = made * (1 - _SECOND_OF_LAG * abs(rule.lag)) - _EXTRA_STEP * rule.extra
        worth -= _CONDITION * len(rule.conditions)
        worth -= _SHARED_TRIGGER * bool(self._triggers_of.get(rule.trigger, set()) - {rule.path[0]})
        is_own_signal = rule.trigger.name.lstrip("0") == rule.path[0].lstrip("0")
        if self._raw:
            # Few real feeds have tracks, so on thin evidence a bit that drops is the likelier.
            rising = rule.trigger.state == "occupied"
            return worth + 0.1 * (rising == (made > 5))
        return worth + 0.2 * is_own_signal + 0.3 * (rule.trigger.state in ("occupied", "on"))

    def _rule(self, path: Path, trigger: Test, steps: list[SeenStep], left: set[int]) -> Rule:
        """Sets of the trigger's changes are whole numbers too, with a bit for each change."""
        times = [change.seconds for change in self._seen.changes[trigger]]
        paired: dict[int, int] = {}
        for at, step in enumerate(steps):
            after = bisect_left(times, step.seconds)
            beside = [n for n in (after - 1, after) if 0 <= n < len(times)]
            nearest = min(beside, key=lambda n: abs(times[n] - step.seconds))
            if abs(times[nearest] - step.seconds) <= WINDOW.total_seconds():
                paired.setdefault(nearest, at)
        wanted = sum(1 << n for n, at in paired.items() if at in left)
        unwanted = (1 << len(times)) - 1 - sum(1 << n for n in paired)
        # The step may have been heard first, and so have emptied its berth already.
        busy, columns = Test("berth", path[0], "busy"), dict(self._columns(trigger))
        described = sum(1 << n for n, at in paired.items() if steps[at].described)
        own = columns.get(busy, 0) & unwanted | described
        near = self._seen.beside(path[0]) - set(path)
        columns = {
            fact: column
            for fact, column in columns.items()
            if fact.key != trigger.key and (fact.kind != "berth" or fact.name in near)
        }
        if path[1] == CLEAR_OUT:  # from an empty berth it does nothing
            unwanted &= own
        else:
            columns[busy] = own
        conditions: list[Test] = []
        while unwanted and len(conditions) < _MAX_CONDITIONS:
            gain, fact = max(
                self._gains(columns, wanted, unwanted),
                key=lambda each: each[0],
                default=((0,), None),
            )
            if fact is None or gain[0] <= _CONDITION:
                break
            conditions.append(fact)
            wanted, unwanted = wanted & columns[fact], unwanted & columns[fact]
        made = {n: at for n, at in paired.items() if wanted >> n & 1}
        lag = sum(steps[at].seconds - times[n] for n, at in made.items()) / (len(made) or 1)
        return Rule(
            path, trigger, tuple(conditions), frozenset(made.values()), unwanted.bit_count(), lag
        )

    def _gains(
        self, columns: dict[Test, int], wanted: int, unwanted: int
    ) -> Iterator[tuple[tuple[float, ...], Test]]:
        """Between equals, what looks most like a route: it is set, and seldom so."""
        for fact, column in columns.items():
            if wanted & column:
                gain = (
                    _EXTRA_STEP * (unwanted & ~column).bit_count() - (wanted & ~column).bit_count()
                )
                is_route = fact.kind == "route" and fact.state == "set"
                is_set = fact.kind != "berth" and fact.state == STATES[fact.kind][0]
                # On thin evidence, some bit or other will always seem to tell the two apart.
                is_safe = fact.kind == "berth" and wanted.bit_count() < 5
                rarity = -self._commonness.get(fact, 0)
                yield (gain, is_route, is_safe, is_set, fact.kind == "berth", rarity), fact

    def _columns_of(self, trigger: Test) -> dict[Test, int]:
        return self._transposed([change.facts for change in self._seen.changes[trigger]])

    def _transposed(self, moments: list[int]) -> dict[Test, int]:
        """For each fact, the moments at which it held."""
        width = len(self._seen.facts)
        rows = [f"{facts:0{width}b}" for facts in reversed(moments)]
        columns = [int("".join(column), 2) for column in zip(*rows, strict=True)][::-1]
        return {
            fact: column for fact, column in zip(self._seen.facts, columns, strict=False) if column
        }
