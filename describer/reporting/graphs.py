"""Works out a train graph: time against distance, booked beside actual."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import accumulate, pairwise
from statistics import median
from typing import Final

from describer.messages.api_responses import Graph, GraphMark, GraphPath, GraphPlace
from describer.messages.records import Alarm, Note, Report

# When places are spaced by running time: the time to allow between two that no train ran between,
# and the least to allow, so that their names do not overlap.
_UNKNOWN_RUNNING_SECONDS: Final = 120
_LEAST_RUNNING_SECONDS: Final = 30

# One train's reports, in order.
_Journey = list[Report]


def train_graph(
    title: str,
    period: tuple[datetime, datetime],
    reports: Sequence[Report],
    marks: Iterable[Alarm | Note],
    distances: Mapping[str, float],
    via: Sequence[str] = (),
) -> Graph:
    """The graph of the trains in `reports`, with alarms and notes marked on it.

    The line is `via`, by codes or names, or else the longest that any train ran. `distances` has
    the kilometres of those locations for which the area gives them.
    """
    journeys = _journeys(reports)
    names = {report.location: report.name for report in reports if report.name}
    codes = {name.upper(): code for code, name in names.items()}
    line = [codes.get(place, place) for place in via] or _main_line(journeys, distances)
    positions = _positions(line, journeys, distances)
    places = [GraphPlace(names.get(code, code), position) for code, position in positions.items()]
    paths = [path for journey in journeys if (path := _path(journey, positions))]
    return Graph(title, *period, places, paths, [_mark(record) for record in marks])


def _journeys(reports: Iterable[Report]) -> list[_Journey]:
    """Groups reports by train. One that turns round into another working makes two journeys."""
    journeys = defaultdict(list)
    for report in reports:
        journeys[report.train, report.working or report.description].append(report)
    return list(journeys.values())


def _main_line(journeys: list[_Journey], distances: Mapping[str, float]) -> list[str]:
    """The locations of the train that was reported at the most, in the down direction."""
    if not journeys:
        return []
    longest = max(journeys, key=lambda journey: len(_locations(journey)))
    line = _locations(longest)
    if all(code in distances for code in line):
        return sorted(line, key=distances.__getitem__)
    return line[::-1] if longest[0].direction == "up" else line


def _locations(journey: _Journey) -> list[str]:
    return list(dict.fromkeys(report.location for report in journey))


def _positions(
    line: list[str], journeys: list[_Journey], distances: Mapping[str, float]
) -> dict[str, float]:
    """Where each location lies on the graph, from 0 to 1.

    They are spaced by distance if every one has a distance, and otherwise by running time.
    """
    if not line:
        return {}
    if all(code in distances for code in line):
        gaps = [abs(distances[end] - distances[start]) for start, end in pairwise(line)]
    else:
        gaps = _usual_running_seconds(line, journeys)
    length = sum(gaps) or 1
    offsets = accumulate(gaps, initial=0.0)
    return {code: offset / length for code, offset in zip(line, offsets, strict=True)}


def _usual_running_seconds(line: list[str], journeys: list[_Journey]) -> list[float]:
    """The median time between each location and the next, in either direction."""
    taken = defaultdict(list)
    for journey in journeys:
        for before, after in pairwise(journey):
            section = frozenset((before.location, after.location))
            taken[section].append((after.time - before.time).total_seconds())
    return [
        max(median(taken[frozenset(ends)] or [_UNKNOWN_RUNNING_SECONDS]), _LEAST_RUNNING_SECONDS)
        for ends in pairwise(line)
    ]


def _path(journey: _Journey, positions: Mapping[str, float]) -> GraphPath | None:
    """The part of a journey that is on the graph's line, if any is."""
    on_line = [report for report in journey if report.location in positions]
    if not on_line:
        return None
    actual = [(report.time, positions[report.location]) for report in on_line]
    booked = [(report.booked, positions[report.location]) for report in on_line if report.booked]
    return GraphPath(on_line[0].description, on_line[0].direction, actual, booked)


def _mark(record: Alarm | Note) -> GraphMark:
    if isinstance(record, Note):
        return GraphMark(record.time, "note", record.title)
    return GraphMark(record.time, record.severity, record.message)
