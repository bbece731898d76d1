"""describer reload, handover, verify, backup and restore."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.databases import opened
from describer.cli.options import (
    ArchiveFolder,
    AreaId,
    Db,
    FormatOption,
    Token,
    Url,
    database_location,
)
from describer.cli.printing import Format, counted, print_rows, tell
from describer.cli.service_client import client_for, only_area

if TYPE_CHECKING:
    pass


def reload(area: AreaId = None, url: Url = None, token: Token = None) -> None:
    """Have the running service take up an area's edited files. Descriptions stay."""
    from describer.messages.record_text import sentence

    client = client_for(url, token)
    done = client.reload(name := only_area(client, area))
    for line in [*done.warnings, *(sentence(r) for r in done.records if r.type != "indication")]:
        tell(line)
    when = "now" if done.changed else "still"
    tell(f"{name} is reloaded; table {done.table} is {when} in force")


def handover(area: AreaId = None, url: Url = None, token: Token = None) -> None:
    """Pass the load to a standby: one area, or all that the first serving node has."""
    client = client_for(url, token)
    tell(f"Handed over {', '.join(client.hand_over(area))}")


def verify(
    expect: Annotated[
        list[str] | None,
        typer.Option(metavar="AREA:ENTRY:HASH", help="A head that an earlier run printed."),
    ] = None,
    db: Db = None,
    archive: ArchiveFolder = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Check that history is whole, and name the first entry that is altered or missing."""
    from db.journal import Journal
    from db.verification import Verification, areas_with_history
    from describer.history.store import HistoryStore

    noted: dict[str, dict[int, str]] = {}
    for head in expect or ():
        match head.strip().split(":"):
            case [area, seq, digest] if seq.isdecimal() and len(seq) < 19:
                noted.setdefault(area.upper(), {})[int(seq)] = digest.lower()
            case _:
                raise typer.BadParameter(f"{head!r} is not AREA:ENTRY:HASH")
    with opened(db) as database:
        archives = HistoryStore(journal := Journal(database), archive).archives
        verdicts = [
            Verification(journal, archives, area, noted.get(area, {})).verdict()
            for area in sorted({*areas_with_history(journal), *noted})
        ]
    rows = [
        {
            "area": each.area,
            "state": "BROKEN" if each.fault else "sound",
            "entries": each.entries,
            "head": None if each.fault else f"{each.area}:{each.entries}:{each.head}",
            "fault": each.fault,
        }
        for each in verdicts
    ]
    print_rows(rows, ("area", "state", "entries", "head", "fault"), form)
    if any(each.fault for each in verdicts):
        raise typer.Exit(1)


def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to make.")],
    db: Db = None,
    archive: ArchiveFolder = None,
) -> None:
    """Copy history, archives, timetables and users into one file. The service may be running."""
    from db.backups import back_up
    from db.journal import Journal
    from db.timetables import Timetables
    from describer.history.store import HistoryStore

    with opened(db) as database, closing(Timetables(database_location(db))) as timetables:
        archives = HistoryStore(Journal(database), archive).archives
        tell(f"{_summary(back_up(database, timetables.database, archives, file))} in {file}")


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
        opened(db, existing=False) as database,
        closing(Timetables(database_location(db))) as timetables,
    ):
        folder = archive or usual_archive_folder(database)
        counts = backups.restore(database, timetables.database, folder, file)
        tell(f"{_summary(counts)} restored to {database.name}")


def _summary(counts: dict[str, int]) -> str:
    nouns = {
        "journal": "journal row",
        "archives": "archive",
        "schedules": "schedule",
        "users": "user",
    }
    return ", ".join(counted(counts.get(table, 0), noun) for table, noun in nouns.items())
