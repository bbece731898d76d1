"""Warns of rows that are repeated, can never fire or can fire together, and of circling ripples."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import Final

from stepping_tables.checks.ways import (
    MAX_WAYS,
    Way,
    can_hold_together,
    is_possible,
    ways_to_fire,
    ways_to_hold,
)
from stepping_tables.findings import FileReport, line_name
from stepping_tables.steps.conditions import negated, tests_in
from stepping_tables.steps.rows import Row

# These bound the work on a very large table. What lies past them is not checked.
_MAX_PATHS_TRIED: Final = 20_000
_MAX_RIVALS: Final = 50

# The ways in which each row really can fire.
RowWays = dict[Row, list[Way]]


def check_logic(rows: Sequence[Row], report: FileReport) -> None:
    ways = {row: [way for way in ways_to_fire(row) if is_possible(way)] for row in rows}
    distinct = _check_each_row(rows, ways, report)
    movers = [row for row in distinct if row.moves and ways[row]]
    _check_rivals(movers, ways, report)
    _check_lost_triggers(movers, report)
    _check_circles([row for row in movers if not row.trigger and row.target], ways, report)


def _check_each_row(rows: Sequence[Row], ways: RowWays, report: FileReport) -> list[Row]:
    """Warns of rows that repeat another or can never fire, and returns all but the repeats."""
    distinct: dict[object, Row] = {}
    for row in rows:
        trigger = frozenset(ways_to_hold(row.trigger))
        guard = frozenset(ways_to_hold(row.guard))
        effect = row.source, row.action, row.link, row.target
        first = distinct.setdefault((effect, trigger, guard), row)
        is_fully_expanded = len(trigger) < MAX_WAYS and len(guard) < MAX_WAYS
        if first is not row:
            report.warning(
                row.line, f"this row says the same as line {line_name(first.line)}: remove one"
            )
        elif not ways[row] and is_fully_expanded:
            clash = _contradiction(ways_to_fire(row)[0])
            cause = f"this row can never fire, for it needs {clash}: correct one of them"
            report.warning(row.line, cause)
    return list(distinct.values())


def _contradiction(way: Way) -> str:
    """Names two tests of an impossible way that cannot both hold."""
    test = min((test for test in way if negated(test) in way), key=str)
    return f"{test} and {negated(test)} at once"


def _check_rivals(movers: list[Row], ways: RowWays, report: FileReport) -> None:
    """Warns of two rows that could take one train from a berth to different places."""
    for rows in _by_source(movers).values():
        for one, other in combinations(rows[:_MAX_RIVALS], 2):
            if one.target == other.target or not _fire_on_the_same_change(one, other):
                continue
            if any(can_hold_together(*pair) for pair in product(ways[one], ways[other])):
                report.warning(
                    other.line,
                    f"this row and line {line_name(one.line)} can fire together, and send one "
                    f"train from {one.source} two ways: "
                    "give each the route or points that tell them apart",
                )


def _check_lost_triggers(movers: list[Row], report: FileReport) -> None:
    """Warns of a ripple straight under a step from the same berth.

    That is how a track cell that was merged down both rows is saved as CSV. A ripple that waits for
    a signal is meant, as at a both-way platform.
    """
    for above, row in pairwise(movers):
        is_meant = row.trigger or any(test.kind == "signal" for test in tests_in(row.guard))
        if above.trigger and not is_meant and above.source == row.source:
            report.warning(
                row.line,
                "this row has no track or signal, so it ripples without waiting for the train: "
                f"if it shares the trigger of line {line_name(above.line)}, write that here too",
            )


def _fire_on_the_same_change(one: Row, other: Row) -> bool:
    """Whether the rows' triggers share a test, or both rows are ripples."""
    first, second = (frozenset().union(*ways_to_hold(row.trigger)) for row in (one, other))
    return bool(first & second) or not (first or second)


def _check_circles(ripples: list[Row], ways: RowWays, report: FileReport) -> None:
    for circle in dict.fromkeys(_circles(ripples, ways)):
        first = circle[0]
        lines = ", ".join(line_name(row.line) for row in circle)
        berths = " > ".join(row.source for row in (*circle, first))
        report.warning(
            first.line,
            f"the ripples on lines {lines} can go round in a circle, {berths}: "
            "give one a trigger, or a condition that rules out the others",
        )


def _circles(ripples: list[Row], ways: RowWays) -> Iterator[tuple[Row, ...]]:
    """Yields chains of ripples that can all hold at once, and lead back to where they began.

    Each starts at its earliest row in the table. One circle may be yielded more than once.
    """
    ripples_from = _by_source(ripples)
    # The berths change as a description goes round, so only the inputs must hold throughout.
    input_ways = {row: [_without_berths(way) for way in ways[row]] for row in ripples}
    # Chains that are still to be followed, each with what it needs of the inputs.
    paths = [([row], way) for row in ripples for way in input_ways[row]]
    for _ in range(_MAX_PATHS_TRIED):
        if not paths:
            return
        path, needs = paths.pop()
        first, last = path[0], path[-1]
        if last.target == first.source:
            yield tuple(path)
        elif all(row.source != last.target for row in path):
            paths += [
                ([*path, row], needs | way)
                for row in ripples_from[last.target]
                if row.line > first.line
                for way in input_ways[row]
                if can_hold_together(needs, way)
            ]


def _without_berths(way: Way) -> Way:
    return frozenset(test for test in way if test.kind != "berth")


def _by_source(rows: Iterable[Row]) -> defaultdict[str, list[Row]]:
    by_source = defaultdict(list)
    for row in rows:
        by_source[row.source].append(row)
    return by_source
