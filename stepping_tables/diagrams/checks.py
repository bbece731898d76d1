"""Compares a drawn diagram with the berths and the stepping table."""

from collections.abc import Mapping, Sequence

from stepping_tables.berths import Berth
from stepping_tables.diagrams.breaks import breaks_in
from stepping_tables.diagrams.model import Diagram, Heading
from stepping_tables.findings import FileReport, Hints, line_name, nearest
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row, tests_of


def check_diagram(
    diagram: Diagram,
    lines: Sequence[int],
    berths: Mapping[str, Berth],
    rows: Sequence[Row],
    report: FileReport,
) -> None:
    """Reports where the picture and the area disagree. `lines` gives each row's line number."""
    _check_berths(diagram, lines, berths, report)
    _check_inputs(diagram, rows, report)
    if not breaks_in(
        diagram
    ):  # each has had its warning, and would give one for every step over it
        _check_paths(diagram, lines, rows, report)


def _check_berths(
    diagram: Diagram, lines: Sequence[int], berths: Mapping[str, Berth], report: FileReport
) -> None:
    shown: set[str | None] = set()
    hints = Hints()
    for window in diagram.windows:
        at = lines[window.y], window.x
        berth = berths.get(window.berth)
        if berth is None:
            hint = hints.for_word(window.berth, berths)
            if hint:  # which says all that there is to say of the berth that was meant
                shown.add(nearest(window.berth, berths, 0))
            report.error_at(*at, f"the area has no berth {window.berth}{hint}")
        elif window.position > 1 and berth.role != "entry":
            cause = f"{berth.name} has no queue: give it the role entry in berths.csv"
            report.error_at(*at, cause)
        elif berth.blind:
            report.warning_at(*at, f"{berth.name} is drawn, but berths.csv says that it is blind")
        elif window.position == 1:
            shown.add(berth.name)
    for berth in berths.values():
        if not berth.blind and berth.name not in shown:
            report.warning(None, f"berth {berth.name} is not drawn: draw it, or make it blind")


def _check_inputs(diagram: Diagram, rows: Sequence[Row], report: FileReport) -> None:
    drawn = set(diagram.inputs())
    used = {(test.kind, test.name) for row in rows for test in tests_of(row)}
    unused = drawn - used
    hints = {kind: Hints() for kind, _ in used}
    for kind, name in sorted(used - drawn):
        if kind == "route":
            report.warning(
                None, f"route {name} has no signal: add a line 'route {name} from SIGNAL'"
            )
        elif kind not in ("berth", "alarm"):
            hint = hints[kind].for_word(name, (other for each, other in unused if each == kind))
            report.warning(None, f"the table uses {kind} {name}, which is not drawn{hint}")


def _check_paths(
    diagram: Diagram, lines: Sequence[int], rows: Sequence[Row], report: FileReport
) -> None:
    """Warns of a step, triggered by a track, to a berth that no train could run to."""
    piece_under = diagram.pieces_under_berths()
    reachable_from: dict[str, set[int]] = {}
    for row in rows:
        by_track = any(test.kind == "track" for test in tests_in(row.trigger))
        both_in_track = row.source in piece_under and row.target in piece_under
        if not (row.action is Action.STEP and by_track and both_in_track):
            continue
        start = piece_under[row.source]
        if row.source not in reachable_from:
            reachable_from[row.source] = _reachable(diagram, start)
        if piece_under[row.target] not in reachable_from[row.source]:
            report.warning_at(
                lines[diagram.pieces[start].y],
                diagram.pieces[start].x,
                f"line {line_name(row.line)} of the table steps {row.source} to {row.target}, "
                "but no track leads there",
            )


def _reachable(diagram: Diagram, start: int) -> set[int]:
    """The pieces that a train could run to from one piece, either way but without reversing."""
    ahead = [Heading(start, "left"), Heading(start, "right")]
    seen = set(ahead)
    while ahead:
        onward = set(diagram.onward(ahead.pop())) - seen
        seen |= onward
        ahead += onward
    return {heading.piece for heading in seen}
