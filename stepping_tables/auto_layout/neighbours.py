"""Finds the sections of different lines that belong side by side."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from typing import Final, NamedTuple

from stepping_tables.auto_layout.lines import Line, Railway
from stepping_tables.auto_layout.numbering import Numbered, numbered
from stepping_tables.auto_layout.sections import Section
from stepping_tables.auto_layout.survey import Survey
from stepping_tables.diagrams.model import Side
from stepping_tables.names import in_number_order

# For each kind of neighbours: how much it matters that they are level, and that they are close.
_AT_ONE_PLACE: Final = 60, 6
_NEXT_PLATFORM: Final = 2, 40
_UP_AND_DOWN: Final = 2, 4
_PARALLEL: Final = 2, 1
# How far the number of a signal may be from that of the one across the tracks, nearest first.
_DIFFERENCES: Final = (1, -1, 3, -3)
_DIRECTION_WORDS: Final = re.compile(r"\b(up|down|dn)\b")


class Neighbours(NamedTuple):
    """Two sections that should be side by side."""

    one: Section
    other: Section
    levelness: int  # the cost of each column that one is ahead of the other
    closeness: int  # the cost of each line that is between them


def neighbours_in(
    survey: Survey, railway: Railway, facings: Mapping[str, Side]
) -> list[Neighbours]:
    sections = {name: section for section in railway.line_of for name in section.berths}
    found = [*_by_place(survey, sections, railway), *_by_number(sections, railway)]
    found += _by_platform_number(survey, sections)
    found += _by_line_name(survey, railway, found)
    return [*found, *_in_parallel(survey, sections, railway, facings)]


def _by_place(
    survey: Survey, sections: dict[str, Section], railway: Railway
) -> Iterator[Neighbours]:
    """The platforms of a station. A line that has several sections there is placed by one."""
    places: defaultdict[str, dict[Line, Section]] = defaultdict(dict)
    for name, stop in sorted(survey.stops.items(), key=lambda each: each[1].platform is None):
        places[stop.location].setdefault(railway.line_of[sections[name]], sections[name])
    for on_lines in places.values():
        longest, *others = sorted(on_lines, key=lambda line: -len(line.sections))
        for other in others:
            yield Neighbours(on_lines[longest], on_lines[other], *_AT_ONE_PLACE)


def _by_platform_number(survey: Survey, sections: dict[str, Section]) -> Iterator[Neighbours]:
    """Each platform of a station, and the one with the next number."""
    places: defaultdict[str, dict[str, Section]] = defaultdict(dict)
    for name, stop in survey.stops.items():
        if stop.platform:
            places[stop.location][stop.platform] = sections[name]
    for platforms in places.values():
        for one, other in pairwise(sorted(platforms, key=in_number_order)):
            yield Neighbours(platforms[one], platforms[other], *_NEXT_PLATFORM)


def _by_number(sections: dict[str, Section], railway: Railway) -> Iterator[Neighbours]:
    """Each odd-numbered berth, and the nearest even one that is for the other direction."""
    numbers = {
        parts: section
        for name, section in sections.items()
        if (parts := numbered(name)) and len(section.traffic) == 1
    }
    for (series, number), section in numbers.items():
        near = (numbers.get(Numbered(series, number + each)) for each in _DIFFERENCES)
        opposite = next((each for each in near if each and each.traffic != section.traffic), None)
        if number % 2 and opposite and railway.line_of[opposite] is not railway.line_of[section]:
            yield Neighbours(section, opposite, *_UP_AND_DOWN)


def _in_parallel(
    survey: Survey, sections: dict[str, Section], railway: Railway, facings: Mapping[str, Side]
) -> Iterator[Neighbours]:
    """Berths with the next number that face the same way, as a row of platform signals does."""
    names = {parts: name for name in sections if (parts := numbered(name))}
    for (series, number), name in names.items():
        near = filter(None, (names.get(Numbered(series, number + each)) for each in (1, 2)))
        other = next((each for each in near if facings[each] == facings[name]), None)
        steps = *survey.steps_from[name], *survey.steps_into[name]
        if other and not any(other in (step.source, step.target) for step in steps):
            one, another = sections[name], sections[other]
            is_apart = railway.line_of[one] is not railway.line_of[another]
            if is_apart and one.traffic and another.traffic:
                yield Neighbours(one, another, *_PARALLEL)


def _by_line_name(
    survey: Survey, railway: Railway, found: list[Neighbours]
) -> Iterator[Neighbours]:
    """The ends of the longest up and down lines of each name, unless they are paired already."""
    paired = {railway.line_of[section] for each in found for section in (each.one, each.other)}
    longest: defaultdict[str, dict[str, Line]] = defaultdict(dict)
    for line in sorted(railway.lines, key=lambda line: -len(line.sections)):
        berths = [survey.berths[name] for section in line.sections for name in section.berths]
        listed = next((berth for berth in berths if berth.direction), None)
        if listed and line.direction and line not in paired:
            name = _DIRECTION_WORDS.sub("", listed.line.lower()).strip()
            longest[name].setdefault(line.direction, line)
    for lines in longest.values():
        for one, other in combinations(lines.values(), 2):
            for end in (0, -1):
                yield Neighbours(one.sections[end], other.sections[end], *_UP_AND_DOWN)
