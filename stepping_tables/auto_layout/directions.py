"""Finds which way across the panel each step runs, and each berth faces.

A step mostly runs the way that its berths face, but not where trains reverse. So that is only one
vote among several, and the others tell an up line from the down line that it is joined to.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import pairwise, product
from statistics import fmean
from typing import Final, NamedTuple

from stepping_tables.auto_layout.numbering import numbered, stride
from stepping_tables.auto_layout.survey import Step, Survey
from stepping_tables.auto_layout.votes import Votes
from stepping_tables.diagrams.model import Side

# The weight of each kind of evidence.
_SHARED_TRACKS: Final = 200
_PLAIN_LINE: Final = 100
_CHANGE_OF_ENDS: Final = 80
_LISTED_DIRECTION: Final = 60
_LEAVING_OVER_TRACKS: Final = 50
_BETWEEN_PLACES: Final = 40
_REPORTED_DIRECTION: Final = 30
_NUMBERS: Final = 20
_ARRIVING_ONE_WAY: Final = 15
_LEAVING: Final = 14
_ARRIVING: Final = 10
_ODD_OR_EVEN: Final = 7
_RUNNING_THROUGH: Final = 5
_RISING_NEARBY: Final = 1

_DOWN: Final = ("down",)  # what the down direction is voted on as
_SIGNS: Final = {"down": 1, "up": -1}
_NEAREST_PLACES: Final = 2
_MOSTLY: Final = 0.65


class Directions(NamedTuple):
    """Down trains run to the right. Failing that, so do rising numbers."""

    steps: dict[Step, Side]
    berths: dict[str, Side]


def directions_of(survey: Survey, own_tracks: dict[str, str]) -> Directions:
    """`own_tracks` has the track that a train stands on, for each berth where that is known."""
    votes = Votes()
    for vote in (
        *_by_berths(survey),
        *_by_tracks(survey, own_tracks),
        *_by_places(survey),
        *_by_parity(survey),
        *_by_numbers(survey),
    ):
        votes.add(*vote)
    for step, direction in survey.reported_directions():
        votes.add(step, _DOWN, _REPORTED_DIRECTION * _SIGNS[direction])
    for berth in survey.berths.values():
        if berth.direction:
            votes.add(berth.name, _DOWN, _LISTED_DIRECTION * _SIGNS[berth.direction])
    decided = votes.decide()
    rightward: Counter[int] = Counter()
    for step in survey.steps:
        group, sign = decided[step]
        rise = stride(step.source, step.target)
        rightward[group] += sign * (2 if rise > 0 else -2 if rise else 1)
    if _DOWN in decided:
        group, sign = decided[_DOWN]
        rightward[group] = sign

    def side(thing: Hashable) -> Side:
        group, sign = decided.get(thing, (-1, 1))
        return "right" if (sign > 0) == (rightward[group] >= 0) else "left"

    return Directions(
        {step: side(step) for step in survey.steps}, {name: side(name) for name in survey.berths}
    )


def is_plain_line(survey: Survey, step: Step) -> bool:
    """True if a step seems to go straight on along one line."""
    source, target = survey.berths[step.source], survey.berths.get(step.target)
    if target is None or any(back.target == source.name for back in survey.steps_from[target.name]):
        return False
    if source.direction and target.direction and source.direction != target.direction:
        return False
    if source.line and target.line:
        return source.line == target.line and bool(source.direction and target.direction)
    is_in_a_throat = survey.steps_from[step.source][1:] and survey.steps_into[step.target][1:]
    return bool(stride(step.source, step.target)) and not is_in_a_throat


_Vote = tuple[Hashable, Hashable, int]


def _by_berths(survey: Survey) -> Iterator[_Vote]:
    """Steps run the way that their berth faces, and those into one berth mostly run alike.

    Whether trains then run through the berth or reverse in it is one vote, however many steps
    there are. It is weakest where a train is most likely to reverse.
    """
    plain = {step for step in survey.steps if is_plain_line(survey, step)}
    one_way = {name for step in plain for name in (step.source, step.target)}
    one_way -= survey.stops.keys()
    pairs = {(step.source, step.target) for step in survey.steps}
    for step in survey.steps:
        source, target = step.source, step.target
        is_on_the_spot = not step.tracks and any(s.tracks for s in survey.steps_from[source])
        if step in plain:
            yield from ((step, source, _PLAIN_LINE), (step, target, _PLAIN_LINE))
        elif (target, source) in pairs:
            weight = _CHANGE_OF_ENDS if is_on_the_spot or step.is_ripple else _ARRIVING
            yield from ((step, source, _CHANGE_OF_ENDS), (step, target, -weight))
        elif target and is_on_the_spot:
            yield from ((step, source, _LEAVING), (step, target, -1))
        else:
            # A berth may have a signal at each end, but one signal faces only one way.
            ways_out = {_way_out(each) for each in survey.steps_from[source] if each.tracks}
            is_sure = step.tracks and len(ways_out) == 1
            yield step, source, _LEAVING_OVER_TRACKS if is_sure else _LEAVING
            if step.tracks:
                yield step, ("out", source, _way_out(step)), _LEAVING_OVER_TRACKS
            if target in one_way:
                yield step, target, _ARRIVING_ONE_WAY
            elif target:
                yield step, ("into", target), _ARRIVING
    for name in survey.berths:
        yield ("into", name), name, 1 if name in survey.stops else _RUNNING_THROUGH


def _way_out(step: Step) -> str:
    return step.signal or step.tracks[0]


def _by_tracks(survey: Survey, own_tracks: dict[str, str]) -> Iterator[_Vote]:
    """Steps that go over two tracks in opposite orders run opposite ways."""
    for step in survey.steps:
        tracks = (own_tracks.get(step.source, ""), *step.tracks)
        for one, other in pairwise(tracks):
            if one and one != other:
                mark = "tracks", min(one, other), max(one, other)
                yield step, mark, _SHARED_TRACKS if one < other else -_SHARED_TRACKS


def _by_places(survey: Survey) -> Iterator[_Vote]:
    """So do the steps between two places, for trains that come to them in opposite orders."""
    behind = _places_beyond(survey, survey.steps_from, lambda step: step.target)
    ahead = _places_beyond(survey, survey.steps_into, lambda step: step.source)
    for step in survey.steps:
        for start, end in product(behind[step], ahead[step]):
            if start != end:
                mark = "places", min(start, end), max(start, end)
                yield step, mark, _BETWEEN_PLACES if start < end else -_BETWEEN_PLACES


def _places_beyond(
    survey: Survey, steps_at: Mapping[str, list[Step]], far_end: Callable[[Step], str]
) -> defaultdict[Step, list[str]]:
    """For each step, the nearest places that it can be reached from, along the steps given."""
    places: defaultdict[Step, list[str]] = defaultdict(list)
    reached = [(name, stop.location) for name, stop in survey.stops.items()]
    for name, location in reached:  # which grows as we go
        for step in steps_at.get(name, ()):
            if location not in places[step] and len(places[step]) < _NEAREST_PLACES:
                places[step].append(location)
                if far_end(step) not in survey.stops:
                    reached.append((far_end(step), location))
    return places


def _by_parity(survey: Survey) -> Iterator[_Vote]:
    """Odd berths face one way and even the other, in any hundred where most steps bear that out."""
    hundreds = defaultdict(list)
    for name in survey.berths:
        if number := numbered(name):
            onward = [each for step in survey.steps_from[name] if (each := numbered(step.target))]
            kept = [each.number % 2 == number.number % 2 for each in onward]
            hundreds[number.series, number.number // 100].append((name, number.number % 2, kept))
    for hundred, berths in hundreds.items():
        shares = [fmean(kept) for _, _, kept in berths if kept]
        if shares and fmean(shares) >= _MOSTLY:
            for name, is_odd, kept in berths:
                if not kept or fmean(kept) >= 0.5:
                    yield name, ("odd", *hundred), _ODD_OR_EVEN if is_odd else -_ODD_OR_EVEN


def _by_numbers(survey: Survey) -> Iterator[_Vote]:
    """Steps that count through the same numbers, one upwards and the other down, are opposite."""
    for step in survey.steps:
        rise, start = stride(step.source, step.target), numbered(step.source)
        if rise and start and is_plain_line(survey, step):
            sign, lowest = 1 if rise > 0 else -1, min(start.number, start.number + rise)
            # Nearby numbers mostly rise the same way too. These hundreds overlap by half.
            for fifty in (lowest // 50, lowest // 50 + 1):
                yield step, ("rising", start.series, fifty), sign * _RISING_NEARBY
            for number in range(lowest, lowest + abs(rise)):
                yield step, ("number", start.series, number), sign * _NUMBERS
