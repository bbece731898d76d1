"""Loads timetable files: all of them, or none."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from db.timetables import TimetableLoader, Timetables
from describer.errors import UserError
from describer.timetable.book import Places
from describer.timetable.days import touches
from describer.timetable.formats.detection import read_timetable
from describer.timetable.schedules import Edit, ImportContext, Location, Schedule, TimetableError
from stepping_tables.area import Area
from stepping_tables.files.times import DateOrder
from stepping_tables.findings import AreaError, FileReport, Finding
from stepping_tables.settings.area_settings import DEFAULT_ZONE

MAX_FINDINGS_KEPT = 50


@dataclass(frozen=True)
class ImportOptions:
    # Keep only the trains that touch these.
    areas: Sequence[Area] = ()
    zone: str = DEFAULT_ZONE
    dates: DateOrder | None = None
    describe_by_trip_id: bool = False
    force: bool = False


@dataclass
class ImportSummary:
    file: Path
    loaded: Counter[str] | None = None  # None: it was loaded already
    skipped: Counter[str] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)


class _Report(FileReport):
    def add(self, finding: Finding) -> None:
        if sum(each.severity == finding.severity for each in self.findings) < MAX_FINDINGS_KEPT:
            super().add(finding)


def content_digest(path: Path) -> str:
    digest = hashlib.sha256()
    for each in sorted(path.glob("*.txt")) if path.is_dir() else [path]:
        with each.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def import_files(
    store: Timetables,
    paths: Sequence[Path],
    options: ImportOptions,
    progress: Callable[[Path, int], None] = lambda path, done: None,
) -> list[ImportSummary]:
    """Raises AreaError with the findings, or UserError, having loaded nothing."""
    for area in options.areas:
        if not Places(area, {}).all:
            raise UserError(f"{area.id} has no reporting points, so no train would be kept")
    summaries = [ImportSummary(path) for path in paths]
    known = dict(store.locations()) if options.areas else {}
    with store.database.writing() as connection:
        for summary in summaries:
            path = summary.file
            report = _Report(path, summary.findings)
            reading = ImportContext(
                report,
                options.zone,
                options.dates,
                options.describe_by_trip_id,
                summary.skipped,
            )
            edits = read_timetable(path, reading, partial(progress, path))
            if options.areas:
                edits = _touching(edits, options.areas, known, reading)
            loading = TimetableLoader(
                connection, partial(report.warning, None), force=options.force
            )
            try:
                summary.loaded = loading.load(path.name, _digest(path, options), edits)
            except TimetableError as error:
                report.error(None, str(error))
            if any(finding.severity == "error" for finding in summary.findings):
                raise AreaError(summary.findings)
    return summaries


def _digest(path: Path, options: ImportOptions) -> str:
    """The same file, loaded another way, is not a repeat."""
    try:
        content = content_digest(path)
    except OSError as error:
        raise TimetableError(f"cannot be read: {error.strerror}") from None
    kept = sorted(code for area in options.areas for code in Places(area, {}).all)
    way = repr((kept, options.zone, options.dates, options.describe_by_trip_id))
    return f"{content} {hashlib.sha256(way.encode()).hexdigest()[:12]}"


def _touching(
    edits: Iterable[Edit], areas: Sequence[Area], known: dict[str, Location], reading: ImportContext
) -> Iterator[Edit]:
    """One for elsewhere is kept without its calls: it may be an overlay that diverts a train."""
    codes: set[str] | None = None
    for edit in edits:
        if isinstance(edit, Location):
            known[edit.code], codes = edit, None
        elif isinstance(edit, Schedule) and edit.stops:
            codes = codes or set().union(*(Places(area, known).all for area in areas))
            if not touches(edit, codes):
                reading.skip("schedules that do not touch the area")
                edit = edit._replace(stops="")
        yield edit
