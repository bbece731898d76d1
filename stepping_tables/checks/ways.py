"""Expands conditions into ways, so that rows can be compared without running them.

A way is a set of tests that, all holding, make a condition hold. `A AND (B OR C)` has the two ways
{A, B} and {A, C}.
"""

from itertools import islice, product
from typing import Final

from stepping_tables.steps.conditions import AnyOf, Condition, Test, negated
from stepping_tables.steps.rows import Row

# Only this many ways of a condition are looked at, for there can be exponentially many.
MAX_WAYS: Final = 256

Way = frozenset[Test]


def ways_to_hold(condition: Condition | None) -> list[Way]:
    """The ways in which a condition could hold, including any that contradict themselves."""
    if condition is None:
        return [frozenset()]
    if isinstance(condition, Test):
        return [frozenset([condition])]
    parts = [ways_to_hold(part) for part in condition.parts]
    if isinstance(condition, AnyOf):
        return [way for ways in parts for way in ways][:MAX_WAYS]
    return [frozenset().union(*choice) for choice in islice(product(*parts), MAX_WAYS)]


def ways_to_fire(row: Row) -> list[Way]:
    """The ways in which a row could fire, including any that contradict themselves."""
    implied = set()
    if not row.trigger:  # a ripple needs a train to move, and somewhere to put it
        implied.add(Test("berth", row.source, "busy"))
        if row.local_target:
            implied.add(Test("berth", row.target, "clear"))
    ways = []
    pairs = product(ways_to_hold(row.trigger), ways_to_hold(row.guard))
    for trigger, guard in islice(pairs, MAX_WAYS):
        # By grace, a signal that has just gone on still counts as off.
        graced = {test for test in guard if test.state == "off" and negated(test) in trigger}
        ways.append(trigger | (guard - graced) | implied)
    return ways


def is_possible(way: Way) -> bool:
    """False if the way needs one input or berth to be in two states at once."""
    return len({test.key for test in way}) == len(way)


def can_hold_together(one: Way, other: Way) -> bool:
    """Whether two ways could both hold for one train.

    An interlocking does not set two different routes, or clear two different signals, for it.
    """
    for state in ("set", "off"):
        first = {test for test in one if test.state == state}
        second = {test for test in other if test.state == state}
        if not (first <= second or second <= first):
            return False
    return is_possible(one | other)
