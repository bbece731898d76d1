"""Learns the rules that would have made the steps in a recording.

For each path between two berths, every change of an input near its steps is tried as the trigger.
The times that it came with no such step are then ruled out, one condition at a time. The rule that
leaves fewest errors is taken, and any steps that it does not make are given another.

Sets of a trigger's changes are held as integers, with bit n standing for its nth change. The set of
the changes at which a fact held is that fact's "column".
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Final, NamedTuple

from describer.commissioning.drafts import CLEAR_OUT
from describer.commissioning.observations import BerthPath, Observations, SeenStep
from describer.commissioning.real_describer import WINDOW
from stepping_tables.names import STATES
from stepping_tables.steps.conditions import Test

_TRIGGER_KINDS: Final = ("track", "signal")
_TRIGGERS_TRIED: Final = 24
_MAX_CONDITIONS: Final = 3
_MAX_RULES_FOR_A_PATH: Final = 4

# A rule's worth is counted in steps made. A wrong step is worse than a missing one.
_EXTRA_STEP_COST: Final = 1.2
_CONDITION_COST: Final = 0.3
_LAG_COST: Final = 0.08  # for each step, and each second from its trigger
_SHARED_TRIGGER_COST: Final = 0.15  # if it triggers steps from another berth already
_USUAL_TRIGGER_BONUS: Final = 0.3  # a track becoming occupied, or a signal going on
_OWN_SIGNAL_BONUS: Final = 0.2  # an input that has the berth's name
_LIKELIER_EDGE_BONUS: Final = 0.1  # for raw bits, in place of the two above
# A path's second rule, or a later one, must be more than a coincidence.
_FURTHER_RULE_WORTH: Final = 1
# About this many steps, or fewer, are thin evidence.
_FEW_STEPS: Final = 5

# A path is a ripple if more than this share of its steps were prompt, and it seldom waited.
_RIPPLE_PROMPT_SHARE: Final = 0.8
_RIPPLE_WAITING_SHARE: Final = 0.05
# Signallers cancel too, so a clear-out needs more evidence than a step.
_CLEAR_OUT_CONFIDENCE: Final = 0.9
# How common each fact is, is judged from one change in this many.
_SAMPLE_EVERY: Final = 7


class LearntRule(NamedTuple):
    """A trigger and conditions for a path, and how well they fit the recording."""

    path: BerthPath
    trigger: Test | None  # None for a ripple
    conditions: tuple[Test, ...]
    made: frozenset[int]  # the indexes of the path's steps that it makes
    extra: int  # how many steps it would make that were not seen
    lag: float  # in seconds, of the step behind the trigger, on average

    @property
    def confidence(self) -> float:
        """The share of its steps that were right, supposing that two more had been wrong.

        One sighting therefore gives a third.
        """
        return len(self.made) / (len(self.made) + self.extra + 2)


class _Merit(NamedTuple):
    """How good a fact would be as a rule's next condition. The later fields only break ties."""

    gain: float  # in steps
    is_set_route: bool
    # On thin evidence some input or other will always seem to fit, and a berth is a safer guess.
    is_berth_on_thin_evidence: bool
    is_active_input: bool
    is_berth: bool
    rarity: int  # a route is seldom set


