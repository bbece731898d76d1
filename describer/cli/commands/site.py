"""describer reload, handover, verify, salvage, backup and restore."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from describer.cli.databases import opened_database
from describer.cli.options import (
    ArchiveFolder,
    AreaId,
    Db,
    FormatOption,
    Token,
    Url,
    database_location,
)
from describer.cli.printing import Format, print_rows, print_stderr
from describer.cli.service_client import client_for, only_area
from describer.errors import UserError
from stepping_tables.findings import counted

if TYPE_CHECKING:
    from db.backups import BackupSummary

_MAX_ENTRY_DIGITS: Final = 18  # so that the number fits the database's 64 bits


def reload(area: AreaId = None, url: Url = None, token: Token = None) -> None:
    """Have the running service take up an area's edited files. Descriptions stay."""
    from describer.messages.record_text import is_for_people, sentence

    client = client_for(url, token)
    name = only_area(client, area)
    done = client.reload(name)
    for warning in done.warnings:
        print_stderr(warning)
    for record in done.records:
        if is_for_people(record) and record.type != "indication":
            print_stderr(sentence(record))
    when = "now" if done.changed else "still"
    print_stderr(f"{name} is reloaded; table {done.table} is {when} in force")


def handover(area: AreaId = None, url: Url = None, token: Token = None) -> None:
    """Pass the load to a standby: one area, or all that the first serving node has."""
    client = client_for(url, token)
    print_stderr(f"Handed over {', '.join(client.hand_over(area))}")


def verify(
    expect: Annotated[
        list[str] | None,
        typer.Option(metavar="AREA:ENTRY:HASH", help="A head that an earlier run printed."),
    ] = None,
    db: Db = None,
    archive: ArchiveFolder = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Check that history is whole, and name the entries that are altered or missing."""
    from db.journal import Journal
    from db.verification import Verification, areas_with_history
    from describer.history.store import HistoryStore

    expected = _expected_heads(expect or [])
    with opened_database(db) as database:
        journal = Journal(database)
        archives = HistoryStore(journal, archive).archives
        verdicts = [
            Verification(journal, archives, area, expected.get(area, {})).verdict()
            for area in sorted({*areas_with_history(journal), *expected})
        ]
    rows = [
        {
            "area": verdict.area,
            "state": "BROKEN" if verdict.fault else "sound",
            "entries": verdict.entries,
            "head": None if verdict.fault else f"{verdict.area}:{verdict.entries}:{verdict.head}",
            "fault": verdict.fault,
        }
        for verdict in verdicts
    ]
    print_rows(rows, ("area", "state", "entries", "head", "fault"), form)
    if any(verdict.fault for verdict in verdicts):
        raise typer.Exit(1)


def salvage(
    area: Annotated[str, typer.Argument(help="The id of the area that will not start.")],
    db: Db = None,
    archive: ArchiveFolder = None,
) -> None:
    """Let an area start without what is damaged or lost. No history is deleted."""
    from db import salvage as salvaging
    from db.claims import claimed
    from db.journal import Journal
    from db.leases import Leases
    from db.rebuilding import DamagedEntryError, NoStartingPointError
    from db.verification import areas_with_history
    from stepping_tables.settings.area_settings import EVERY_AREA

    name = area.strip().upper()
    with opened_database(db) as database, claimed(database, [name] if database.path else []):
        journal = Journal(database, archive)
        if name not in areas_with_history(journal):
            raise UserError(f"there is no history of an area {name!r} in {database.name}")
        if not database.path:
            with closing(Leases(database)) as leases:
                held = leases.read_all()
                lease = held.get(name) or held.get(EVERY_AREA)
                if lease and lease.node in leases.others_connected():
                    raise UserError(f"area {name} is being run on {database.name}: stop it first")
        try:
            journal.recover(name)
        except (DamagedEntryError, NoStartingPointError) as error:
            print_stderr(salvaging.salvage(journal, name, error))
        else:
            print_stderr(f"{name} can start as it is, so nothing was changed")


def _expected_heads(heads: list[str]) -> dict[str, dict[int, str]]:
    """Reads the `--expect` options into hashes, by area and then by the number of the entry."""
    expected: dict[str, dict[int, str]] = {}
    for head in heads:
        match head.strip().split(":"):
            case [area, seq, digest] if seq.isdecimal() and len(seq) <= _MAX_ENTRY_DIGITS:
                expected.setdefault(area.upper(), {})[int(seq)] = digest.lower()
            case _:
                raise typer.BadParameter(f"{head!r} is not AREA:ENTRY:HASH")
    return expected


def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to make.")],
    db: Db = None,
    archive: ArchiveFolder = None,
) -> None:
    """Copy history, archives, timetables and users into one file. The service may be running."""
    from db.backups import back_up
    from db.database import Database, StorageError
    from db.journal import Journal
    from db.timetables import Timetables
    from describer.history.store import HistoryStore

    with opened_database(db) as database, ExitStack() as stack:
        timetables: Database | StorageError
        try:
            timetables = stack.enter_context(closing(Timetables(database_location(db)))).database
        except StorageError as error:
            timetables = error
        archives = HistoryStore(Journal(database), archive).archives
        _print_summary(back_up(database, timetables, archives, file), f"in {file}")


def restore(
    file: Annotated[Path, typer.Argument(help="A backup.", exists=True, dir_okay=False)],
    db: Db = None,
    archive: ArchiveFolder = None,
) -> None:
    """Put a backup into a new, empty database, of either kind."""
    from db import backups
    from db.timetables import Timetables
    from describer.history.store import usual_archive_folder

    with (
        opened_database(db, existing=False) as database,
        closing(Timetables(database_location(db))) as timetables,
    ):
        folder = archive or usual_archive_folder(database)
        summary = backups.restore(database, timetables.database, folder, file)
        _print_summary(summary, f"restored to {database.name}")


def _print_summary(summary: "BackupSummary", where: str) -> None:
    """Says what a backup holds, and what it lacks."""
    nouns = {
        "journal": "journal row",
        "archives": "archive",
        "schedules": "schedule",
        "users": "user",
    }
    held = (counted(summary.rows.get(table, 0), noun) for table, noun in nouns.items())
    print_stderr(f"{', '.join(held)} {where}")
    for lack in summary.lacks:
        print_stderr(f"warning: the backup lacks {lack}")
