"""How commands reach a running service, and choose among its areas."""

from typing import TYPE_CHECKING

from describer.app.mistakes import UserError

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
