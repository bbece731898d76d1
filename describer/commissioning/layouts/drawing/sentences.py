"""Writes the sentences of a drawing, which name its routes and places."""

from collections.abc import Iterator

from describer.commissioning.layouts.network import Network
from stepping_tables.diagrams.legend import ListedPlace
from stepping_tables.diagrams.spelling import in_quotes, in_sentence, route_sentence


def sentences(network: Network) -> Iterator[str]:
    if network.automatic_signals:
        yield "automatic signals"
    yield from map(_place, network.places)
    yield from (route_sentence(name, route) for name, route in network.routes.items())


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
