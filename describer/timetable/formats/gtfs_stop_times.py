"""Reads a GTFS feed's stop_times.txt into each trip's stops.

The rows may be in any order, and there may be millions. So they are sorted in a temporary SQLite
file, and only one trip's are in memory at a time.
"""

import re
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing
from functools import lru_cache
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Final, NamedTuple

from describer.timetable import schedules as s
from describer.timetable.formats.gtfs_files import GtfsFiles, whole_number
from describer.timetable.schedules import Stop, TimetableError
from stepping_tables.files.times import hour_of_day
from stepping_tables.findings import quoted
from stepping_tables.reporting_points import location_code

_TIME: Final = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?(?: ?([AP])\.?M\.?)?")
_DISTANCE: Final = re.compile(r"\d{1,12}(?:[.,]\d*)?")
# As a pickup_type or a drop_off_type, it means that nobody may board, or that nobody may leave.
_NOBODY: Final = ("1", "1.0")


class Platform(NamedTuple):
    """What GTFS calls a stop: a station's code, and a platform there if it names one."""

    location: str
    name: str


class _Call(NamedTuple):
    """One row of stop_times.txt. The first three fields are its place in the order."""

    trip: str
    sequence: int
    line: int
    stop: str
    arrive: int | None
    depart: int | None
    public: bool
    distance: str


def trips_stops(
    files: GtfsFiles,
    wanted: Collection[str],
    unwanted: Collection[str],
    platforms: Mapping[str, Platform],
) -> Iterator[tuple[str, list[Stop]]]:
    """Yields the id and the stops of each wanted trip that has two times or more."""
    columns = ", ".join(_Call._fields)
    marks = ", ".join("?" for _ in _Call._fields)
    try:
        # With no name, it is a file that SQLite deletes by itself.
        with closing(sqlite3.connect("")) as scratch:
            scratch.execute(f"CREATE TABLE calls ({columns})")
            calls = _calls(files, wanted, unwanted)
            scratch.executemany(f"INSERT INTO calls VALUES ({marks})", calls)
            in_order = scratch.execute("SELECT * FROM calls ORDER BY trip, sequence, line")
            for trip, rows in groupby(in_order, itemgetter(0)):
                if stops := _stops(files, list(map(_Call._make, rows)), platforms):
                    yield trip, stops
    except sqlite3.Error as error:
        raise TimetableError(
            f"stop_times.txt could not be sorted in the temporary folder: {error}"
        ) from None


def _calls(files: GtfsFiles, wanted: Collection[str], unwanted: Collection[str]) -> Iterator[_Call]:
    for row in files.rows("stop_times.txt"):
        trip = row["trip_id"]
        if trip not in wanted:
            if trip not in unwanted:
                files.leave_out("calls whose trip is not in trips.txt", trip)
        elif not row["stop_id"]:
            files.leave_out("calls with no stop_id")
        else:
            arrive, depart = gtfs_time(row["arrival_time"]), gtfs_time(row["departure_time"])
            yield _Call(
                trip,
                whole_number(row, "stop_sequence"),
                files.line,
                row["stop_id"],
                depart if arrive is None else arrive,
                arrive if depart is None else depart,
                row.get("pickup_type") not in _NOBODY or row.get("drop_off_type") not in _NOBODY,
                row.get("shape_dist_traveled", ""),
            )


def _stops(files: GtfsFiles, calls: list[_Call], platforms: Mapping[str, Platform]) -> list[Stop]:
    """Turns one trip's calls into stops that all have times, or none if fewer than two have."""
    calls = _without_repeats(files, calls)
    timed = [at for at, call in enumerate(calls) if call.arrive is not None]
    if len(timed) < 2:
        return []
    for call in calls[: timed[0]] + calls[timed[-1] + 1 :]:
        files.line = call.line
        files.leave_out("calls with no time at the start or end of a trip", call.trip)
    stops = []
    for call in calls:
        if not (platform := platforms.get(call.stop)):
            files.line = call.line
            files.doubt("calls at a stop that is not in stops.txt, and so has no name", call.stop)
            platform = Platform(location_code(call.stop), "")
        location, name = platform
        stops.append(Stop(location, call.arrive, call.depart, None, name, public=bool(call.public)))
    if _goes_backwards(stops) and _goes_backwards(s.past_midnight(stops)):
        files.line = calls[0].line
        files.doubt("trips whose times go backwards", calls[0].trip)
    for before, after in pairwise(timed):
        if after - before > 1:
            _interpolate(stops[before : after + 1], calls[before : after + 1])
    stops = stops[timed[0] : timed[-1] + 1]
    stops[0].arrive = stops[-1].depart = None
    return stops


def _without_repeats(files: GtfsFiles, calls: list[_Call]) -> list[_Call]:
    kept = calls[:1]
    for before, call in pairwise(calls):
        if call.sequence == before.sequence:
            files.line = call.line
            if call._replace(line=before.line) == before:
                files.leave_out("calls that are given twice", call.trip)
                continue
            files.doubt("calls with the stop_sequence of another, kept in file order", call.trip)
        kept.append(call)
    return kept


def _goes_backwards(stops: list[Stop]) -> bool:
    times = [time for stop in stops for time in (stop.arrive, stop.depart) if time is not None]
    return times != sorted(times)


def _interpolate(stops: list[Stop], calls: list[_Call]) -> None:
    """Times the stops between the first and the last: by distance if it can, or else evenly."""
    given = (call.distance for call in calls if _DISTANCE.fullmatch(call.distance))
    along = [float(text.replace(",", ".")) for text in given]
    if len(along) < len(calls) or along != sorted(along) or along[0] == along[-1]:
        along = list(range(len(calls)))
    leaves, arrives = stops[0].depart or 0, stops[-1].arrive or 0
    for stop, distance in zip(stops[1:-1], along[1:-1], strict=True):
        share = (distance - along[0]) / (along[-1] - along[0])
        stop.arrive = stop.depart = leaves + round(share * (arrives - leaves))


@lru_cache(maxsize=8192)
def gtfs_time(text: str) -> int | None:
    """Reads a time, whose hour may be over 23, as seconds. A blank gives None."""
    if not text:
        return None
    match = _TIME.fullmatch(text.upper())
    if not match or (match[4] and int(match[1]) > 12):
        raise ValueError(f"{quoted(text)} is not a time such as 09:05:00 or 25:10:00")
    hours = hour_of_day(int(match[1]), match[4]) if match[4] else int(match[1])
    return s.day_seconds(hours, int(match[2]), int(match[3] or 0))
