"""Holds a drawn diagram against the berths and the stepping table."""

from collections.abc import Mapping, Sequence

from stepping_tables.berths import Berth
from stepping_tables.diagrams.model import Diagram
from stepping_tables.findings import FileReport, suggestion
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row, tests_of


def check_diagram(
    diagram: Diagram,
    lines: Sequence[int],
    berths: Mapping[str, Berth],
    rows: Sequence[Row],
    report: FileReport,
) -> None:
    shown = set()
    for window in diagram.windows:
        line, berth = lines[window.y], berths.get(window.berth)
        if berth is None:
            hint = suggestion(window.berth, berths)
            report.error(line, f"the area has no berth {window.berth}{hint}")
        elif window.position > 1 and berth.role != "entry":
            report.error(line, f"{berth.name} has no queue: give it the role entry in berths.csv")
        elif berth.blind:
            report.warning(line, f"{berth.name} is drawn, but berths.csv says that it is blind")
        elif window.position == 1:
            shown.add(berth.name)
    for berth in berths.values():
        if not berth.blind and berth.name not in shown:
            report.warning(None, f"berth {berth.name} is not drawn: draw it, or make it blind")
    drawn = set(diagram.inputs())
    used = {(test.kind, test.name) for row in rows for test in tests_of(row)}
    for kind, name in sorted(used - drawn):
        if kind == "route":
            report.warning(
                None, f"route {name} has no signal: add a line 'route {name} from SIGNAL'"
            )
        elif kind not in ("berth", "alarm"):
            hint = suggestion(name, {n for k, n in drawn - used if k == kind})
            report.warning(None, f"the table uses {kind} {name}, which is not drawn{hint}")
    _check_paths(diagram, lines, rows, report)


def _check_paths(
    diagram: Diagram, lines: Sequence[int], rows: Sequence[Row], report: FileReport
) -> None:
    """A step on a track occupying must be to a berth that a train could run to."""
    index = {(piece.x, piece.y): at for at, piece in enumerate(diagram.pieces)}
    on_track = {
        window.berth: (index[window.x, window.y], window.y)
        for window in diagram.windows
        if (window.x, window.y) in index
    }
    reach: dict[str, set[int]] = {}
    for row in rows:
        by_track = any(test.kind == "track" for test in tests_in(row.trigger))
        if row.action is Action.STEP and by_track and {row.source, row.target} <= on_track.keys():
            start, y = on_track[row.source]
            if row.source not in reach:
                reach[row.source] = _reachable(diagram, start)
            if on_track[row.target][0] not in reach[row.source]:
                report.warning(
                    lines[y],
                    f"line {row.line} of the table steps {row.source} to {row.target}, "
                    "but no track leads there",
                )


def _reachable(diagram: Diagram, start: int) -> set[int]:
    reached = set()
    for side in ("left", "right"):
        seen, ahead = {start}, [start]
        while ahead:
            onward = set(diagram.pieces[ahead.pop()].beside(side)) - seen
            seen |= onward
            ahead += onward
        reached |= seen
    return reached
