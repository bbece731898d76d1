"""Works out a train graph: time against distance, booked beside actual."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import accumulate, pairwise
from statistics import median

from describer.messages.api_responses import Graph, GraphMark, GraphPath, GraphPlace
from describer.messages.records import Alarm, Note, Report


def train_graph(
    title: str,
    period: tuple[datetime, datetime],
    reports: Sequence[Report],
    marks: Iterable[Alarm | Note],
    distances: Mapping[str, float],
    via: Sequence[str] = (),
) -> Graph:
    journeys = defaultdict(list)
    for report in reports:
        journeys[report.train, report.working or report.description].append(report)
    names = {report.location: report.name for report in reports if report.name}
    codes = {name.upper(): code for code, name in names.items()}
    line = [codes.get(place, place) for place in via] or _main_line(journeys.values(), distances)
    positions = dict(zip(line, _positions(line, journeys.values(), distances), strict=True))
    paths = []
    for journey in journeys.values():
        if on_line := [report for report in journey if report.location in positions]:
            actual = [(each.time, positions[each.location]) for each in on_line]
            booked = [(each.booked, positions[each.location]) for each in on_line if each.booked]
            paths.append(GraphPath(on_line[0].description, on_line[0].direction, actual, booked))
    places = [GraphPlace(names.get(code, code), position) for code, position in positions.items()]
    marked = [
        GraphMark(mark.time, "note", mark.title)
        if isinstance(mark, Note)
        else GraphMark(mark.time, mark.severity, mark.message)
        for mark in marks
    ]
    return Graph(title, *period, places, paths, marked)


def _main_line(journeys: Iterable[list[Report]], distances: Mapping[str, float]) -> list[str]:
    """The most places that any one train was reported at, the down way."""
    longest = max(
        journeys, key=lambda journey: len({each.location for each in journey}), default=[]
    )
    line = list(dict.fromkeys(report.location for report in longest))
    if all(code in distances for code in line):
        return sorted(line, key=distances.__getitem__)
    return line[::-1] if longest and longest[0].direction == "up" else line


def _positions(
    line: list[str], journeys: Iterable[list[Report]], distances: Mapping[str, float]
) -> list[float]:
    """From 0 to 1: by distance if every place has one, and otherwise by usual running time."""
    if all(code in distances for code in line):
        gaps = [abs(distances[b] - distances[a]) for a, b in pairwise(line)]
    else:
        times = defaultdict(list)
        for before, after in (pair for journey in journeys for pair in pairwise(journey)):
            times[frozenset((before.location, after.location))].append(
                (after.time - before.time).total_seconds()
            )
        gaps = [max(median(times[frozenset(pair)] or [120]), 30) for pair in pairwise(line)]
    return [each / (sum(gaps) or 1) for each in accumulate(gaps, initial=0.0)][: len(line)]
