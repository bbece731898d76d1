"""Reads an area's folder, and checks its files against each other."""

from collections.abc import Sequence
from pathlib import Path
from typing import Final

from stepping_tables.area import Area
from stepping_tables.berths import read_berths
from stepping_tables.bit_maps import Bit, named_as_in, read_bit_map
from stepping_tables.checks.against_plan import check_against_plan
from stepping_tables.checks.completeness import check_completeness
from stepping_tables.checks.cross_references import (
    check_reporting_names,
    check_settings_names,
    check_table_names,
    sends_bytes,
)
from stepping_tables.checks.link_ends import check_link_ends
from stepping_tables.checks.logic import check_logic
from stepping_tables.checks.odd_names import check_odd_names
from stepping_tables.diagrams.checks import check_diagram
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.sketch import Sketch, read_sketch
from stepping_tables.files.text import read_text
from stepping_tables.findings import AreaError, FileReport, Finding, errors_in
from stepping_tables.names import key_of, split_key
from stepping_tables.reporting_points import ReportingPoint, read_corpus, read_reporting, read_smart
from stepping_tables.settings.area_settings import EVERY_AREA, Settings, read_settings
from stepping_tables.steps.rows import read_rows, tests_of

BUNDLED: Final = Path(__file__).parent / "bundled"
BUNDLED_NAMES: Final = ("demo", "tutorial")
RAILWAY_FILE: Final = "railway.toml"  # which only the simulator reads
_OTHER_SHEET_SUFFIXES: Final = ("xls", "xlsm", "ods", "numbers", "tsv", "txt", "csv.txt", "csv.csv")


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
        raise AreaError(errors_in(findings))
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
    if errors_in(findings):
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
        drawing_report = FileReport(file_in(folder, "diagram.txt") or folder, findings)
        explained = check_against_plan(area, steps_report, drawing_report)
        check_completeness(area, steps_report, explained)
        check_odd_names(area, steps_report)
        check_link_ends(area, sound_areas, FileReport(folder / "area.toml", findings))
        _sort(findings)
    return checked


def _sort(findings: list[Finding]) -> None:
    findings.sort(key=lambda finding: (finding.file, finding.sheet, finding.line or 0))


def _read_area(folder: Path, findings: list[Finding]) -> Area | None:
    """Reads every file, going on past errors. It returns None only if there are no settings."""
    settings = None
    if path := file_in(folder, "area.toml"):
        settings = read_settings(path, FileReport(path, findings))
    else:
        FileReport(folder, findings).error(None, "there is no area.toml in this folder")
    encoding = settings.encoding if settings else None
    bits: tuple[Bit, ...] = ()
    if settings and settings.bit_map:
        is_needed = not settings.feeds or any(map(sends_bytes, settings.feeds))
        map_report = FileReport(settings.bit_map, findings)
        bits = read_bit_map(settings.bit_map, map_report, encoding, is_needed=is_needed)
    drawing = file_in(folder, "diagram.txt")
    drawing_report = FileReport(drawing or folder, findings)
    picture = read_text(drawing, drawing_report, encoding) if drawing else None
    sketch = read_sketch(picture or "", drawing_report)
    steps = _sheet_in(folder, "steps", findings)
    steps_report = FileReport(steps or folder, findings)
    named = _named_elsewhere(settings, sketch)
    known = named | {bit.key for bit in bits}
    rows = list(read_rows(steps, steps_report, known.__contains__, encoding)) if steps else []
    named |= {key_of("track", name) for row in rows for name in row.over}
    bits = named_as_in(named | {test.key for row in rows for test in tests_of(row)}, bits)
    berths = {}
    if path := _sheet_in(folder, "berths", findings):
        berths = read_berths(path, FileReport(path, findings), encoding)
    if settings is None:
        return None
    if settings.follows and steps:
        steps_report.warning(None, 'the table is not used, because mode is "follow"')
        rows = []
    elif not (settings.follows or steps):
        steps_report.warning(None, "there is no steps.csv, so nothing will step")
    elif steps and not (rows or errors_in(findings)):
        steps_report.warning(None, "the table has no rows, so nothing will step")
    reporting = _read_reporting_points(folder, settings, findings)
    area = Area(settings, rows, berths, bits, reporting=reporting)
    check_reporting_names(area, _report_on_sheet(folder, "reporting", findings))
    check_settings_names(area, FileReport(folder / "area.toml", findings))
    check_table_names(area, berths, steps_report)
    return _with_diagram(area, sketch, drawing_report) if drawing else area