class Learner:
    """Finds the rules for every path that was seen.

    `raw` says that there was no bit map, so every input is given as a track, whatever it is.
    """

    def __init__(self, seen: Observations, *, raw: bool) -> None:
        self._seen = seen
        self._raw = raw
        self._columns = cache(self._columns_of)
        sample = [
            change.facts for changes in seen.changes.values() for change in changes[::_SAMPLE_EVERY]
        ]
        self._commonness = {
            fact: column.bit_count() for fact, column in self._transposed(sample).items()
        }
        # For each trigger of the rules found so far, the berths that they step from.
        self._sources_of: dict[Test, set[str]] = {}

    def rules(self) -> Iterator[tuple[BerthPath, list[LearntRule]]]:
        """Yields each path with its rules, if any. A clear-out with none is left out.

        The busiest paths go first, because they have the best claim to their triggers.
        """
        seen_steps = self._seen.steps
        for path in sorted(seen_steps, key=lambda path: -len(seen_steps[path])):
            rules = self._rules_for(path, seen_steps[path]) if path.source != path.target else []
            if path.target == CLEAR_OUT:
                rules = [rule for rule in rules if rule.confidence >= _CLEAR_OUT_CONFIDENCE]
            for rule in rules:
                if rule.trigger:
                    self._sources_of.setdefault(rule.trigger, set()).add(path.source)
            if rules or path.target != CLEAR_OUT:
                yield path, rules

    def _rules_for(self, path: BerthPath, steps: list[SeenStep]) -> list[LearntRule]:
        if ripple := self._ripple(path, steps):
            return [ripple]
        rules: list[LearntRule] = []
        unexplained = set(range(len(steps)))
        while unexplained and len(rules) < _MAX_RULES_FOR_A_PATH:
            triggers = self._likely_triggers(steps[index] for index in unexplained)
            tried = [self._rule(path, trigger, steps, unexplained) for trigger in triggers]
            best = max(tried, key=self._worth, default=None)
            if best is None or self._worth(best) <= (_FURTHER_RULE_WORTH if rules else 0):
                break
            rules.append(best)
            unexplained -= best.made
        return rules

    def _ripple(self, path: BerthPath, steps: list[SeenStep]) -> LearntRule | None:
        """Returns a rule with no trigger, if the path's steps came as soon as they could."""
        prompt = frozenset(index for index, step in enumerate(steps) if step.is_prompt)
        waits = self._seen.waits[path]
        is_usually_prompt = len(prompt) > _RIPPLE_PROMPT_SHARE * len(steps)
        if is_usually_prompt and waits <= _RIPPLE_WAITING_SHARE * len(prompt):
            return LearntRule(path, trigger=None, conditions=(), made=prompt, extra=waits, lag=0)
        return None

    def _likely_triggers(self, steps: Iterable[SeenStep]) -> list[Test]:
        """Returns the changes that came near most of the steps, and of equals the rarest."""
        near = Counter(test for step in steps for test in self._seen.changes_near(step.seconds))
        likely = sorted(
            (test for test in near if test.kind in _TRIGGER_KINDS),
            key=lambda test: (-near[test], len(self._seen.changes[test]), str(test)),
        )
        return likely[:_TRIGGERS_TRIED]

    def _worth(self, rule: LearntRule) -> float:
        """Scores a rule that has a trigger, so that the best for a path can be chosen."""
        trigger = rule.trigger
        assert trigger is not None
        source = rule.path.source
        made = len(rule.made)
        worth = made * (1 - _LAG_COST * abs(rule.lag)) - _EXTRA_STEP_COST * rule.extra
        worth -= _CONDITION_COST * len(rule.conditions)
        if self._sources_of.get(trigger, set()) - {source}:
            worth -= _SHARED_TRIGGER_COST
        if self._raw:
            # Few real feeds have tracks, so on thin evidence a bit that drops is the likelier.
            likelier_state = "occupied" if made > _FEW_STEPS else "clear"
            return worth + _LIKELIER_EDGE_BONUS if trigger.state == likelier_state else worth
        if trigger.name.lstrip("0") == source.lstrip("0"):
            worth += _OWN_SIGNAL_BONUS
        if trigger.state in ("occupied", "on"):
            worth += _USUAL_TRIGGER_BONUS
        return worth

    def _rule(
        self, path: BerthPath, trigger: Test, steps: list[SeenStep], unexplained: set[int]
    ) -> LearntRule:
        """Builds the best rule with this trigger for the steps that no other rule makes."""
        times = [change.seconds for change in self._seen.changes[trigger]]
        step_at = _pair_with_steps(times, steps)
        # The changes at which the rule should fire, and those at which it should not.
        wanted = _bit_set(change for change, step in step_at.items() if step in unexplained)
        every_change = (1 << len(times)) - 1
        unwanted = every_change & ~_bit_set(step_at)
        # The step may have been heard before its trigger, and so have emptied its berth already.
        # At a change that has a step, it is therefore the step that says if the source was busy.
        source_busy = Test("berth", path.source, "busy")
        when_busy = self._columns(trigger).get(source_busy, 0) & unwanted
        when_busy |= _bit_set(change for change, step in step_at.items() if steps[step].described)
        candidates = self._candidate_conditions(path, trigger)
        if path.target == CLEAR_OUT:
            unwanted &= when_busy  # from an empty berth it does nothing
        else:
            candidates[source_busy] = when_busy
        conditions: list[Test] = []
        while unwanted and len(conditions) < _MAX_CONDITIONS:
            if (fact := self._best_condition(candidates, wanted, unwanted)) is None:
                break
            conditions.append(fact)
            wanted &= candidates[fact]
            unwanted &= candidates[fact]
        made = {change: step for change, step in step_at.items() if wanted >> change & 1}
        total_lag = sum(steps[step].seconds - times[change] for change, step in made.items())
        return LearntRule(
            path,
            trigger,
            tuple(conditions),
            made=frozenset(made.values()),
            extra=unwanted.bit_count(),
            lag=total_lag / (len(made) or 1),
        )

    def _candidate_conditions(self, path: BerthPath, trigger: Test) -> dict[Test, int]:
        """Returns the columns of all other inputs, and of the other berths beside the source."""
        berths = self._seen.berths_beside(path.source) - set(path)
        return {
            fact: column
            for fact, column in self._columns(trigger).items()
            if fact.key != trigger.key and (fact.kind != "berth" or fact.name in berths)
        }

    def _best_condition(
        self, candidates: dict[Test, int], wanted: int, unwanted: int
    ) -> Test | None:
        """Returns the fact that best parts wanted changes from unwanted, if it earns its cost."""
        best: Test | None = None
        best_merit: _Merit | None = None
        for fact, column in candidates.items():
            if wanted & column:
                merit = self._merit(fact, column, wanted, unwanted)
                if best_merit is None or merit > best_merit:
                    best, best_merit = fact, merit
        return best if best_merit and best_merit.gain > _CONDITION_COST else None

    def _merit(self, fact: Test, column: int, wanted: int, unwanted: int) -> _Merit:
        extra_steps_saved = (unwanted & ~column).bit_count()
        steps_lost = (wanted & ~column).bit_count()
        is_berth = fact.kind == "berth"
        active_state, _ = STATES[fact.kind]
        return _Merit(
            gain=_EXTRA_STEP_COST * extra_steps_saved - steps_lost,
            is_set_route=fact.kind == "route" and fact.state == "set",
            is_berth_on_thin_evidence=is_berth and wanted.bit_count() < _FEW_STEPS,
            is_active_input=not is_berth and fact.state == active_state,
            is_berth=is_berth,
            rarity=-self._commonness.get(fact, 0),
        )

    def _columns_of(self, trigger: Test) -> dict[Test, int]:
        return self._transposed([change.facts for change in self._seen.changes[trigger]])

    def _transposed(self, moments: list[int]) -> dict[Test, int]:
        """Turns the facts that held at each moment into the moments at which each fact held.

        It goes by way of binary text, which is far quicker than testing each bit in Python.
        """
        width = len(self._seen.facts)
        rows = [f"{facts:0{width}b}" for facts in reversed(moments)]
        columns = [int("".join(column), 2) for column in zip(*rows, strict=True)][::-1]
        return {
            fact: column for fact, column in zip(self._seen.facts, columns, strict=False) if column
        }


def _pair_with_steps(times: list[float], steps: list[SeenStep]) -> dict[int, int]:
    """Pairs each step with the nearest of a trigger's changes, if that is within `WINDOW`.

    Returns the index of the step, by the index of the change. A change keeps its first step.
    """
    step_at: dict[int, int] = {}
    for index, step in enumerate(steps):
        after = bisect_left(times, step.seconds)
        either_side = [change for change in (after - 1, after) if 0 <= change < len(times)]
        nearest = min(either_side, key=lambda change: abs(times[change] - step.seconds))
        if abs(times[nearest] - step.seconds) <= WINDOW.total_seconds():
            step_at.setdefault(nearest, index)
    return step_at


def _bit_set(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)
