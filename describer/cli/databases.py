"""How commands open a database for themselves, with no service."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from describer.cli.options import Dates, database_location, date_order
from describer.cli.printing import tell
from describer.errors import UserError
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from db.database import Database
    from db.timetables import Timetables
    from stepping_tables.area import Area


def _is_absent(location: str) -> bool:
    """Opening a SQLite file that is not there would make it, and hide a mistyped name."""
    from db.database import resolved

    url = resolved(location)
    return url.drivername == "sqlite" and not Path(url.database or "").exists()


@contextmanager
def opened(db: str | None, *, existing: bool = True, hint: str = "") -> "Iterator[Database]":
    from db.database import Database, StorageError

    try:
        if _is_absent(location := database_location(db)) and existing:
            raise UserError(f"there is no database at {location}{hint}")
        with closing(Database(location)) as database:
            yield database
    except StorageError as error:
        raise UserError(str(error)) from None
    except OSError as error:
        raise UserError(f"{error.filename}: {error.strerror}") from None


@contextmanager
def opened_timetables(location: str, *, existing: bool = False) -> Iterator["Timetables"]:
    from db.database import StorageError
    from db.timetables import Timetables, timetable_location

    try:
        if existing and _is_absent(location) and _is_absent(timetable_location(location)):
            raise UserError(f"there is no timetable in {location}: see describer timetable import")
        with closing(Timetables(location)) as store:
            yield store
    except StorageError as error:
        raise UserError(str(error)) from None


@contextmanager
def progress_bar(paths: Sequence[Path]) -> Iterator[Callable[[Path, int], None]]:
    if not sys.stderr.isatty():
        yield lambda path, done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        tasks = {
            p: bar.add_task(printable(p.name), total=p.stat().st_size) for p in paths if p.is_file()
        }
        yield lambda path, done: bar.update(tasks[path], completed=done)


@contextmanager
def temporary_timetables(
    files: Sequence[Path], areas: Sequence["Area"], dates: Dates | None
) -> Iterator["Timetables | None"]:
    """For work off line. None if there are no files."""
    if not files:
        yield None
        return
    from tempfile import TemporaryDirectory

    from describer.offline.timetable_import import ImportOptions, import_files

    options = ImportOptions(zone=areas[0].settings.zone.key, dates=date_order(dates))
    with (
        TemporaryDirectory(prefix="describer-") as folder,
        opened_timetables(f"{folder}/t.db") as store,
    ):
        with progress_bar(files) as progress:
            summaries = import_files(store, files, options, progress)
        for finding in (finding for summary in summaries for finding in summary.findings):
            tell(finding)
        yield store