def _named_elsewhere(settings: Settings | None, sketch: Sketch) -> set[str]:
    """The keys of the inputs that the settings and the diagram name."""
    keys = {key_of("track", name.text) for name in sketch.tracks}
    keys |= {key_of("points", name.text) for name, _ in sketch.points}
    keys |= {key_of("signal", name.text) for name, _ in sketch.signals}
    keys |= {key_of("route", name) for name in sketch.legend.routes}
    if settings:
        keys |= {derived.key for derived in settings.derived}
        keys |= {key for feed in settings.feeds for key in feed.named_inputs}
    return keys


def _sheet_in(folder: Path, stem: str, findings: list[Finding]) -> Path | None:
    """Finds a sheet, which may be CSV or a workbook. It is an error to have both."""
    text, workbook = (file_in(folder, f"{stem}.{suffix}") for suffix in ("csv", "xlsx"))
    if text and workbook:
        FileReport(workbook, findings).error(
            None, f"there is {text.name} too: keep only one of them"
        )
    if not (text or workbook):
        for path in folder.iterdir():
            name, _, suffix = path.name.lower().partition(".")
            if name == stem and suffix in _OTHER_SHEET_SUFFIXES:
                cause = f"this file is not read: save it as {stem}.csv or {stem}.xlsx"
                FileReport(path, findings).warning(None, cause)
    return text or workbook


def _report_on_sheet(folder: Path, stem: str, findings: list[Finding]) -> FileReport:
    """A report on a sheet that has already been read, or on the folder if it has no such sheet."""
    return FileReport(_sheet_in(folder, stem, findings=[]) or folder, findings)


def _read_reporting_points(
    folder: Path, settings: Settings, findings: list[Finding]
) -> list[ReportingPoint]:
    points: list[ReportingPoint] = []
    if path := _sheet_in(folder, "reporting", findings):
        points += read_reporting(path, FileReport(path, findings), settings.encoding)
    if settings.smart:
        corpus = {}
        if settings.corpus:
            corpus = read_corpus(
                settings.corpus, FileReport(settings.corpus, findings), settings.encoding
            )
        report = FileReport(settings.smart, findings)
        wanted_area = None if settings.id == EVERY_AREA else settings.id
        from_smart = list(
            read_smart(settings.smart, wanted_area, corpus, report, settings.encoding)
        )
        if not from_smart:
            report.warning(None, f"it has no rows for the area {settings.id}")
        points += from_smart
    return points


def _with_diagram(area: Area, sketch: Sketch, report: FileReport) -> Area:
    """Makes the area again with its drawn diagram, which needs the area's routes to be built."""
    routes = [name for kind, name in map(split_key, area.inputs) if kind == "route"]
    drawing = Drawing.of(sketch, report, routes)
    drawn = Area(area.settings, area.rows, area.berths, area.bits, drawing, area.reporting)
    # Against a table that was not read whole, a sound picture would seem full of mistakes.
    if not area.settings.follows and not errors_in(report.findings):
        if drawn.is_drawn_for_the_panel_only:  # which need not show every input
            check_diagram(drawing.diagram, sketch.lines, area.berths, (), report)
        else:
            check_diagram(drawn.diagram, sketch.lines, area.berths, area.rows, report)
    return drawn
