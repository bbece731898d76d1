"""Runs a scenario: a plain log that says what its berths should hold."""

from pathlib import Path
from typing import NamedTuple

from describer.engine.engine import Engine
from describer.messages.records import Record, Refused
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from stepping_tables.area import Area
from stepping_tables.files.times import DateOrder
from stepping_tables.findings import Finding
from stepping_tables.loading import area_folder


class ScenarioResult(NamedTuple):
    expectations: int
    faults: list[str]
    rows: set[int]  # that fired


def scenarios_in(area: str) -> list[Path]:
    paths = (area_folder(area) / "scenarios").glob("[!.~]*")
    return sorted(path for path in paths if path.suffix.lower() in (".csv", ".xlsx"))


def run_scenario(area: Area, path: Path, order: DateOrder | None) -> ScenarioResult:
    faults: list[str] = []
    doubts: list[str] = []  # told only if it fails
    records: list[Record] = []

    def note(finding: Finding) -> None:
        words = f"line {finding.line}: {finding.cause}" if finding.line else finding.cause
        (faults if finding.severity == "error" else doubts).append(words)

    engine, report, expectations = Engine(area), RecordingReport(str(path), note), 0
    for event in read_recording(path, [area], report, order):
        line = event.line
        records += (made := engine.apply(event.time, event.given))
        faults += [f"line {line}: refused: {r.reason}" for r in made if isinstance(r, Refused)]
        if report.expectation and line:
            (berth, wanted), report.expectation = report.expectation, None
            expectations += 1
            if (found := engine.berths.get(berth, "")) != wanted:
                should = f"should hold {wanted or 'nothing'}, and holds {found or 'nothing'}"
                faults.append(f"line {line}: {berth} {should}")
    while due := engine.next_tick:
        records += engine.tick(due)
    if strangers := report.passed_over["for inputs that no area names"]:
        doubts.append(f"{strangers} of its rows are for inputs that the area does not have")
    faults += doubts if faults else []
    if not (expectations or faults):
        faults.append("it has no expect rows, so it cannot fail")
    return ScenarioResult(
        expectations, faults, {row for r in records if (row := getattr(r, "row", None))}
    )
