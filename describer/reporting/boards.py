"""Passenger information: a station's arrivals and departures, and when to stand clear."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final

from describer.messages.records import StandClear, Stepped
from describer.messages.state import AreaState
from describer.messages.stream import Board, BoardRow
from describer.messages.workings import Run, Working
from describer.reporting.outlook import STILL_EXPECTED
from describer.timetable.book import Places
from describer.timetable.matching import Timetable
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint

MAX_ROWS: Final = 20

_LOOK_AHEAD: Final = timedelta(hours=12)
# Light engines, parcels, freight and empty stock.
_NOT_FOR_PASSENGERS: Final = tuple("0345678")


def stations(area: Area) -> dict[str, str]:
    """Each location that trains are reported stopping at, with its name."""
    return {p.location: p.name or p.location for p in area.reporting if p.event != "pass"}


def board(
    area: Area, timetable: Timetable, state: AreaState, location: str, now: datetime
) -> Board:
    runs = {run.working.key: run for run in state.runs.values() if run.working}
    codes, names = timetable.places.codes_of(location), stations(area)
    rows: tuple[list[BoardRow], list[BoardRow]] = [], []
    for working in timetable.everything():
        for event in (
            2 * at + side
            for at, call in enumerate(working.calls)
            if call.location in codes
            for side in (0, 1)
        ):
            if row := _row(working, event, runs.get(working.key), state, names, now):
                rows[event % 2].append(row)
    arrivals, departures = (
        sorted(each, key=lambda row: (row.booked, row.working))[:MAX_ROWS] for each in rows
    )
    return Board(area.id, location, names[location], area.settings.zone.key, arrivals, departures)


def _row(
    working: Working,
    event: int,
    run: Run | None,
    state: AreaState,
    names: dict[str, str],
    now: datetime,
) -> BoardRow | None:
    at, booked = event // 2, working.booked(event)
    call, description = working.calls[at], working.description_at(at)
    if not booked or call.passing or not call.public or description.startswith(_NOT_FOR_PASSENGERS):
        return None
    if run:
        # An arrival is reported on the approach, a little before it happens.
        expected = run.expected(now).get(event) or run.actual.get(event)
        if expected is None or (event <= run.progress and expected < now):
            return None
    elif working.key in state.finished or not now - STILL_EXPECTED < booked < now + _LOOK_AHEAD:
        return None
    else:
        expected = booked
    here = run and run.actual and run.progress // 2 == at
    platform = run.last_platform if run and here and run.last_platform else call.platform
    unknown = not run and booked < now - timedelta(minutes=1)
    late = expected - booked >= timedelta(minutes=1)
    stops = [
        names.get(c.location, c.title)
        for c in working.calls[at + 1 :]
        if c.public and not c.passing
    ]
    origin, destination = (
        names.get(c.location, c.title) for c in (working.calls[0], working.calls[-1])
    )
    return BoardRow(
        working.key,
        description,
        origin,
        destination,
        booked,
        None if unknown or working.cancelled else expected,
        platform,
        "cancelled"
        if working.cancelled
        else "delayed"
        if unknown
        else "late"
        if late
        else "on time",
        stops,
    )


class StandClearWarnings:
    """Warns a platform as a train that will not stop comes up to the signal before it."""

    def __init__(self, area: Area, places: Places) -> None:
        self._places = places
        self._from: defaultdict[str, list[ReportingPoint]] = defaultdict(list)
        for point in area.reporting:
            if point.platform and point.source and point.event != "depart":
                self._from[point.source].append(point)

    def warnings(self, step: Stepped, run: Run | None) -> Iterator[StandClear]:
        if run is None or (working := run.working) is None:
            return
        points = self._from.get(step.to, [])[:1]
        warned = self._likely_platform(working, self._from.get(step.source, []))
        # It has taken a different platform from the one that was warned, or none could be.
        turned = [
            p
            for p in self._from.get(step.source, ())
            if p.target == step.to and p.platform != warned
        ]
        for point in turned + points:
            platform = (
                point.platform
                if point in turned
                else self._likely_platform(working, self._from[step.to])
            )
            codes = self._places.codes_of(point.location)
            ahead = working.calls[max(run.progress, 0) // 2 :]
            if platform and not any(call.location in codes and not call.passing for call in ahead):
                yield StandClear(
                    step.time, step.area, step.description, step.train, point.location, platform
                )

    def _likely_platform(self, working: Working, points: list[ReportingPoint]) -> str | None:
        platforms = {point.platform for point in points}
        codes = self._places.codes_of(points[0].location) if points else set()
        booked = {call.platform for call in working.calls if call.location in codes}
        return next(iter(platforms if len(platforms) == 1 else platforms & booked), None)
