"""describer interpose, cancel, hold, release, transmit and interrogate."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Final

import typer

from describer.cli.options import AreaId, FormatOption, Token, Url
from describer.cli.printing import Format, print_rows, print_stderr
from describer.cli.service_client import area_with_berth, area_with_link, chosen_areas, client_for
from describer.cli.user_errors import reporting_bad_values
from describer.messages import commands as c
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from describer.client.api import Client
    from describer.messages.interrogation import Sighting

_BerthName = Annotated[str, typer.Argument(help="The berth's name.", show_default=False)]

_WHY_NOTHING_CHANGED: Final[dict[type, str]] = {
    c.Cancel: "was empty",
    c.Hold: "was held already",
    c.Release: "was not held",
}
_SIGHTING_COLUMNS: Final = (
    "area",
    "berth",
    "description",
    "position",
    "held",
    "copy",
    "travelling_with",
)


def _send(
    make_command: Callable[[], c.Interpose | c.Queue | c.Cancel | c.Hold | c.Release],
    area: str | None,
    url: str | None,
    token: str | None,
    form: Format,
) -> None:
    """Sends a command on a berth to the service, and prints what came of it.

    The command is made here, so that a bad berth or description is reported as a mistake.
    """
    from zoneinfo import ZoneInfo

    from describer.cli.record_printing import record_printer

    with reporting_bad_values():
        command = make_command()
    client = client_for(url, token)
    plan = client.plan(area or area_with_berth(client, command.berth))
    outcome = client.send(plan.id, command)
    print_record = record_printer(form, [plan.id])
    for record in outcome.records:
        print_record(record, ZoneInfo(plan.timezone))
    if not outcome.records:
        why = _WHY_NOTHING_CHANGED.get(type(command), "was so already")
        print_stderr(f"{command.berth} {why}; nothing changed")
    if isinstance(command, c.Interpose | c.Queue):
        _warn_of_duplicates(client, plan.id, command)


def _warn_of_duplicates(client: "Client", area: str, command: c.Interpose | c.Queue) -> None:
    """Says if the description that was put in is in other berths too."""
    if "*" in command.description:
        return  # an interrogation would take it for a wildcard
    found = client.interrogate(command.description, area, "description")
    if others := sorted({sighting.berth for sighting in found} - {command.berth}):
        print_stderr(f"{command.description} is also in {', '.join(others)}")


def interpose(
    berth: _BerthName,
    description: Annotated[str, typer.Argument(help="Such as 1A23.")],
    queue: Annotated[
        bool, typer.Option("--queue", help="At an entry, go behind the trains already there.")
    ] = False,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Put a description in a berth."""
    command_type = c.Queue if queue else c.Interpose
    _send(lambda: command_type(berth, description), area, url, token, form)


def cancel(
    berth: _BerthName,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Empty a berth."""
    _send(lambda: c.Cancel(berth), area, url, token, form)


def hold(
    berth: _BerthName,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Keep a berth's description where it is."""
    _send(lambda: c.Hold(berth), area, url, token, form)


def release(
    berth: _BerthName,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """End a hold."""
    _send(lambda: c.Release(berth), area, url, token, form)


def transmit(
    what: Annotated[str, typer.Argument(metavar="BERTH-or-DESCRIPTION", help="What to send.")],
    link: Annotated[str, typer.Argument(metavar="LINK[:BERTH]", help="As in the table's to cell.")],
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Send a neighbour the train in a berth, or a description, by hand."""
    from describer.messages.record_text import sentence

    name, _, to = link.upper().partition(":")
    client = client_for(url, token)
    area = area_with_link(client, area, name)
    is_berth = bool(client.interrogate(what, area, "berth"))
    with reporting_bad_values():
        if is_berth:
            command = c.Transmit(name, berth=what, to=to or None)
        else:
            command = c.Transmit(name, description=what, to=to or None)
    records = client.send(area, command).records
    print(printable(next(sentence(record) for record in records if record.type == "transmit")))


def _ask_neighbours(client: "Client", query: str, area: str | None) -> list["Sighting"]:
    """Asks adjacent describers where a description is, and says which of them did not answer."""
    if not (query.isascii() and query.isprintable() and query):
        return []  # a link could not carry it
    areas = chosen_areas(client, area)
    found = []
    for answer in (answer for name in areas for answer in client.ask_neighbours(name, query)):
        sightings, missing = answer.beyond(areas)
        found += sightings
        if missing:
            print_stderr(missing)
    return found


def interrogate(
    query: Annotated[
        str,
        typer.Argument(
            metavar="BERTH-or-DESCRIPTION", help="In a description, ? is any character, * any run."
        ),
    ],
    neighbours: Annotated[bool, typer.Option(help="Ask adjacent describers too.")] = True,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Ask what is in a berth, or where a description is."""
    from msgspec.structs import asdict

    client = client_for(url, token)
    found = client.interrogate(query, area)
    if neighbours and not client.interrogate(query, area, "berth"):
        found += _ask_neighbours(client, query, area)
    rows = [asdict(sighting) for sighting in found]
    if form is Format.TABLE:
        for row in rows:
            row["description"] = row["description"] or "(empty)"
            row["position"] = row["position"] if row["position"] > 1 else None
    print_rows(rows, _SIGHTING_COLUMNS, form)
    if not rows:
        print_stderr(f"{query} is not a berth, and is not in any berth")
