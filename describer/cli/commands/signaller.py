"""The signaller's commands, from a shell."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.options import AreaId, FormatOption, Token, Url
from describer.cli.printing import Format, print_rows, tell
from describer.cli.service_client import area_with_link, chosen_areas, client_for
from describer.errors import UserError
from describer.messages import commands as c
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from describer.client.api import Client
    from describer.messages.interrogation import Sighting

Berth = Annotated[str, typer.Argument(help="The berth's name.", show_default=False)]

_ALREADY: dict[type, str] = {
    c.Cancel: "was empty",
    c.Hold: "was held already",
    c.Release: "was not held",
}
_SIGHTING_COLUMNS = ("area", "berth", "description", "position", "held", "copy", "travelling_with")


def _area_with(client: "Client", berth: str) -> str:
    areas = chosen_areas(client, None)
    if len(areas) > 1:
        areas = sorted({found.area for found in client.interrogate(berth, None, "berth")})
    if not areas:
        raise UserError(f"no area has a berth {berth}")
    if len(areas) > 1:
        raise UserError(f"{' and '.join(areas)} each have a berth {berth}: say which with --area")
    return areas[0]


def _send(
    make: Callable[[], c.Interpose | c.Queue | c.Cancel | c.Hold | c.Release],
    area: str | None,
    url: str | None,
    token: str | None,
    form: Format,
) -> None:
    from zoneinfo import ZoneInfo

    from describer.cli.record_printing import record_printer

    try:
        command = make()
    except ValueError as error:
        raise UserError(str(error)) from None
    client = client_for(url, token)
    plan = client.plan(area or _area_with(client, command.berth))
    outcome = client.send(plan.id, command)
    print_record = record_printer(form, [plan.id])
    for record in outcome.records:
        print_record(record, ZoneInfo(plan.timezone))
    if not outcome.records:
        tell(f"{command.berth} {_ALREADY.get(type(command), 'was so already')}; nothing changed")
    if isinstance(command, c.Interpose | c.Queue) and "*" not in command.description:
        found = client.interrogate(command.description, plan.id, "description")
        if others := sorted({each.berth for each in found} - {command.berth}):
            tell(f"{command.description} is also in {', '.join(others)}")


def interpose(
    berth: Berth,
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
    _send(lambda: (c.Queue if queue else c.Interpose)(berth, description), area, url, token, form)


def cancel(
    berth: Berth,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Empty a berth."""
    _send(lambda: c.Cancel(berth), area, url, token, form)


def hold(
    berth: Berth,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Keep a berth's description where it is."""
    _send(lambda: c.Hold(berth), area, url, token, form)


def release(
    berth: Berth,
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
    try:
        command = c.Transmit(
            name, what if is_berth else None, None if is_berth else what, to or None
        )
    except ValueError as error:
        raise UserError(str(error)) from None
    records = client.send(area, command).records
    print(printable(next(sentence(record) for record in records if record.type == "transmit")))


def _beyond_the_boundary(client: "Client", query: str, area: str | None) -> list["Sighting"]:
    if not (query.isascii() and query.isprintable() and query):
        return []
    areas = chosen_areas(client, area)
    found = []
    for answer in (answer for each in areas for answer in client.ask_neighbours(each, query)):
        sightings, missing = answer.beyond(areas)
        found += sightings
        if missing:
            tell(missing)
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
        found += _beyond_the_boundary(client, query, area)
    rows = [asdict(sighting) for sighting in found]
    if form is Format.TABLE:
        for row in rows:
            row["description"] = row["description"] or "(empty)"
            row["position"] = row["position"] if row["position"] > 1 else None
    print_rows(rows, _SIGHTING_COLUMNS, form)
    if not rows:
        tell(f"{query} is not a berth, and is not in any berth")
