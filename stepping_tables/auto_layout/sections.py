"""Puts berths and track circuits into sections, which are what lines are made of."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Final

from stepping_tables.auto_layout.numbering import signal_digits
from stepping_tables.auto_layout.survey import Step, Survey
from stepping_tables.diagrams.model import Side

# More berths than this are not taken to be all at one platform.
_MOST_AT_ONE_PLACE: Final = 6
# Letters that tell apart the berths of one platform: front to back, and the one for arrivals.
_PLATFORM_LETTERS: Final = frozenset("ABCDEFR")


@dataclass(eq=False)
class Section:
    """A short stretch of line. It may have a track circuit, and berths where trains stand."""

    track: str = ""
    berths: list[str] = field(default_factory=list)
    # If the line goes on elsewhere: the number of its connectors, and the side where it stops here.
    connector: tuple[int, Side] | None = None
    is_fold: bool = False  # it is a connector at the edge of a band
    traffic: set[Side] = field(default_factory=set)  # the ways that trains go over it


class Sections:
    """The section of each berth and of each track."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self.of_berth = {name: Section(berths=[name]) for name in survey.berths}
        for one, other in _at_one_place(survey):
            self._join(self.of_berth[one], self.of_berth[other])
        self.of_track: dict[str, Section] = {}
        claims = self._claims()
        self._join_ends_of_trains(claims)
        for section, track in claims.items():
            if shared := self.of_track.get(track):
                self._join(shared, section)
            else:
                section.track, self.of_track[track] = track, section
        for step in survey.steps:
            for track in step.tracks:
                self.of_track.setdefault(track, Section(track))

    def all(self) -> list[Section]:
        return list(dict.fromkeys([*self.of_berth.values(), *self.of_track.values()]))

    def own_tracks(self) -> dict[str, str]:
        """The track under each berth that has one."""
        return {name: section.track for name, section in self.of_berth.items() if section.track}

    def _join(self, kept: Section, taken: Section) -> None:
        if kept is not taken and len(kept.berths + taken.berths) <= _MOST_AT_ONE_PLACE:
            kept.berths += taken.berths
            self.of_berth |= dict.fromkeys(taken.berths, kept)

    def _claims(self) -> dict[Section, str]:
        """The track that each berth's section is on: the last of every step that leads to it.

        A track that leads from one berth to several is over points, and so is none of theirs.
        """
        survey = self._survey
        claims = {}
        rivals: defaultdict[tuple[str, str], set[Section]] = defaultdict(set)
        used = {track for step in survey.steps for track in step.tracks}
        for section in dict.fromkeys(self.of_berth.values()):
            leaving = [step for name in section.berths for step in survey.steps_from[name]]
            arriving = [
                (step.source, tracks)
                for name in section.berths
                for step in survey.steps_into[name]
                if (tracks := _short_of_the_signal(step, survey.steps_from[name]))
            ]
            passed = {track for _, tracks in arriving for track in tracks[:-1]}
            ends = {tracks[-1] for _, tracks in arriving} - passed
            for source, tracks in arriving:
                if tracks[-1] in ends:
                    rivals[source, tracks[-1]].add(section)
            if not arriving:
                ends = {track for step in leaving for track in step.clears[:1]} - used
            if len(ends) == 1:
                claims[section] = ends.pop()
        shared = {section for group in rivals.values() if len(group) > 1 for section in group}
        return {section: track for section, track in claims.items() if section not in shared}

    def _join_ends_of_trains(self, claims: dict[Section, str]) -> None:
        """Joins berths that step only to each other and back, unless each has its own track."""
        pairs = [(step.source, step.target) for step in self._survey.steps if not step.tracks]
        mutual = sorted({*pairs} & {(target, source) for source, target in pairs})
        partners = Counter(source for source, _ in mutual)
        for source, target in mutual:
            kept, taken = self.of_berth[source], self.of_berth[target]
            if taken not in claims and partners[source] == partners[target] == 1:
                self._join(kept, taken)


def _short_of_the_signal(arriving: Step, leaving: list[Step]) -> tuple[str, ...]:
    """A route's tracks, less its overlap: the first track of the next route straight on."""
    tracks = arriving.tracks
    onward = (step.tracks for step in leaving if step.tracks[1:] and tracks[1:])
    is_overlap = any(each[0] == tracks[-1] and each[1] not in tracks for each in onward)
    return tracks[:-1] if is_overlap else tracks


def _at_one_place(survey: Survey) -> Iterator[tuple[str, str]]:
    """Pairs of berths that a train can be in without moving, as far as can be told."""
    for step in survey.steps:
        is_on_the_spot = step.target and not (step.tracks or step.clears)
        if is_on_the_spot and (step.is_ripple or _are_namesakes(step.source, step.target)):
            yield step.source, step.target
    for steps in survey.steps_from.values():
        yield from _namesakes({step.target for step in steps if step.tracks})
    platforms = defaultdict(list)
    for name, stop in survey.stops.items():
        if stop.platform:
            platforms[stop].append(name)
    for first, *others in platforms.values():
        yield from ((first, other) for other in others)
    # A train is often described afresh where it turns round, so that no step joins the two berths.
    for one, other in _namesakes(name for name in survey.berths if name[0] in _PLATFORM_LETTERS):
        if one in survey.stops and other in survey.stops:
            is_one_platform = survey.stops[one].location == survey.stops[other].location
        else:
            is_one_platform = other.startswith("R")
        if is_one_platform:
            yield one, other


def _are_namesakes(one: str, other: str) -> bool:
    is_lettered = one[0].isalpha() or other[0].isalpha()
    return is_lettered and signal_digits(one) == signal_digits(other) != ""


def _namesakes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    by_digits = defaultdict(list)
    for name in sorted(names):
        if digits := signal_digits(name):
            by_digits[digits].append(name)
    for alike in by_digits.values():
        yield from (pair for pair in combinations(alike, 2) if _are_namesakes(*pair))
