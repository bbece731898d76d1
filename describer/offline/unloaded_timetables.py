"""Finds the timetables in an area's folder that will not be loaded, and says how to load them."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Final

from describer.timetable.formats.detection import looks_like_timetable, read_timetable
from describer.timetable.schedules import ImportContext, TimetableError
from stepping_tables.area import Area
from stepping_tables.findings import FileReport, Finding

# So that a check stays quick: how many files are looked at in a folder, and how large a file
# that the settings name may be if it is to be read through.
MAX_FILES: Final = 100
MAX_READ_BYTES: Final = 256 * 1024

_OWN_SHEETS: Final = ("steps", "berths", "reporting")
_FOLDER_NAMES: Final = ("timetable", "timetables", "wtt")
_MAX_FAULTS: Final = 10  # told of each file


def timetable_findings(folder: Path, area: Area) -> list[Finding]:
    """Warns of each timetable in the folder that nothing loads, and of faults in those named."""
    named = area.settings.timetable.files
    findings = [fault for path in named or () for fault in _faults_in(path, area)]
    if named and not area.has_timetable_work:
        FileReport(folder / "area.toml", findings).warning(
            None, "the timetable will not be used until there is a reporting.csv"
        )
    return findings + unloaded_timetables(folder, area)


def own_timetables(area: Area) -> list[Path]:
    """The timetables that an area's settings name, and those in the folder that it watches."""
    settings = area.settings.timetable
    watched = _listing(settings.watch) if settings.watch else []
    return [*(settings.files or ()), *filter(looks_like_timetable, watched)]


def unloaded_timetables(folder: Path, area: Area) -> list[Finding]:
    """Warns of each timetable in the folder that nothing loads."""
    named = area.settings.timetable.files
    findings: list[Finding] = []
    for path in _unloaded(folder, area) if named != () else ():  # () means imported by hand
        names = [_name_in(folder, each) for each in (*(named or ()), path)]
        advice = (
            "nothing loads this timetable. To keep it loaded, put "
            f"files = {json.dumps(names, ensure_ascii=False)} under [timetable] in area.toml"
        )
        if not named:
            advice += f". Or load it once with `{_command(path, area)}`, and put files = [] there"
        FileReport(path, findings).warning(None, advice)
    return findings


def _unloaded(folder: Path, area: Area) -> Iterator[Path]:
    settings = area.settings
    in_use = [settings.bit_map, settings.smart, settings.corpus, *(settings.timetable.files or ())]
    known = {path.resolve() for path in in_use if path}
    watched = settings.timetable.watch and settings.timetable.watch.resolve()
    paths = [path for path in _listing(folder) if path.stem.lower() not in _OWN_SHEETS]
    for inner in [path for path in paths if path.name.lower() in _FOLDER_NAMES]:
        if inner.resolve() not in known:
            paths += _listing(inner)
    for path in paths:
        is_watched = path.is_file() and path.parent.resolve() == watched
        if not is_watched and path.resolve() not in known and looks_like_timetable(path):
            yield path


def _listing(folder: Path) -> list[Path]:
    """A folder's files and folders, less those that are hidden or are an editor's own."""
    with suppress(OSError):
        visible = (path for path in folder.iterdir() if not path.name.startswith((".", "~")))
        return sorted(path for path in visible if path.is_file() or path.is_dir())[:MAX_FILES]
    return []


def _name_in(folder: Path, path: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _command(path: Path, area: Area) -> str:
    settings = area.settings
    file = str(path) if all(c.isalnum() or c in "/._-" for c in str(path)) else f'"{path}"'
    encoding = f" --encoding {settings.encoding}" if settings.encoding else ""
    return f"describer timetable import {file} --timezone {settings.zone.key}{encoding}"


def _faults_in(path: Path, area: Area) -> list[Finding]:
    """Reads a small timetable through. Its errors are warnings here, as the area still runs."""
    if not path.is_file() or path.stat().st_size > MAX_READ_BYTES:
        return []
    report = FileReport(path, [])
    context = ImportContext(report, area.settings.zone.key, encoding=area.settings.encoding)
    try:
        for _ in read_timetable(path, context, lambda _: None):
            pass
    except TimetableError as error:
        report.error(None, str(error))
    return [
        Finding("warning", fault.file, fault.line, f"not loaded: {fault.cause}", fault.sheet)
        if fault.severity == "error"
        else fault
        for fault in sorted(report.findings, key=lambda fault: fault.severity)[:_MAX_FAULTS]
    ]
