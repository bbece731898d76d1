"""Runs a scenario: a plain log that says what its berths should hold."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from describer.offline.replay import Replay
from describer.timetable.days import ScheduleStore
from drivers.recordings.detection import read_recording
from drivers.recordings.events import Event, RecordingReport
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
    area: Area,
    path: Path,
    order: DateOrder | None,
    encoding: str | None = None,
    timetables: ScheduleStore | None = None,
) -> ScenarioResult:
    """Runs a scenario on a new engine, with the timetable at work if there is one.

    It fails if a row cannot be read, a command is refused, an expectation is wrong, or it expects
    nothing. Warnings do not fail it, but they are listed after any faults, which they may explain.
    """
    faults: list[str] = []
    warnings: list[str] = []

    def note(finding: Finding) -> None:
        words = f"line {finding.line}: {finding.cause}" if finding.line else finding.cause
        (faults if finding.severity == "error" else warnings).append(words)

    def note_refusal(finding: Finding) -> None:
        faults.append(f"line {finding.line}: {finding.cause}")

    report = RecordingReport(str(path), note)
    replay = Replay(RecordingReport(str(path), note_refusal), timetables)
    expectations = 0

    def checked(events: Iterable[Event]) -> Iterator[Event]:
        """Checks each `expect` row once its event has been applied, before the next is read."""
        nonlocal expectations
        for event in events:
            yield event
            # The scans that come before an `expect` row have no line; its own event has one.
            if report.expectation and event.line:
                berth, wanted = report.expectation
                report.expectation = None
                expectations += 1
                if (found := replay.areas[area.id].engine.berths.get(berth, "")) != wanted:
                    should = f"should hold {wanted or 'nothing'}, and holds {found or 'nothing'}"
                    faults.append(f"line {line_name(event.line)}: {berth} {should}")

    events = checked(read_recording(path, [area], report, order, encoding))
    records = [record for made in replay.run(events) for record in made]
    if unknown := report.passed_over[FOR_UNKNOWN_INPUTS]:
        warnings.append(f"{unknown} of its rows are for inputs that the area does not have")
    if faults:
        faults += warnings
    elif not expectations:
        faults.append("it has no expect rows, so it cannot fail")
    rows_fired = {row for record in records if (row := getattr(record, "row", None))}
    return ScenarioResult(expectations, faults, rows_fired)
