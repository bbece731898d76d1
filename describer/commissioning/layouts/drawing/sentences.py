"""Writes the sentences of a drawing, which name its routes and places."""

from collections.abc import Iterator

from describer.commissioning.layouts.network import Network
from stepping_tables.diagrams.legend import ListedPlace, ListedRoute
from stepping_tables.diagrams.spelling import in_quotes, in_sentence


def sentences(network: Network) -> Iterator[str]:
    if network.automatic_signals:
        yield "automatic signals"
    yield from map(_place, network.places)
    yield from (_route(name, route) for name, route in network.routes.items())


def _place(place: ListedPlace) -> str:
    platform = f"platform {in_sentence(place.platform)}" if place.platform else ""
    words = (
        "place",
        in_sentence(place.code),
        in_quotes(place.name),
        platform,
        "on",
        in_sentence(place.track),
    )
    return " ".join(filter(None, words))


def _route(name: str, route: ListedRoute) -> str:
    sentence = f"route {in_sentence(name)} from {in_sentence(route.signal)}"
    if route.end:
        sentence += f" to {in_sentence(route.end)}"
    if route.end and route.via:
        sentence += " via " + " ".join(
            in_sentence(points) + lie[0].upper() for points, lie in route.via
        )
    return sentence
