"""Asks what is in a berth, or where a description is."""

import re
from collections.abc import Container, Iterator
from fnmatch import translate
from typing import Final, Literal

from msgspec import Struct

from describer.messages.records import Occupant
from describer.messages.state import AreaState
from stepping_tables.names import MARKER, berth_name

MAX_QUERY_LENGTH: Final = 32

By = Literal["berth", "description"]


class Sighting(Struct, frozen=True):
    area: str
    berth: str
    description: str | None  # None: the berth is empty
    train: int | None = None
    position: int = 1  # above 1, in the queue behind an entry berth
    held: bool = False
    copy: bool = False
    travelling_with: str | None = None


def interrogate(
    area: str, state: AreaState, berths: Container[str], query: str, by: By | None = None
) -> list[Sighting]:
    """Answers both ways unless told which, because `B700` could be a berth or a description."""
    found: list[Sighting] = []
    if by != "description" and (berth := _as_berth(query)) in berths:
        found += _sightings(area, state, berth)
        found = found or [Sighting(area, berth, None, held=state.is_held(berth))]
    elif by != "description":
        found += _sightings(area, state, berth)
    if by != "berth":
        pattern = _pattern(query)
        found += [
            sighting
            for berth in sorted(state.berths)
            for sighting in _sightings(area, state, berth)
            if pattern.match(sighting.description or "") and sighting not in found
        ]
    return found


def _as_berth(query: str) -> str:
    try:
        return berth_name(query)
    except ValueError:
        return ""


def _pattern(query: str) -> re.Pattern[str]:
    """`?` is any one character and `*` any run of them, but `****` means the marker itself."""
    query = query.strip()
    glob = "[*]" * len(MARKER) if query == MARKER else query.replace("[", "[[]")
    return re.compile(translate(glob), re.IGNORECASE)


def _sightings(area: str, state: AreaState, berth: str) -> Iterator[Sighting]:
    for position, first in enumerate(state.approaching(berth), 1):
        held = state.is_held(berth, position)
        second = first.attached and Occupant(first.attached.description, first.attached.train)
        for one, other in ((first, second), (second, first)):
            if one:
                partner = other.description if other else None
                yield Sighting(
                    area, berth, one.description, one.train, position, held, first.copy, partner
                )
