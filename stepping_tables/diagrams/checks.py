"""Compares a drawn diagram with the berths and the stepping table."""

from collections.abc import Mapping, Sequence

from stepping_tables.berths import Berth
from stepping_tables.diagrams.model import Diagram
from stepping_tables.findings import FileReport, Hints, nearest
from stepping_tables.steps.rows import Row, tests_of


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


def _check_berths(
    diagram: Diagram, lines: Sequence[int], berths: Mapping[str, Berth], report: FileReport
) -> None:
    shown: set[str | None] = set()
    hints = Hints()
    for window in diagram.windows:
        if window.piece is not None:  # the area has it, and it was not drawn
            shown.add(window.berth)
            continue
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
