"""Reads an area's folder, and holds its files against each other."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from stepping_tables.area import Area
from stepping_tables.berths import read_berths
from stepping_tables.bit_maps import read_bit_map
from stepping_tables.checks import check_link_ends, prove
from stepping_tables.diagrams.builder import DiagramBuilder
from stepping_tables.diagrams.checks import check_diagram
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.files.text import read_text
from stepping_tables.findings import AreaError, FileReport, Finding, suggestion
from stepping_tables.names import key_of, split_key
from stepping_tables.reporting_points import ReportingPoint, read_corpus, read_reporting, read_smart
from stepping_tables.settings.area_settings import EVERY_AREA, Settings, read_settings
from stepping_tables.settings.feeds import ContactFeed, NetworkRailFeed
from stepping_tables.steps.rows import read_rows, tests_of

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
        raise AreaError(finding for finding in findings if finding.severity == "error")
    return area


def check_area(location: Path | str) -> tuple[Area | None, list[Finding]]:
    """The area, if it has no errors, and everything that was found."""
    findings: list[Finding] = []
    folder = area_folder(location)
    try:
        area = _read(folder, findings)
    except OSError as error:
        FileReport(folder, findings).error(None, f"not an area's folder: {error.strerror}")
        area = None
    findings.sort(key=lambda finding: (finding.file, finding.line or 0))
    return None if any(finding.severity == "error" for finding in findings) else area, findings


def prove_areas(locations: Sequence[str]) -> list[tuple[Area | None, list[Finding]]]:
    """As `check_area`, with the faults in each table's logic and between the ends of links."""
    checked = [check_area(location) for location in locations]
    sound = [(a, area_folder(at), f) for at, (a, f) in zip(locations, checked, strict=True) if a]
    for area, folder, findings in sound:
        prove(area, FileReport(_sheet_in(folder, "steps", []) or folder, findings))
    reports = [FileReport(folder / "area.toml", findings) for _, folder, findings in sound]
    check_link_ends([area for area, _, _ in sound], reports)
    for _, findings in checked:
        findings.sort(key=lambda finding: (finding.file, finding.line or 0))
    return checked


def _read(folder: Path, findings: list[Finding]) -> Area | None:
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
    bits = (
        read_bit_map(settings.bit_map, FileReport(settings.bit_map, findings))
        if settings.bit_map
        else ()
    )
    for feed in settings.feeds:
        if isinstance(feed, ContactFeed) and not settings.bit_map:
            cause = f"the {feed.name} feed needs a bit map: name its file as map, under [inputs]"
            FileReport(folder / "area.toml", findings).error(None, cause)
    area = Area(settings, rows, berths, bits, reporting=_reporting(folder, settings, findings))
    _check_timetable_names(area, folder, findings)
    _check_names(area, set(berths), steps_report)
    if path := file_in(folder, "diagram.txt"):
        return _with_diagram(area, path, FileReport(path, findings))
    return area


def _sheet_in(folder: Path, stem: str, findings: list[Finding]) -> Path | None:
    text, workbook = (file_in(folder, f"{stem}.{suffix}") for suffix in ("csv", "xlsx"))
    if text and workbook:
        FileReport(workbook, findings).error(
            None, f"there is {text.name} too: keep only one of them"
        )
    return text or workbook


def _reporting(folder: Path, settings: Settings, findings: list[Finding]) -> list[ReportingPoint]:
    points: list[ReportingPoint] = []
    if path := _sheet_in(folder, "reporting", findings):
        points += read_reporting(path, FileReport(path, findings))
    if settings.smart:
        corpus = (
            read_corpus(settings.corpus, FileReport(settings.corpus, findings))
            if settings.corpus
            else {}
        )
        report, area = (
            FileReport(settings.smart, findings),
            None if settings.id == EVERY_AREA else settings.id,
        )
        if not (smart := list(read_smart(settings.smart, area, corpus, report))):
            report.warning(None, f"it has no rows for the area {settings.id}")
        points += smart
    return points


def _check_timetable_names(area: Area, folder: Path, findings: list[Finding]) -> None:
    report = FileReport(_sheet_in(folder, "reporting", []) or folder, findings)
    for point in (point for point in area.reporting if point.file_line):
        for berth in {point.source, point.target} - {"", "STIN", "COUT"}:
            if not area.has_berth(berth):
                report.error(
                    point.file_line,
                    f"the area has no berth {berth}{suggestion(berth, area.berths)}",
                )
    settings = FileReport(folder / "area.toml", findings)
    for section in area.settings.speed_sections.values():
        for berth in sorted({section.source, section.target} - {""}):
            if not area.has_berth(berth):
                settings.error(
                    section.line, f"the area has no berth {berth}{suggestion(berth, area.berths)}"
                )
    known = {name for point in area.reporting for name in (point.location, point.name.upper())}
    for output in area.settings.outputs.values():
        for place in sorted(set(output.locations) - known):
            settings.error(
                None,
                f"the output {output.name} names {place}, which has no reporting point"
                + suggestion(place, known),
            )
    for entry in area.settings.timetable.entries:
        if entry.berth and (
            entry.berth not in area.berths or area.berths[entry.berth].role != "entry"
        ):
            cause = f"{entry.berth} is not an entry: give it that role in berths.csv"
            settings.error(entry.line, cause)


def _with_diagram(area: Area, path: Path, report: FileReport) -> Area:
    sketch = read_sketch(read_text(path, report) or "", report)
    routes = [name for kind, name in map(split_key, area.inputs) if kind == "route"]
    diagram = DiagramBuilder(sketch, report).diagram(routes)
    # Held against a table that was not read whole, a sound picture would seem full of mistakes.
    if not area.settings.follows and not any(f.severity == "error" for f in report.findings):
        check_diagram(diagram, sketch.lines, area.berths, area.rows, report)
    return Area(area.settings, area.rows, area.berths, area.bits, diagram, area.reporting)


def _check_names(area: Area, listed_berths: set[str], report: FileReport) -> None:
    links = area.settings.links
    shown = {row.link: row.target for row in reversed(area.rows)}
    only_bytes = all(
        isinstance(feed, ContactFeed | NetworkRailFeed) for feed in area.settings.feeds
    )
    mapped = {bit.key for bit in area.bits}
    known = mapped | area.derived_keys
    tested = {test.key for row in area.rows for test in tests_of(row)}
    used = listed_berths | {name for row in area.rows for name in (row.source, row.local_target)}
    for row in area.rows:
        if row.link and row.link not in links:
            hint = suggestion(row.link, links)
            report.error(row.line, f"area.toml has no link named {row.link}{hint}")
        elif row.link and links[row.link].satellite and row.target != shown[row.link]:
            cause = f"a satellite shows one list of trains, and {row.link}'s is {shown[row.link]}"
            report.error(row.line, cause)
        for name in (row.source, row.target):
            meant = name.replace("O", "0")
            if meant != name and (meant in area.berths or re.fullmatch(r"[O\d]*\d[O\d]*", name)):
                report.warning(row.line, f"berth {name} has the letter O: did you mean {meant}?")
        for test in dict.fromkeys(tests_of(row)):
            if test.kind == "berth":
                if test.name not in used:
                    report.warning(row.line, f"no row leads to or from berth {test.name}")
            elif mapped and only_bytes and test.key not in known:
                # One that no row uses is the likeliest to have been meant.
                names = {bit.name for bit in area.bits if bit.kind == test.kind}
                idle = {name for name in names if key_of(test.kind, name) not in tested}
                hint = suggestion(test.name, idle) or suggestion(test.name, names)
                report.warning(row.line, f"{test.key} is not in the bit map{hint}")
