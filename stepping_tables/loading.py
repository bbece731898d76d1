"""Reads an area's folder, and checks its files against each other."""

from collections.abc import Sequence
from pathlib import Path
from typing import Final

from stepping_tables.area import Area
from stepping_tables.berths import read_berths
from stepping_tables.bit_maps import Bit, read_bit_map
from stepping_tables.checks.completeness import check_completeness
from stepping_tables.checks.cross_references import (
    check_reporting_names,
    check_settings_names,
    check_table_names,
)
from stepping_tables.checks.link_ends import check_link_ends
from stepping_tables.checks.logic import check_logic
from stepping_tables.diagrams.builder import DiagramBuilder
from stepping_tables.diagrams.checks import check_diagram
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.files.text import read_text
from stepping_tables.findings import AreaError, FileReport, Finding
from stepping_tables.names import split_key
from stepping_tables.reporting_points import ReportingPoint, read_corpus, read_reporting, read_smart
from stepping_tables.settings.area_settings import EVERY_AREA, Settings, read_settings
from stepping_tables.steps.rows import read_rows

BUNDLED: Final = Path(__file__).parent / "bundled"
BUNDLED_NAMES: Final = ("demo", "tutorial")


def area_folder(location: Path | str) -> Path:
    """The folder meant by a path to it or to its area.toml, or by a bundled area's name."""
    path = Path(location)
    if str(location) in BUNDLED_NAMES and not path.exists():
        return BUNDLED / path
    return path.parent if path.name.lower() == "area.toml" else path


def file_in(folder: Path, name: str) -> Path | None:
    """Finds a file whatever the case of its name, as it would be found on Windows."""
    return min((path for path in folder.iterdir() if path.name.lower() == name), default=None)


def load_area(location: Path | str) -> Area:
    """The area in a folder. Raises AreaError, listing every error, if it cannot be used."""
    area, findings = check_area(location)
    if area is None:
        raise AreaError(_errors(findings))
    return area


def check_area(location: Path | str) -> tuple[Area | None, list[Finding]]:
    """Reads an area. Returns it, or None if it has an error, and every error and warning."""
    findings: list[Finding] = []
    folder = area_folder(location)
    try:
        area = _read_area(folder, findings)
    except OSError as error:
        FileReport(folder, findings).error(None, f"not an area's folder: {error.strerror}")
        area = None
    _sort(findings)
    if _errors(findings):
        return None, findings
    return area, findings


def prove_areas(locations: Sequence[str]) -> list[tuple[Area | None, list[Finding]]]:
    """Does `check_area` for each, and then checks each table's logic and the ends of the links."""
    checked = [check_area(location) for location in locations]
    sound_areas = [area for area, _ in checked if area]
    for location, (area, findings) in zip(locations, checked, strict=True):
        if area is None:
            continue
        folder = area_folder(location)
        steps_report = _report_on_sheet(folder, "steps", findings)
        check_logic(area.rows, steps_report)
        check_completeness(area, steps_report)
        check_link_ends(area, sound_areas, FileReport(folder / "area.toml", findings))
        _sort(findings)
    return checked


def _errors(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def _sort(findings: list[Finding]) -> None:
    findings.sort(key=lambda finding: (finding.file, finding.sheet, finding.line or 0))


def _read_area(folder: Path, findings: list[Finding]) -> Area | None:
    """Reads every file, going on past errors. It returns None only if there are no settings."""
    settings = None
    if path := file_in(folder, "area.toml"):
        settings = read_settings(path, FileReport(path, findings))
    else:
        FileReport(folder, findings).error(None, "there is no area.toml in this folder")
    steps = _sheet_in(folder, "steps", findings)
    steps_report = FileReport(steps or folder, findings)
    rows = list(read_rows(steps, steps_report)) if steps else []
    berths = {}
    if path := _sheet_in(folder, "berths", findings):
        berths = read_berths(path, FileReport(path, findings))
    if settings is None:
        return None
    if settings.follows and steps:
        steps_report.warning(None, 'the table is not used, because mode is "follow"')
        rows = []
    elif not (settings.follows or steps):
        steps_report.warning(None, "there is no steps.csv, so nothing will step")
    bits: tuple[Bit, ...] = ()
    if settings.bit_map:
        bits = read_bit_map(settings.bit_map, FileReport(settings.bit_map, findings))
    reporting = _read_reporting_points(folder, settings, findings)
    area = Area(settings, rows, berths, bits, reporting=reporting)
    check_reporting_names(area, _report_on_sheet(folder, "reporting", findings))
    check_settings_names(area, FileReport(folder / "area.toml", findings))
    check_table_names(area, berths, steps_report)
    if path := file_in(folder, "diagram.txt"):
        return _with_diagram(area, path, FileReport(path, findings))
    return area


def _sheet_in(folder: Path, stem: str, findings: list[Finding]) -> Path | None:
    """Finds a sheet, which may be CSV or a workbook. It is an error to have both."""
    text, workbook = (file_in(folder, f"{stem}.{suffix}") for suffix in ("csv", "xlsx"))
    if text and workbook:
        FileReport(workbook, findings).error(
            None, f"there is {text.name} too: keep only one of them"
        )
    return text or workbook


def _report_on_sheet(folder: Path, stem: str, findings: list[Finding]) -> FileReport:
    """A report on a sheet that has already been read, or on the folder if it has no such sheet."""
    return FileReport(_sheet_in(folder, stem, findings=[]) or folder, findings)


def _read_reporting_points(
    folder: Path, settings: Settings, findings: list[Finding]
) -> list[ReportingPoint]:
    points: list[ReportingPoint] = []
    if path := _sheet_in(folder, "reporting", findings):
        points += read_reporting(path, FileReport(path, findings))
    if settings.smart:
        corpus = {}
        if settings.corpus:
            corpus = read_corpus(settings.corpus, FileReport(settings.corpus, findings))
        report = FileReport(settings.smart, findings)
        wanted_area = None if settings.id == EVERY_AREA else settings.id
        from_smart = list(read_smart(settings.smart, wanted_area, corpus, report))
        if not from_smart:
            report.warning(None, f"it has no rows for the area {settings.id}")
        points += from_smart
    return points


def _with_diagram(area: Area, path: Path, report: FileReport) -> Area:
    """Makes the area again with its drawn diagram, which needs the area's routes to be built."""
    sketch = read_sketch(read_text(path, report) or "", report)
    routes = [name for kind, name in map(split_key, area.inputs) if kind == "route"]
    diagram = DiagramBuilder(sketch, report).build(routes)
    # Against a table that was not read whole, a sound picture would seem full of mistakes.
    if not area.settings.follows and not _errors(report.findings):
        check_diagram(diagram, sketch.lines, area.berths, area.rows, report)
    return Area(area.settings, area.rows, area.berths, area.bits, diagram, area.reporting)
