"""Loads timetable files: all of them, or none."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Final

from db.timetables import TimetableLoader, Timetables
from describer.errors import UserError
from describer.timetable.book import Places
from describer.timetable.days import touches
from describer.timetable.formats.detection import read_timetable
from describer.timetable.schedules import Edit, ImportContext, Location, Schedule, TimetableError
from stepping_tables.area import Area
from stepping_tables.files.text import printable
from stepping_tables.files.times import DateOrder
from stepping_tables.findings import AreaError, FileReport, Finding, errors_in
from stepping_tables.settings.area_settings import DEFAULT_ZONE

MAX_FINDINGS_KEPT: Final = 50  # of each severity, for each file


@dataclass(frozen=True)
class ImportOptions:
    """How timetable files are to be read, and which of their trains to keep."""

    # Keep only the trains that touch these.
    areas: Sequence[Area] = ()
    zone: str = DEFAULT_ZONE  # of the files' times
    dates: DateOrder | None = None
    describe_by_trip_id: bool = False  # for GTFS
    force: bool = False  # load an update out of turn, or a file again
    encoding: str | None = None  # of a file that is not in Unicode


@dataclass
class ImportSummary:
    """What became of one file: counts of what was loaded and skipped, and any warnings."""

    file: Path
    loaded: Counter[str] | None = None  # None: it was loaded already
    skipped: Counter[str] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on the timetables that it replaced, or did not


class _CappedReport(FileReport):
    """A report that keeps only the first findings, for a bad file may have one on every line."""

    def add(self, finding: Finding) -> None:
        so_far = sum(kept.severity == finding.severity for kept in self.findings)
        if so_far < MAX_FINDINGS_KEPT:
            super().add(finding)


def content_digest(path: Path) -> str:
    """Hashes a file, or the text files of a GTFS folder."""
    digest = hashlib.sha256()
    for part in sorted(path.glob("*.txt")) if path.is_dir() else [path]:
        with part.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def import_files(
    store: Timetables,
    paths: Sequence[Path],
    options: ImportOptions,
    progress: Callable[[Path, int], None] = lambda path, done: None,
) -> list[ImportSummary]:
    """Loads the files in one transaction, and returns a summary of each.

    If any has an error it loads nothing, and raises AreaError with that file's findings. It raises
    UserError for an area with no reporting points. `progress` is called with a file and the number
    of its bytes that have been read.
    """
    for area in options.areas:
        if not Places(area, {}).all:
            raise UserError(f"{area.id} has no reporting points, so no train would be kept")
    summaries = [ImportSummary(path) for path in paths]
    known = dict(store.locations()) if options.areas else {}
    given: list[str] = []
    with store.database.writing() as connection:
        for summary in summaries:
            path = summary.file
            report = _CappedReport(path, summary.findings)
            context = ImportContext(
                report,
                options.zone,
                options.dates,
                options.describe_by_trip_id,
                summary.skipped,
                options.encoding,
            )
            edits = read_timetable(path, context, partial(progress, path))
            if options.areas:
                edits = _limited_to_areas(edits, options.areas, known, context)
            warn = partial(report.warning, None)
            loader = TimetableLoader(connection, warn, force=options.force, given_with=given)
            try:
                digest, name = _import_digest(path, options), _stored_name(path)
                summary.loaded = loader.load(name, digest, edits)
                summary.notes = loader.notes
                given.append(name)
            except TimetableError as error:
                report.error(None, str(error))
            if errors_in(summary.findings):
                raise AreaError(summary.findings)
    return summaries


def _import_digest(path: Path, options: ImportOptions) -> str:
    """Hashes a file with its options, so that loading it another way is not taken for a repeat."""
    try:
        content = content_digest(path)
    except OSError as error:
        raise TimetableError(f"cannot be read: {error.strerror}") from None
    kept = sorted(code for area in options.areas for code in Places(area, {}).all)
    way = repr((kept, options.zone, options.dates, options.describe_by_trip_id))
    digest = f"{content} {hashlib.sha256(way.encode()).hexdigest()[:12]}"
    return f"{digest} {options.encoding}" if options.encoding else digest


def _stored_name(path: Path) -> str:
    """The whole path of a file. If it is a link, this is the link's own."""
    absolute = Path(os.path.abspath(path))  # noqa: PTH100
    return printable(str(absolute.parent.resolve() / absolute.name))


def has_been_imported(store: Timetables, path: Path, encoding: str | None) -> bool:
    """True if a file was imported as it now is, even if it has since been replaced or removed.

    A file that is not one of a series must also have been read in this encoding.
    """
    content = content_digest(path)
    last = store.last_import_of(_stored_name(path), content)
    if last is None:
        return False
    its_content, _, *its_encoding = last.digest.split()
    may_be_read_again = encoding and last.full and not last.reference
    return its_content == content and (its_encoding == [encoding] or not may_be_read_again)


def _limited_to_areas(
    edits: Iterable[Edit], areas: Sequence[Area], known: dict[str, Location], context: ImportContext
) -> Iterator[Edit]:
    """Strips the calls from each schedule that does not touch the areas.

    The schedule itself is kept, because it may be an overlay that diverts a train away from them.
    """
    codes: set[str] | None = None
    for edit in edits:
        if isinstance(edit, Location):
            known[edit.code] = edit
            codes = None  # the new location may be one of the areas'
        elif isinstance(edit, Schedule) and edit.stops:
            codes = codes or set().union(*(Places(area, known).all for area in areas))
            if not touches(edit, codes):
                context.skip("schedules that do not touch the area")
                edit = edit._replace(stops="")
        yield edit
