"""Writes the sentences of a drawing, which name its routes and places."""

import re
from collections.abc import Iterator
from typing import Final

from describer.commissioning.layouts.drawing.spelling import in_quotes
from describer.commissioning.layouts.network import Network
from stepping_tables.diagrams.legend import ListedPlace, ListedRoute

_BARE: Final = re.compile(r'(?!(?:from|to|via|platform|on)$)[^\s,"]+', re.IGNORECASE)


def sentences(network: Network) -> Iterator[str]:
    if network.automatic_signals:
        yield "automatic signals"
    yield from map(_place, network.places)
    yield from (_route(name, route) for name, route in network.routes.items())


def _word(name: str) -> str:
    return name if _BARE.fullmatch(name) else f"{{{name}}}"


def _place(place: ListedPlace) -> str:
    platform = f"platform {_word(place.platform)}" if place.platform else ""
    words = "place", _word(place.code), in_quotes(place.name), platform, "on", _word(place.track)
    return " ".join(filter(None, words))


def _route(name: str, route: ListedRoute) -> str:
    sentence = f"route {_word(name)} from {_word(route.signal)}"
    if route.end:
        sentence += f" to {_word(route.end)}"
    if route.end and route.via:
        sentence += " via " + " ".join(_word(points) + lie[0].upper() for points, lie in route.via)
    return sentence
