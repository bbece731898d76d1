"""Says which line each drawn platform serves, and which platforms make one station."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Final, NamedTuple

from describer.commissioning.places.labels import Gap, gap, is_capitalised, station_name
from stepping_tables.diagrams.model import Lettering
from stepping_tables.plan.rails import Rails

_ROWS_TO_LINE: Final = 2  # which leaves a row between for the signals
# Platforms as near as the first are one station. So are the second, unless each has its own name.
_SIDE_BY_SIDE: Final = Gap(columns=0, rows=3)
_NEAR: Final = Gap(columns=8, rows=8)
_NAME_REACH: Final = Gap(columns=24, rows=8)
_OWN_NAME_REACH: Final = Gap(columns=4, rows=4)
_SMALL_LETTERS_PENALTY: Final = 12  # as if the label were this much further off


class Face(NamedTuple):
    """The side of a platform that is along one track."""

    platform: int  # its index among the platforms
    number: str
    track: str
    pieces: frozenset[int]
    rows_away: int


@dataclass
class Station:
    """Platforms that lie together, by their indexes."""

    platforms: list[int]
    label: Lettering | None = None


def platform_faces(platforms: list[Lettering], rails: Rails) -> list[Face]:
    """Gives each track at most one platform: the nearer, then the numbered, then its own alone."""
    level = {(p.x, p.y): index for index, p in enumerate(rails.pieces) if p.shape in "-<>"}
    paved = {(each.x + n, each.y) for each in platforms for n in range(len(each.text))}
    faces = [
        face
        for index, platform in enumerate(platforms)
        for face in _faces_of(index, platform, rails, level, paved)
    ]
    sides = Counter(face.platform for face in faces)
    taken: defaultdict[str, list[Face]] = defaultdict(list)
    for face in sorted(faces, key=lambda f: (f.rows_away, not f.number, sides[f.platform])):
        # One long track may still run through two stations.
        rivals = (platforms[other.platform] for other in taken[face.track])
        if not any(gap(platforms[face.platform], rival).is_within(_NEAR) for rival in rivals):
            taken[face.track].append(face)
    return sorted(face for faces in taken.values() for face in faces)


def _faces_of(
    index: int,
    platform: Lettering,
    rails: Rails,
    level: dict[tuple[int, int], int],
    paved: set[tuple[int, int]],
) -> Iterator[Face]:
    """The nearest line above, and below. An island with two numbers has the upper line's first."""
    numbers = re.findall(r"[A-Z0-9]+", platform.text.upper()) or [""]
    columns = range(platform.x, platform.x + len(platform.text))
    for step, number in ((-1, numbers[0]), (1, numbers[-1])):
        for rows_away in range(1, _ROWS_TO_LINE + 1):
            spots = [(x, platform.y + step * rows_away) for x in columns]
            if beside := [level[spot] for spot in spots if spot in level]:
                # A platform that is drawn a little past its signal is still behind it.
                [(track, _)] = Counter(map(rails.track_at, beside)).most_common(1)
                pieces = frozenset(piece for piece in beside if rails.track_at(piece) == track)
                yield Face(index, number, track, pieces, rows_away)
            if beside or not paved.isdisjoint(spots):
                break


def stations_of(platforms: list[Lettering], labels: list[Lettering]) -> list[Station]:
    """Groups the platforms, and gives each group the nearest label that is a station's name."""
    names = [label for label in labels if station_name(label)]
    stations = _grouped(platforms, names)
    station_of = {index: station for station in stations for index in station.platforms}
    used = set()
    for _, index, name in sorted(_names_within(_NAME_REACH, platforms, names)):
        if station_of[index].label is None and name not in used:
            station_of[index].label = names[name]
            used.add(name)
    return stations


def _grouped(platforms: list[Lettering], names: list[Lettering]) -> list[Station]:
    nearest = sorted(_names_within(_OWN_NAME_REACH, platforms, names), reverse=True)
    owners = {name: index for _, index, name in nearest if is_capitalised(names[name])}
    named = set(owners.values())
    group_of = [[index] for index in range(len(platforms))]
    gaps = (
        (gap(platforms[a], platforms[b]), a, b) for a, b in combinations(range(len(platforms)), 2)
    )
    near = [(apart.length, apart, a, b) for apart, a, b in gaps if apart.is_within(_NEAR)]
    for _, apart, a, b in sorted(near):
        one, other = group_of[a], group_of[b]
        are_both_named = not (named.isdisjoint(one) or named.isdisjoint(other))
        if one is not other and (apart.is_within(_SIDE_BY_SIDE) or not are_both_named):
            one += other
            for index in other:
                group_of[index] = one
    return [Station(sorted(group)) for index, group in enumerate(group_of) if index == group[0]]


def _names_within(
    reach: Gap, platforms: list[Lettering], names: list[Lettering]
) -> Iterator[tuple[int, int, int]]:
    """Yields how far a name is from a platform, and the indexes of the platform and the name."""
    for name, label in enumerate(names):
        penalty = 0 if is_capitalised(label) else _SMALL_LETTERS_PENALTY
        for index, platform in enumerate(platforms):
            if (apart := gap(platform, label)).is_within(reach):
                yield apart.length + penalty, index, name
