"""Holds a table against its drawing: moves that no row covers, and rows that no train can make."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Final

from stepping_tables.area import Area
from stepping_tables.checks.impossible_rows import is_impossible, why_impossible
from stepping_tables.checks.rows_on_plan import RowsOnPlan
from stepping_tables.checks.uncovered_moves import Uncovered, uncovered_moves
from stepping_tables.diagrams.breaks import breaks_in
from stepping_tables.findings import FileReport, counted, some_of
from stepping_tables.names import key_of
from stepping_tables.plan.moves import Move
from stepping_tables.plan.signalling import Signalling
from stepping_tables.steps.rows import Row, tests_of

MAX_WARNINGS: Final = 20  # of each kind
_MAX_ROWS_SUGGESTED: Final = 3


def check_against_plan(area: Area, steps: FileReport, diagram: FileReport) -> set[str]:
    """Warns of each disagreement.

    Returns the keys of the berths and routes that lack rows because of one, and so need no warning
    of their own.
    """
    signalling = area.signalling
    if signalling is None or not area.rows:
        return set()
    _warn_of_doubts(signalling, diagram)
    if breaks_in(signalling.drawing.diagram):
        return set()  # each has had its warning, and would give more for every step over it
    plan = RowsOnPlan(signalling, area.rows)
    impossible = list(islice(_impossible(plan, area.rows), MAX_WARNINGS + 1))
    if impossible[MAX_WARNINGS:]:
        # The table may be for another drawing, and each search of the rails takes time.
        _warn_of_rows(plan, impossible[:MAX_WARNINGS], {}, steps)
        steps.warning(None, "and more rows that no train can make: mend these, and check again")
        return set()
    gaps = _gaps(area, plan)
    by_signal: defaultdict[str, list[Uncovered]] = defaultdict(list)
    for gap in gaps:
        by_signal[gap.move.signal].append(gap)
    _warn_of_rows(plan, impossible, by_signal, steps)
    _warn_of_moves(plan, by_signal, steps)
    keys = {key_of("berth", berth) for gap in gaps for berth in (gap.berth, gap.move.target)}
    routes = signalling.drawing.diagram.routes
    signals = {gap.move.signal for gap in gaps}
    return keys | {key_of("route", name) for name in routes if routes[name].signal in signals}


def _warn_of_doubts(signalling: Signalling, diagram: FileReport) -> None:
    mistakes = sorted({doubt for doubt in signalling.doubts if doubt.is_mistake})
    for doubt in mistakes[:MAX_WARNINGS]:
        diagram.warning(doubt.line, doubt.words)
    _count_rest([f"line {doubt.line}" for doubt in mistakes], "mistake", "at", diagram)


def _gaps(area: Area, plan: RowsOnPlan) -> list[Uncovered]:
    """The moves that want a row. One from an exit does not, for its train has already gone."""
    entries = [name for name, berth in area.berths.items() if berth.role == "entry"]
    gone = {name for name, berth in area.berths.items() if berth.shows_departed}
    return [
        gap
        for gap in uncovered_moves(plan, entries)
        if _is_seen(plan.signalling, gap.move) and gap.berth not in gone
    ]


def _is_seen(signalling: Signalling, move: Move) -> bool:
    """False if nothing that is reported shows a move, so that no row could be written for it."""
    assert move.start
    return bool(signalling.step_track(move)) or not move.start.post.is_board


def _impossible(plan: RowsOnPlan, rows: Sequence[Row]) -> Iterator[Row]:
    """One row for each line of the file that is impossible. A line with a `w` has several."""
    by_line = defaultdict(list)
    for row in rows:
        by_line[row.line].append(row)
    return (each[0] for each in by_line.values() if all(is_impossible(plan, row) for row in each))


def _warn_of_rows(
    plan: RowsOnPlan, rows: list[Row], by_signal: dict[str, list[Uncovered]], report: FileReport
) -> None:
    """Takes from `by_signal` each move that one of these rows was meant for: it is one mistake."""
    for row in rows:
        does = f"step {row.source} to {row.target}" if row.target else f"clear out {row.source}"
        cause = f"no train can {does} by this row: {why_impossible(plan, row)}"
        if meant := _take_meant(plan, row, by_signal):
            cause += f". From signal {meant[0].move.signal}, it should go "
            cause += _rows_for(plan.signalling, meant)
        report.warning(row.line, cause)


def _take_meant(
    plan: RowsOnPlan, row: Row, by_signal: dict[str, list[Uncovered]]
) -> list[Uncovered]:
    """The moves from a row's berth that have its target, or else its track."""
    tracks = {test.name for test in tests_of(row) if test.kind == "track"}
    for stand in plan.ways.stands_of.get(row.source, ()):
        gaps = by_signal.get(stand.signal, [])
        own = [gap for gap in gaps if gap.berth == row.source]
        meant = [gap for gap in own if gap.move.target == row.target]
        if meant := meant or [gap for gap in own if tracks.intersection(gap.move.tracks)]:
            by_signal[stand.signal] = [gap for gap in gaps if gap not in meant]
            return meant
    return []


def _warn_of_moves(
    plan: RowsOnPlan, by_signal: dict[str, list[Uncovered]], report: FileReport
) -> None:
    signals = [signal for signal, gaps in by_signal.items() if gaps]
    for signal in signals[:MAX_WARNINGS]:
        gaps = by_signal[signal]
        ends = some_of(list(dict.fromkeys(map(_end_of, gaps))))
        beside = plan.rows_from.get(gaps[0].berth)
        report.warning(
            beside[0].line if beside else None,
            f"no row covers the move from signal {signal} to {ends}: "
            f"add one {_rows_for(plan.signalling, gaps)}",
        )
    _count_rest(signals, "signal", "with a move that no row covers:", report)


def _count_rest(names: list[str], noun: str, words: str, report: FileReport) -> None:
    if rest := names[MAX_WARNINGS:]:
        report.warning(None, f"and {counted(len(rest), f'more {noun}')} {words} {some_of(rest)}")


def _end_of(gap: Uncovered) -> str:
    move = gap.move
    if move.end and move.ends_at == "signal":
        return f"signal {move.end.signal}"
    end = "the buffer stop" if move.ends_at == "buffer" else "the edge"
    return f"{end} at {move.target}" if move.target else end


def _rows_for(signalling: Signalling, gaps: list[Uncovered]) -> str:
    rows = list(dict.fromkeys(_row_for(signalling, gap) for gap in gaps))
    more = len(rows) - _MAX_ROWS_SUGGESTED
    return "; and ".join(rows[:_MAX_ROWS_SUGGESTED]) + (f"; and {more} more" if more > 0 else "")


def _row_for(signalling: Signalling, gap: Uncovered) -> str:
    """Says what the cells of a row that would cover a move are."""
    move = gap.move
    track = signalling.step_track(move)
    cells = [f"track {track}" if track else f"signal {move.signal} ON"]
    if move.is_by_route:
        cells.append(f"route {' OR '.join(move.routes)}")
    else:
        if signalling.needs_signal(move):
            cells.append(f"signal {move.signal}")
        if lies := signalling.telling_lies(move):
            lying = (f"{lie.points} {lie.lie.upper()}" for lie in lies)
            cells.append(f"points {' & '.join(lying)}")
    return f"from {gap.berth} to {move.target or 'CLEAR OUT'} with {', '.join(cells)}"
