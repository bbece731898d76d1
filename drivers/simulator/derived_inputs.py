"""Finds what to report for a drawn input that the area works out from others."""

from collections.abc import Iterator

from drivers.simulator.model import Reported
from stepping_tables.area import Area
from stepping_tables.checks.ways import is_possible, ways_to_hold
from stepping_tables.names import STATES, UNDETECTED, UNKNOWN, key_of, split_key


def sources_of(area: Area) -> Iterator[tuple[Reported, tuple[Reported, ...]]]:
    """Each state of each derived input, such as a signal with two heads, with its sources' states.

    One derived from drawn inputs of another kind, as a route may be, is left to follow them.
    """
    if not area.settings.derived:
        return  # and an area with no drawing need not be laid out
    drawn = {key_of(kind, name) for kind, name in area.diagram.inputs()}
    for derived in area.settings.derived:
        if any(split_key(key)[0] != derived.kind for key in drawn & derived.sources):
            continue
        for state, condition in zip(
            STATES[derived.kind], (derived.when, derived.unless), strict=True
        ):
            tests = next(filter(is_possible, ways_to_hold(condition)), frozenset())
            states = sorted((test.kind, test.name, test.state) for test in tests)
            yield (derived.kind, derived.name, state), tuple(states)
        unknown = tuple((*split_key(key), UNKNOWN) for key in sorted(derived.sources))
        for state in (UNKNOWN, UNDETECTED):
            yield (derived.kind, derived.name, state), unknown
