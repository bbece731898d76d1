"""How commands reach a running service, and choose among its areas."""

from typing import TYPE_CHECKING

from describer.errors import UserError

if TYPE_CHECKING:
    from describer.client.api import Client


def client_for(url: str | None, token: str | None) -> "Client":
    from describer.client.address import Address
    from describer.client.api import Client

    return Client(Address.find(url, token))


def chosen_areas(client: "Client", area: str | None) -> list[str]:
    return [area.upper()] if area else [each.id for each in client.areas()]


def only_area(client: "Client", area: str | None) -> str:
    if len(names := chosen_areas(client, area)) != 1:
        raise UserError(f"say which with --area: {', '.join(names)}")
    return names[0]


def area_with_link(client: "Client", area: str | None, link: str) -> str:
    links = {name: client.plan(name).links for name in chosen_areas(client, area)}
    if not (having := [name for name in links if link in links[name]]):
        known = ", ".join(sorted({each for names in links.values() for each in names}))
        raise UserError(f"there is no link {link}" + (f"; there is {known}" if known else ""))
    if len(having) > 1:
        raise UserError(f"{' and '.join(having)} each have a link {link}: say which with --area")
    return having[0]
