"""GTFS feeds, of which only the rail trips are kept."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Final, TextIO
from zoneinfo import ZoneInfo

import msgspec

from describer.timetable import schedules as s
from describer.timetable.schedules import Edit, ImportContext, Stop, TimetableError
from stepping_tables.reporting_points import location_code

Fields = dict[str, str]
# Opens one of the feed's files by name; None if it has no such file.
Opener = Callable[[str], TextIO | io.TextIOWrapper | None]

_WEEKDAYS: Final = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME: Final = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_MAX_REPEATS: Final = 2000


def _is_rail(route_type: str) -> bool:
    """Trams, metros and railways, in the basic and the extended numbering."""
    kind = int(route_type)
    return kind in (0, 1, 2, 7, 12) or kind // 100 in (1, 3, 4, 5, 6, 9)


class GtfsReader:
    def __init__(self, opener: Opener, reading: ImportContext) -> None:
        self._open = opener
        self._reading = reading
        self._where = ""

    def edits(self) -> Iterator[Edit]:
        try:
            yield from self._edits()
        except (ValueError, KeyError, csv.Error) as error:
            cause = f"there is no {error}" if type(error) is KeyError else str(error).strip("'\"")
            raise TimetableError(f"{self._where}: {cause}") from None

    def _rows(self, name: str, *, required: bool = True) -> Iterator[Fields]:
        self._where = name
        if (stream := self._open(name)) is None:
            if required:
                raise ValueError("the feed does not have this file")
            return
        with stream:
            reader = csv.reader(stream, skipinitialspace=True)
            headings = [heading.strip().lower() for heading in next(reader, [])]
            for cells in filter(any, reader):
                self._where = f"{name}, line {reader.line_num}"
                padded = [cell.strip().replace("\0", "") for cell in cells] + [""] * len(headings)
                yield dict(zip(headings, padded, strict=False))

    def _edits(self) -> Iterator[Edit]:
        agencies = list(self._rows("agency.txt"))
        if not agencies:
            raise ValueError("there is no agency")
        zone, family = (
            ZoneInfo(agencies[0]["agency_timezone"]).key,
            f"gtfs {agencies[0]['agency_name']}",
        )
        yield s.Heading(family, full=True)
        places = {}
        for row in self._rows("stops.txt"):
            code = location_code(row.get("parent_station") or row["stop_id"])
            places[row["stop_id"]] = code, row.get("platform_code", "")
            if not row.get("parent_station"):
                yield s.Location(code, row.get("stop_name", ""))
        routes = {
            row["route_id"]: row for row in self._rows("routes.txt") if _is_rail(row["route_type"])
        }
        calendars, trips = self._calendars(), {}
        for row in self._rows("trips.txt"):
            if row["route_id"] not in routes:
                self._reading.skip("trips that are not by rail")
            elif row["service_id"] not in calendars:
                self._reading.skip("trips with no calendar")
            else:
                trips[row["trip_id"]] = row["route_id"], row["service_id"], self._description(row)
        repeats = self._repeats()
        for trip, rows in self._stop_times(trips.keys()):
            route, service, description = trips[trip]
            start, end, days, exceptions = calendars[service]
            category = routes[route].get("route_short_name") or routes[route].get(
                "route_long_name", ""
            )
            stops = self._stops(trip, rows, places)
            for uid, timed in _repeated(trip, stops, repeats.get(trip)) if stops else ():
                yield s.Schedule(
                    family,
                    uid,
                    start,
                    "P",
                    end,
                    days,
                    True,
                    description,
                    category,
                    routes[route].get("agency_id", ""),
                    zone,
                    "gtfs",
                    msgspec.json.encode(timed).decode(),
                    exceptions,
                )

    def _description(self, trip: Fields) -> str:
        name = "" if self._reading.describe_by_trip_id else trip.get("trip_short_name")
        return (name or re.split(r"[._ ]", trip["trip_id"])[0][:8].rstrip("-")).upper()

    def _calendars(self) -> dict[str, tuple[date, date, str, str]]:
        calendars = {
            row["service_id"]: (
                date.fromisoformat(row["start_date"]),
                date.fromisoformat(row["end_date"]),
                "".join("1" if row[day] == "1" else "0" for day in _WEEKDAYS),
            )
            for row in self._rows("calendar.txt", required=False)
        }
        exceptions: defaultdict[str, dict[date, bool]] = defaultdict(dict)
        for row in self._rows("calendar_dates.txt", required=False):
            exceptions[row["service_id"]][date.fromisoformat(row["date"])] = (
                row["exception_type"] == "1"
            )
        merged = {}
        for service in calendars.keys() | exceptions.keys():
            start, end, days = calendars.get(service, (date.max, date.min, "0000000"))
            listed = exceptions[service]
            # One outside the calendar's dates widens them; the days in between must not run.
            added = [day for day, runs in listed.items() if runs]
            text = f"{start}/{end}" + "".join(
                f" {'+' if runs else '-'}{day}" for day, runs in listed.items()
            )
            merged[service] = min([start, *added]), max([end, *added]), days, text
        return merged

    def _repeats(self) -> dict[str, list[int]]:
        starts: defaultdict[str, list[int]] = defaultdict(list)
        for row in self._rows("frequencies.txt", required=False):
            first, last = (_seconds(row[key]) or 0 for key in ("start_time", "end_time"))
            starts[row["trip_id"]] += range(first, last, max(int(row["headway_secs"]), 1))[
                :_MAX_REPEATS
            ]
        return starts

    def _stop_times(self, trips: Iterable[str]) -> Iterator[tuple[str, list[Fields]]]:
        """Streams, unless the file does not keep each trip's rows together."""
        wanted, trip_of = set(trips), itemgetter("trip_id")

        def rows() -> Iterator[Fields]:
            return (row for row in self._rows("stop_times.txt") if row["trip_id"] in wanted)

        runs = [trip for trip, _ in groupby(rows(), trip_of)]
        self._reading.skip("trips with no times", len(wanted - set(runs)))
        ordered = rows() if len(runs) == len(set(runs)) else sorted(rows(), key=trip_of)
        for trip, group in groupby(ordered, trip_of):
            yield trip, list(group)

    def _stops(
        self, trip: str, rows: list[Fields], places: dict[str, tuple[str, str]]
    ) -> list[Stop]:
        self._where = f"stop_times.txt, trip {trip}"
        stops = []
        for row in sorted(rows, key=lambda row: int(row["stop_sequence"])):
            arrive, depart = _seconds(row["arrival_time"]), _seconds(row["departure_time"])
            code, platform = places.get(row["stop_id"], (location_code(row["stop_id"]), ""))
            public = (row.get("pickup_type"), row.get("drop_off_type")) != ("1", "1")
            times = [time for time in (arrive, depart) if time is not None]
            if times:
                stops.append(Stop(code, times[0], times[-1], None, platform, public=public))
        if len(stops) < 2:
            self._reading.skip("trips with no times")
            return []
        stops[0].arrive = stops[-1].depart = None
        return stops


def _seconds(text: str) -> int | None:
    if not text:
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def _repeated(
    trip: str, stops: list[Stop], starts: list[int] | None
) -> Iterator[tuple[str, list[Stop]]]:
    if not starts:
        yield trip, stops
    for start in starts or ():
        shift = start - (stops[0].depart or 0)
        shifted = [
            msgspec.structs.replace(
                stop,
                arrive=None if stop.arrive is None else stop.arrive + shift,
                depart=None if stop.depart is None else stop.depart + shift,
            )
            for stop in stops
        ]
        yield f"{trip}@{start // 3600:02}{start // 60 % 60:02}{start % 60:02}", shifted
