"""Reads GTFS feeds, of which only the rail trips are kept."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.gtfs_calendars import GtfsCalendar, read_calendars
from describer.timetable.formats.gtfs_files import Fields, GtfsFiles, Opener
from describer.timetable.schedules import Edit, ImportContext, Stop, TimetableError
from stepping_tables.reporting_points import location_code

_TIME: Final = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_MAX_REPEATS: Final = 2000  # of a trip, for each row of frequencies.txt
_DESCRIPTION_LENGTH: Final = 8
# Tram, metro, rail, funicular and monorail.
_RAIL_ROUTE_TYPES: Final = (0, 1, 2, 7, 12)
# The same in the extended numbering, in which each kind has a hundred numbers.
_RAIL_ROUTE_HUNDREDS: Final = (1, 3, 4, 5, 6, 9)


class _Trip(NamedTuple):
    """What trips.txt says of one rail trip."""

    route: Fields
    calendar: GtfsCalendar
    description: str


class _Platform(NamedTuple):
    """What GTFS calls a stop: a station's code, and a platform there if it names one."""

    location: str
    name: str


class GtfsReader:
    """Turns one feed into edits, which replace all that came from the same agency before."""

    def __init__(self, opener: Opener, context: ImportContext) -> None:
        self._files = GtfsFiles(opener)
        self._context = context
        self._platforms: dict[str, _Platform] = {}  # by stop id

    def edits(self) -> Iterator[Edit]:
        """Yields the feed's edits. Any mistake in it raises TimetableError, which says where."""
        try:
            yield from self._edits()
        except (ValueError, KeyError, csv.Error) as error:
            cause = f"there is no {error}" if type(error) is KeyError else str(error).strip("'\"")
            raise TimetableError(f"{self._files.where}: {cause}") from None

    def _edits(self) -> Iterator[Edit]:
        agencies = list(self._files.rows("agency.txt"))
        if not agencies:
            raise ValueError("there is no agency")
        zone = ZoneInfo(agencies[0]["agency_timezone"]).key
        family = f"gtfs {agencies[0]['agency_name']}"
        yield s.Heading(family, full=True)
        yield from self._read_stations()
        trips = self._rail_trips()
        repeats = self._repeats()
        for trip_id, rows in self._stop_times(trips.keys()):
            route, calendar, description = trips[trip_id]
            stops = self._stops(trip_id, rows)
            if not stops:
                continue
            for uid, timed_stops in _repeated(trip_id, stops, repeats.get(trip_id)):
                yield s.Schedule(
                    family=family,
                    uid=uid,
                    start=calendar.start,
                    stp=s.PERMANENT,
                    end=calendar.end,
                    days=calendar.days,
                    is_train=True,
                    description=description,
                    category=route.get("route_short_name") or route.get("route_long_name", ""),
                    operator=route.get("agency_id", ""),
                    zone=zone,
                    form="gtfs",
                    stops=msgspec.json.encode(timed_stops).decode(),
                    exceptions=calendar.exceptions,
                )

    def _read_stations(self) -> Iterator[s.Location]:
        """Yields the stops that have no parent station, and notes where every stop is."""
        for row in self._files.rows("stops.txt"):
            code = location_code(row.get("parent_station") or row["stop_id"])
            self._platforms[row["stop_id"]] = _Platform(code, row.get("platform_code", ""))
            if not row.get("parent_station"):
                yield s.Location(code, row.get("stop_name", ""))

    def _rail_trips(self) -> dict[str, _Trip]:
        """Returns by id the trips that are by rail and have a calendar."""
        routes = {
            row["route_id"]: row
            for row in self._files.rows("routes.txt")
            if _is_rail(int(row["route_type"]))
        }
        calendars = read_calendars(self._files)
        trips = {}
        for row in self._files.rows("trips.txt"):
            if row["route_id"] not in routes:
                self._context.skip("trips that are not by rail")
            elif row["service_id"] not in calendars:
                self._context.skip("trips with no calendar")
            else:
                route, calendar = routes[row["route_id"]], calendars[row["service_id"]]
                trips[row["trip_id"]] = _Trip(route, calendar, self._description(row))
        return trips

    def _description(self, trip: Fields) -> str:
        """Returns a trip's short name or, if it has none or ids are wanted, the start of its id."""
        if trip.get("trip_short_name") and not self._context.describe_by_trip_id:
            return trip["trip_short_name"].upper()
        first_word = re.split(r"[._ ]", trip["trip_id"])[0]
        return first_word[:_DESCRIPTION_LENGTH].rstrip("-").upper()

    def _repeats(self) -> dict[str, list[int]]:
        """Returns the starting times of each trip that runs at intervals, by its id."""
        starts: defaultdict[str, list[int]] = defaultdict(list)
        for row in self._files.rows("frequencies.txt", required=False):
            first = _seconds(row["start_time"]) or 0
            end = _seconds(row["end_time"]) or 0
            trip_starts = starts[row["trip_id"]]
            headway = max(int(row["headway_secs"]), 1)
            trip_starts.extend(range(first, end, headway)[:_MAX_REPEATS])
        return starts

    def _stop_times(self, trip_ids: Iterable[str]) -> Iterator[tuple[str, list[Fields]]]:
        """Yields each of these trips with its rows of stop_times.txt.

        The file is read twice, so that it need be held in memory only if its trips are mixed up.
        """
        wanted = set(trip_ids)
        trip_of = itemgetter("trip_id")

        def rows() -> Iterator[Fields]:
            return (row for row in self._files.rows("stop_times.txt") if row["trip_id"] in wanted)

        runs = [trip_id for trip_id, _ in groupby(rows(), trip_of)]
        self._context.skip("trips with no times", len(wanted - set(runs)))
        is_grouped = len(runs) == len(set(runs))
        grouped = rows() if is_grouped else sorted(rows(), key=trip_of)
        for trip_id, group in groupby(grouped, trip_of):
            yield trip_id, list(group)

    def _stops(self, trip_id: str, rows: list[Fields]) -> list[Stop]:
        """Returns a trip's timed stops in order, or none if it has fewer than two."""
        self._files.where = f"stop_times.txt, trip {trip_id}"
        stops = []
        for row in sorted(rows, key=lambda row: int(row["stop_sequence"])):
            arrive, depart = _seconds(row["arrival_time"]), _seconds(row["departure_time"])
            stop_id = row["stop_id"]
            location, platform = self._platforms.get(stop_id, (location_code(stop_id), ""))
            # Type 1 means that nobody may board, or that nobody may leave.
            public = (row.get("pickup_type"), row.get("drop_off_type")) != ("1", "1")
            if times := [time for time in (arrive, depart) if time is not None]:
                stops.append(Stop(location, times[0], times[-1], platform=platform, public=public))
        if len(stops) < 2:
            self._context.skip("trips with no times")
            return []
        stops[0].arrive = stops[-1].depart = None
        return stops


def _is_rail(route_type: int) -> bool:
    return route_type in _RAIL_ROUTE_TYPES or route_type // 100 in _RAIL_ROUTE_HUNDREDS


def _seconds(text: str) -> int | None:
    """Reads a time, whose hour may be over 23, as seconds. A blank gives None."""
    if not text:
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time")
    hours, minutes, seconds = match.groups("0")
    return s.day_seconds(int(hours), int(minutes), int(seconds))


def _repeated(
    trip_id: str, stops: list[Stop], starts: list[int] | None
) -> Iterator[tuple[str, list[Stop]]]:
    """Yields a UID and stops for each run of a trip: one at each of `starts`, or else just one."""
    if not starts:
        yield trip_id, stops
        return
    for start in starts:
        shift = start - (stops[0].depart or 0)
        shifted = [
            msgspec.structs.replace(
                stop,
                arrive=None if stop.arrive is None else stop.arrive + shift,
                depart=None if stop.depart is None else stop.depart + shift,
            )
            for stop in stops
        ]
        yield f"{trip_id}@{s.hhmm(start)}{start % 60:02}", shifted
