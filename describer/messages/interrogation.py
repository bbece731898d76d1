"""Asks what is in a berth, or where a description is."""

import re
from collections.abc import Container, Iterator
from fnmatch import translate
from typing import Final, Literal

from msgspec import Struct

from describer.messages.state import AreaState
from stepping_tables.names import MARKER, berth_name

MAX_QUERY_LENGTH: Final = 32

By = Literal["berth", "description"]


class Sighting(Struct, frozen=True):
    """One description in one place, or an empty berth: a line of the answer to an interrogation."""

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
    """Finds what is in the berth `query`, and the descriptions that match it.

    It answers both ways unless `by` says which, because `B700` could be either. `berths` are those
    that the area has.
    """
    found: list[Sighting] = []
    if by != "description":
        berth = _as_berth(query)
        found += _sightings(area, state, berth)
        if not found and berth in berths:
            found.append(Sighting(area, berth, None, held=state.is_held(berth)))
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
    """A query as a pattern. `?` is any one character and `*` any run, but `****` is the marker."""
    query = query.strip()
    glob = "[*]" * len(MARKER) if query == MARKER else query.replace("[", "[[]")
    return re.compile(translate(glob), re.IGNORECASE)


def _sightings(area: str, state: AreaState, berth: str) -> Iterator[Sighting]:
    for position, occupant in enumerate(state.approaching(berth), 1):
        held, trains = state.is_held(berth, position), occupant.trains
        for train, other in zip(trains, reversed(trains), strict=True):
            partner = other.description if occupant.attached else None
            yield Sighting(
                area, berth, train.description, train.train, position, held, occupant.copy, partner
            )
