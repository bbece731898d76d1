"""How commands reach a running service, and choose among its areas."""

from typing import TYPE_CHECKING

from describer.errors import UserError

if TYPE_CHECKING:
    from describer.client.api import Client


def client_for(url: str | None, token: str | None) -> "Client":
    """Returns a client for the service at `--url`, or else for the one on this machine."""
    from describer.client.address import Address
    from describer.client.api import Client

    return Client(Address.find(url, token))


def chosen_areas(client: "Client", area: str | None) -> list[str]:
    """Returns the id given with `--area`, or else the id of every area that is served."""
    return [area.upper()] if area else [summary.id for summary in client.areas()]


def only_area(client: "Client", area: str | None) -> str:
    """Returns the id given with `--area`, which may be left out if only one area is served."""
    if len(names := chosen_areas(client, area)) != 1:
        raise UserError(f"say which with --area: {', '.join(names)}")
    return names[0]


def area_with_berth(client: "Client", berth: str) -> str:
    """Returns the id of the only area that is served, or of the only one that has this berth."""
    areas = chosen_areas(client, None)
    if len(areas) > 1:
        areas = sorted({found.area for found in client.interrogate(berth, None, "berth")})
    if not areas:
        raise UserError(f"no area has a berth {berth}")
    return _only_one(areas, f"a berth {berth}")


def area_with_doubt(client: "Client", description: str) -> str:
    """Returns the id of the only area that is served, or that has this description to recover."""
    areas = chosen_areas(client, None)
    if len(areas) > 1:
        warned = [a for a in areas if any(w.description == description for w in client.alarms(a))]
        shown = client.interrogate(description, None, "description")
        areas = warned or sorted({found.area for found in shown})
    if not areas:
        raise UserError(f"no {description} is in doubt")
    return _only_one(areas, f"a {description}")


def area_with_link(client: "Client", area: str | None, link: str) -> str:
    """Returns the id of the only one of the chosen areas that has this link."""
    links_of = {
        name: {status.name for status in client.links(name)} for name in chosen_areas(client, area)
    }
    areas = [name for name, links in links_of.items() if link in links]
    if not areas:
        known = ", ".join(sorted(set().union(*links_of.values())))
        raise UserError(f"there is no link {link}" + (f"; there is {known}" if known else ""))
    return _only_one(areas, f"a link {link}")


def _only_one(areas: list[str], what_they_have: str) -> str:
    if len(areas) > 1:
        raise UserError(f"{' and '.join(areas)} each have {what_they_have}: say which with --area")
    return areas[0]
