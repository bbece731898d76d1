"""The arguments and options that several commands share, and the functions that read them."""

import math
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from describer.cli.printing import Format, print_stderr
from describer.errors import UserError

if TYPE_CHECKING:
    from stepping_tables.area import Area
    from stepping_tables.files.times import DateOrder


class Dates(StrEnum):
    """The choices of `--dates`."""

    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


AREA_HELP = "An area's folder, or the name of a bundled one: demo or tutorial."
NEEDS_A_RAILWAY = "It needs a diagram.txt or a railway.toml."
SIMULATED_START = "2026-03-02T06:00:00"

AreaFolder = Annotated[str, typer.Argument(help=AREA_HELP)]
Areas = Annotated[list[str], typer.Argument(metavar="AREA...", help=AREA_HELP)]
AreasAndLog = Annotated[
    list[str],
    typer.Argument(
        metavar="AREA... LOG",
        help=f"{AREA_HELP} Last, a plain log or a Network Rail recording; - is standard input.",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="json is one object a line.")]
DatesOption = Annotated[Dates | None, typer.Option(help="How to read a date such as 02/03/2026.")]
EncodingOption = Annotated[
    str | None,
    typer.Option(
        callback=lambda name: name and _encoding(name),
        help="For a file that is not in Unicode, such as windows-1250.",
    ),
]
TimetableFiles = Annotated[
    list[Path] | None,
    typer.Option("--timetable", metavar="FILE", help="A timetable to compare with."),
]
Db = Annotated[
    str | None,
    typer.Option(
        envvar="DESCRIBER_DB",
        help="A SQLite file or a SQLAlchemy URL. By default, a file in your data folder.",
    ),
]
ArchiveFolder = Annotated[
    Path | None,
    typer.Option("--archive", help="The folder of archives. By default, beside the database."),
]
Url = Annotated[
    str | None,
    typer.Option(
        envvar="DESCRIBER_URL",
        help="The service, or its nodes parted by commas. By default, the one on this machine.",
    ),
]
Token = Annotated[
    str | None,
    typer.Option(envvar="DESCRIBER_TOKEN", help="By default, the local service's token file."),
]
AreaId = Annotated[
    str | None,
    typer.Option("--area", envvar="DESCRIBER_AREA", help="The area's id, if there are several."),
]
NewAreaFolder = Annotated[Path, typer.Option(help="The new area's folder.")]
NewAreaId = Annotated[str | None, typer.Option("--id", help="By default, from the folder's name.")]


def date_order(dates: Dates | None) -> "DateOrder | None":
    return cast("DateOrder | None", dates and dates.value)


def _encoding(name: str) -> str:
    from stepping_tables.files.text import encoding_named

    try:
        return encoding_named(name)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def database_location(db: str | None) -> str:
    from describer.paths import data_folder

    return db or str(data_folder() / "describer.db")


def areas_and_log(paths: Sequence[str]) -> tuple[list["Area"], str]:
    """Loads the areas of an `AreasAndLog` argument, and returns them with the log's path."""
    if len(paths) < 2:
        raise typer.BadParameter("give one or more areas, and then a log")
    return load_areas(paths[:-1]), paths[-1]


def load_areas(locations: Sequence[str]) -> list["Area"]:
    """Loads areas, and prints their warnings.

    If any cannot be loaded, it raises AreaError with the findings of them all.
    """
    from stepping_tables.findings import AreaError
    from stepping_tables.loading import check_area

    checked = [check_area(location) for location in locations]
    findings = [finding for _, found in checked for finding in found]
    areas = [area for area, _ in checked if area]
    if len(areas) < len(checked):
        raise AreaError(findings)
    for warning in findings:
        print_stderr(warning)
    folders: dict[str, str] = {}
    for location, area in zip(locations, areas, strict=True):
        if area.id in folders:
            raise UserError(f"{folders[area.id]} and {location} both have the id {area.id}")
        folders[area.id] = location
    return areas


def load_one_area(location: str) -> "Area":
    [area] = load_areas([location])
    return area


def reject_nan(value: float | None) -> float | None:
    """Refuses "nan" for an option. A range lets it through, as it compares false with anything."""
    if value is not None and math.isnan(value):
        raise typer.BadParameter("it must be a number")
    return value
