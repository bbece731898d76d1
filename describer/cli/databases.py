"""How commands open a database for themselves, with no service."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from describer.cli.options import Dates, database_location, date_order
from describer.cli.printing import print_stderr
from describer.errors import UserError
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from db.database import Database
    from db.timetables import Timetables
    from stepping_tables.area import Area


def _is_absent(location: str) -> bool:
    """Whether this is a SQLite file that does not exist.

    Opening one would create it, and so hide a mistyped name.
    """
    from db.database import resolved

    url = resolved(location)
    return url.drivername == "sqlite" and not Path(url.database or "").exists()


@contextmanager
def opened_database(
    db: str | None, *, existing: bool = True, hint: str = ""
) -> "Iterator[Database]":
    """Opens the database that `--db` names, and turns its failures into UserError.

    With `existing`, a missing file is a mistake, and `hint` is added to the message.
    """
    from db.database import Database, StorageError

    try:
        location = database_location(db)
        if _is_absent(location) and existing:
            raise UserError(f"there is no database at {location}{hint}")
        with closing(Database(location)) as database:
            yield database
    except StorageError as error:
        raise UserError(str(error)) from None
    except OSError as error:
        raise UserError(f"{error.filename}: {error.strerror}") from None


@contextmanager
def opened_timetables(location: str, *, existing: bool = False) -> Iterator["Timetables"]:
    """Opens the timetables of the database at a location, and turns failures into UserError."""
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
    """Shows a bar for each file, if there is a terminal to show it on.

    It yields a function to call with a file and the number of its bytes that have been read.
    """
    if not sys.stderr.isatty():
        yield lambda path, done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        tasks = {
            path: bar.add_task(printable(path.name), total=path.stat().st_size)
            for path in paths
            if path.is_file()
        }
        yield lambda path, done: bar.update(tasks[path], completed=done)


@contextmanager
def temporary_timetables(
    files: Sequence[Path],
    areas: Sequence["Area"],
    dates: Dates | None,
    encoding: str | None = None,
) -> Iterator["Timetables | None"]:
    """Loads `--timetable` files into a store that lasts for the block.

    With none, it loads the files that the areas' settings name. With none of those, it is None.
    """
    named = [(area, area.settings.timetable.files) for area in areas]
    batches = [(areas[0], files)] if files else [(area, paths) for area, paths in named if paths]
    if not batches:
        yield None
        return
    from tempfile import TemporaryDirectory

    from describer.offline.timetable_import import ImportOptions, import_files

    with (
        TemporaryDirectory(prefix="describer-") as folder,
        opened_timetables(f"{folder}/t.db") as store,
    ):
        for area, paths in batches:
            options = ImportOptions(
                zone=area.settings.zone.key,
                dates=date_order(dates),
                encoding=encoding or area.settings.encoding,
            )
            with progress_bar(paths) as progress:
                summaries = import_files(store, paths, options, progress)
            for summary in summaries:
                for finding in summary.findings:
                    print_stderr(finding)
        yield store
