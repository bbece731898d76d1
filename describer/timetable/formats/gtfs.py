"""Reads GTFS feeds, of which only the rail trips are kept."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final, NamedTuple

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.gtfs_calendars import GtfsCalendar, read_calendars
from describer.timetable.formats.gtfs_descriptions import (
    Departure,
    check_descriptions,
    description_of,
)
from describer.timetable.formats.gtfs_files import Fields, GtfsFiles, Opener, whole_number
from describer.timetable.formats.gtfs_stop_times import Platform, gtfs_time, trips_stops
from describer.timetable.running_days import running_days
from describer.timetable.schedules import Edit, ImportContext, Stop, TimetableError
from stepping_tables.reporting_points import location_code
from stepping_tables.settings.area_settings import time_zone

MAX_REPEATS: Final = 2000  # of a trip, for each row of frequencies.txt

# Tram, metro, rail, funicular and monorail.
_RAIL_ROUTE_TYPES: Final = (0, 1, 2, 7, 12)
# The same in the extended numbering, in which each kind has a hundred numbers.
_RAIL_ROUTE_HUNDREDS: Final = (1, 3, 4, 5, 6, 9)


class _Trip(NamedTuple):
    """What trips.txt says of one rail trip."""

    route: Fields
    calendar: GtfsCalendar
    short_name: str


class GtfsReader:
    """Turns one feed into edits. What is left out, or is doubtful, is counted or warned of."""

    def __init__(self, opener: Opener, context: ImportContext) -> None:
        self._files = GtfsFiles(opener, context)
        self._context = context
        self._platforms: dict[str, Platform] = {}  # by stop id
        self._trips: dict[str, _Trip] = {}  # those that are by rail and have a calendar, by id
        self._other_trips: set[str] = set()

    def edits(self) -> Iterator[Edit]:
        """Yields the feed's edits. Any mistake in it raises TimetableError, which says where."""
        try:
            yield from self._edits()
        except (ValueError, KeyError) as error:
            cause = f"there is no {error}" if type(error) is KeyError else str(error)
            raise TimetableError(f"{self._files.where}: {cause}") from None

    def _edits(self) -> Iterator[Edit]:
        agencies = list(self._files.rows("agency.txt"))
        if not agencies:
            raise ValueError("there is no agency")
        zone = time_zone(agencies[0]["agency_timezone"]).key
        family = f"{s.GTFS} {agencies[0].get('agency_name', '')}"
        yield s.Heading(family, full=True)
        yield from self._read_stations()
        self._read_trips()
        repeats = self._repeats()
        departures = []
        untimed = len(self._trips)
        by_trip_id = self._context.describe_by_trip_id
        for trip_id, stops in trips_stops(
            self._files, self._trips, self._other_trips, self._platforms
        ):
            untimed -= 1
            route, calendar, short_name = self._trips[trip_id]
            for uid, run in _repeated(trip_id, stops, repeats.get(trip_id)):
                departures.append(Departure(run[0].depart or 0, calendar, trip_id, short_name))
                yield s.Schedule(
                    family=family,
                    uid=uid,
                    start=calendar.start,
                    stp=s.PERMANENT,
                    end=calendar.end,
                    days=calendar.days,
                    is_train=True,
                    description=description_of(trip_id, short_name, by_trip_id=by_trip_id),
                    category=route.get("route_short_name") or route.get("route_long_name", ""),
                    operator=route.get("agency_id", ""),
                    zone=zone,
                    form="gtfs",
                    stops=msgspec.json.encode(run).decode(),
                    exceptions=calendar.exceptions,
                )
        self._context.skip("trips with no times", untimed)
        self._files.tell_doubts()
        if not departures:
            self._context.report.warning(None, "it has no rail trip with a calendar and times")
        check_descriptions(departures, self._context)

    def _read_stations(self) -> Iterator[s.Location]:
        """Yields the stops that have no parent station, and notes where every stop is."""
        for row in self._files.rows("stops.txt"):
            code = location_code(row.get("parent_station") or row["stop_id"])
            if row["stop_id"] in self._platforms:
                self._files.doubt("stops with the id of another, which they replace", code)
            self._platforms[row["stop_id"]] = Platform(code, row.get("platform_code", ""))
            if not row.get("parent_station"):
                yield s.Location(code, row.get("stop_name", ""))

    def _read_trips(self) -> None:
        routes = {
            row["route_id"]: row if _is_rail(whole_number(row, "route_type")) else None
            for row in self._files.rows("routes.txt")
        }
        calendars = read_calendars(self._files, self._context.dates)
        for row in self._files.rows("trips.txt"):
            trip_id = row["trip_id"]
            if row["route_id"] not in routes:
                self._files.leave_out("trips whose route is not in routes.txt", row["route_id"])
            elif not (route := routes[row["route_id"]]):
                self._context.skip("trips that are not by rail")
            elif not (calendar := calendars.get(row["service_id"])):
                self._files.leave_out("trips with no calendar", row["service_id"])
            else:
                if not running_days(*calendar):
                    self._files.doubt("trips whose calendar has no running day", row["service_id"])
                if trip_id in self._trips:
                    self._files.leave_out("trips whose id a later one has too", trip_id)
                self._trips[trip_id] = _Trip(route, calendar, row.get("trip_short_name", ""))
                continue
            self._other_trips.add(trip_id)

    def _repeats(self) -> dict[str, set[int]]:
        """Returns the starting times of each trip that runs at intervals, by its id."""
        starts: defaultdict[str, set[int]] = defaultdict(set)
        for row in self._files.rows("frequencies.txt", required=False):
            if (trip_id := row["trip_id"]) in self._trips:
                starts[trip_id].update(_starts(row))
            elif trip_id not in self._other_trips:
                self._files.leave_out("frequencies whose trip is not in trips.txt", trip_id)
        return starts


def _is_rail(route_type: int) -> bool:
    return route_type in _RAIL_ROUTE_TYPES or route_type // 100 in _RAIL_ROUTE_HUNDREDS


def _starts(row: Fields) -> range:
    """Returns the times at which a row of frequencies.txt starts its trip."""
    first, end = gtfs_time(row["start_time"]), gtfs_time(row["end_time"])
    headway = whole_number(row, "headway_secs")
    if first is None or end is None or not headway:
        raise ValueError("it needs a start_time, an end_time, and headway_secs of 1 or more")
    if end < first:  # past midnight
        end += s.DAY_SECONDS
    starts = range(first, max(end, first + 1), headway)
    if len(starts) > MAX_REPEATS:
        raise ValueError(f"it repeats a trip over {MAX_REPEATS:,} times: headway_secs is seconds")
    return starts


def _repeated(
    trip_id: str, stops: list[Stop], starts: set[int] | None
) -> Iterator[tuple[str, list[Stop]]]:
    """Yields a UID and stops for each run of a trip: one at each of `starts`, or else just one."""
    if not starts:
        yield trip_id, stops
        return
    for start in sorted(starts):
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
