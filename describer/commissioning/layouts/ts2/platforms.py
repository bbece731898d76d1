"""Finds the lines that each platform lies beside."""

from collections import defaultdict
from typing import Final

from describer.commissioning.layouts.ts2.graph import Graph, Segment
from describer.commissioning.layouts.ts2.simulation import Item

_WIDEST_GAP: Final = 15  # between a platform and its line, as drawn
_LONGEST_NUMBER: Final = 4  # a longer track code names a line, such as UP_MAIN


def mark_platforms(graph: Graph, platforms: list[Item]) -> None:
    """A platform serves the lines that have its codes, or failing that any that it lies beside."""
    coded: dict[tuple[str, str], list[tuple[Segment, Item]]] = defaultdict(list)
    rows: dict[int, list[tuple[Segment, Item]]] = defaultdict(list)
    for segment in graph.segments:
        if (line := segment.line) and line.kind == "line":
            if line.place and line.track_code:
                coded[line.place, line.track_code].append((segment, line))
            if line.at[1] == line.far[1]:
                rows[round(line.at[1])].append((segment, line))
    for platform in platforms:
        own = coded.get((platform.place, platform.track_code), [])
        near = own or [each for y in rows if _gap(platform, y) <= _WIDEST_GAP for each in rows[y]]
        for segment, line in [each for each in near if _is_alongside(platform, each[1])] or own:
            number = line.track_code or platform.track_code
            segment.platform = number if len(number) <= _LONGEST_NUMBER else ""


def _gap(platform: Item, y: float) -> float:
    top, bottom = sorted((platform.at[1], platform.far[1]))
    return max(top - y, y - bottom)


def _is_alongside(platform: Item, line: Item) -> bool:
    """Whether they overlap for half the length of the shorter. A concourse does not count."""
    left, right = sorted((platform.at[0], platform.far[0]))
    start, end = sorted((line.at[0], line.far[0]))
    overlap = min(right, end) - max(left, start)
    is_level = right - left > abs(platform.at[1] - platform.far[1])
    return is_level and overlap > 0 and overlap >= min(right - left, end - start) / 2
