"""Runs a scenario: a plain log that says what its berths should hold."""

from pathlib import Path
from typing import NamedTuple

from describer.engine.engine import Engine
from describer.messages.records import Record, Refused
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from drivers.recordings.plain_log import FOR_UNKNOWN_INPUTS
from stepping_tables.area import Area
from stepping_tables.files.times import DateOrder
from stepping_tables.findings import Finding, line_name
from stepping_tables.loading import area_folder


class ScenarioResult(NamedTuple):
    """How one scenario went. It passed if there are no faults."""

    expectations: int
    faults: list[str]
    rows_fired: set[int]  # by their lines in the table


def scenarios_in(area: str) -> list[Path]:
    """Lists the logs in an area's scenarios folder, without hidden files and Excel's lock files."""
    paths = (area_folder(area) / "scenarios").glob("[!.~]*")
    return sorted(path for path in paths if path.suffix.lower() in (".csv", ".xlsx"))


def run_scenario(
    area: Area, path: Path, order: DateOrder | None, encoding: str | None = None
) -> ScenarioResult:
    """Runs a scenario on a new engine.

    It fails if a row cannot be read, a command is refused, an expectation is wrong, or it expects
    nothing. Warnings do not fail it, but they are listed after any faults, which they may explain.
    """
    faults: list[str] = []
    warnings: list[str] = []

    def note(finding: Finding) -> None:
        words = f"line {finding.line}: {finding.cause}" if finding.line else finding.cause
        (faults if finding.severity == "error" else warnings).append(words)

    engine = Engine(area)
    report = RecordingReport(str(path), note)
    records: list[Record] = []
    expectations = 0
    for event in read_recording(path, [area], report, order, encoding):
        line = event.line and line_name(event.line)
        made = engine.apply(event.time, event.given)
        records += made
        faults += [f"line {line}: refused: {r.reason}" for r in made if isinstance(r, Refused)]
        # The scans that come before an `expect` row have no line; the row's own event has one.
        if report.expectation and line:
            berth, wanted = report.expectation
            report.expectation = None
            expectations += 1
            if (found := engine.berths.get(berth, "")) != wanted:
                should = f"should hold {wanted or 'nothing'}, and holds {found or 'nothing'}"
                faults.append(f"line {line}: {berth} {should}")
    while due := engine.next_tick:
        records += engine.tick(due)
    if unknown := report.passed_over[FOR_UNKNOWN_INPUTS]:
        warnings.append(f"{unknown} of its rows are for inputs that the area does not have")
    if faults:
        faults += warnings
    elif not expectations:
        faults.append("it has no expect rows, so it cannot fail")
    rows_fired = {row for record in records if (row := getattr(record, "row", None))}
    return ScenarioResult(expectations, faults, rows_fired)
