"""Turns stored schedules into the workings of one day: which trains run, and at what times."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from datetime import date, datetime, time, timedelta, timezone
from itertools import groupby
from operator import attrgetter
from typing import Final, Protocol, TypeVar
from zoneinfo import ZoneInfo

import msgspec

from describer.messages import workings as w
from describer.messages.workings import Call, Working, working_key
from describer.timetable import schedules as s
from describer.timetable.formats.cif import cif_locations, cif_stops
from describer.timetable.schedules import Location, Schedule, ScheduleAssociation, Stop

# Of the schedules that a train has on a day, the highest holds. A permanent one counts as 0.
_PRECEDENCE: Final = {s.CANCELLATION: 3, s.NEW: 2, s.OVERLAY: 1}
_NOON: Final = s.day_seconds(12, 0)
_decode_stops = msgspec.json.Decoder(list[Stop]).decode

_Dated = TypeVar("_Dated", Schedule, ScheduleAssociation)


class ScheduleStore(Protocol):
    """Where schedules are kept. `db.timetables.Timetables` is the real one."""

    def schedules_on(self, day: date) -> Iterable[Schedule]:
        """Gives the schedules whose dates include the day, with each train's together."""

    def associations_on(self, day: date) -> Iterable[ScheduleAssociation]: ...

    def locations(self) -> Mapping[str, Location]: ...


def workings_on(
    store: ScheduleStore, day: date, codes: Collection[str] | None = None
) -> list[Working]:
    """Returns the trains that start on a day: with `codes`, only those timed at one of them."""
    locations = store.locations()
    wanted = []
    families: defaultdict[str, list[str]] = defaultdict(list)  # those that use each UID
    for schedule in _in_force(store.schedules_on(day), day, attrgetter("family", "uid")):
        if schedule.is_train and schedule.stops:
            families[schedule.uid].append(schedule.family)
            if codes is None or touches(schedule, codes):
                wanted.append(schedule)

    def unique(family: str, uid: str) -> str:
        """Two timetables may use one UID for different trains. The second gets ~2 after it."""
        users = families.get(uid, [])
        return f"{uid}~{users.index(family) + 1}" if family in users[1:] else uid

    associations = _associations_by_working(store, day, unique)
    workings = []
    for schedule in wanted:
        uid = unique(schedule.family, schedule.uid)
        own = tuple(associations.get((schedule.family, working_key(uid, day)), ()))
        workings.append(_working(schedule._replace(uid=uid), day, locations, own))
    return workings


def touches(schedule: Schedule, codes: Collection[str]) -> bool:
    """True if a schedule is timed at any of these locations."""
    return any(location in codes for location in _locations_of(schedule))


def _locations_of(schedule: Schedule) -> Iterable[str]:
    if schedule.form == "cif":
        # Every schedule of a national extract comes here, and reading its times as well would
        # take about ten times as long.
        return cif_locations(schedule.stops)
    return (stop.location for stop in stops_of(schedule))


def stops_of(schedule: Schedule) -> list[Stop]:
    if not schedule.stops:
        return []
    return cif_stops(schedule.stops) if schedule.form == "cif" else _decode_stops(schedule.stops)


def _runs_on(record: Schedule | ScheduleAssociation, day: date) -> bool:
    """True if a record applies on a day, which is taken to be within its start and end."""
    if isinstance(record, Schedule) and record.exceptions:
        if f"+{day}" in record.exceptions:
            return True
        usual_dates, _, _ = record.exceptions.partition(" ")
        first, _, last = usual_dates.partition("/")
        if f" -{day}" in record.exceptions or not first <= str(day) <= last:
            return False
    return record.days[day.weekday()] == "1"


def _in_force(
    records: Iterable[_Dated], day: date, key: Callable[[_Dated], Hashable]
) -> Iterable[_Dated]:
    """Yields the record that holds on a day for each key, unless it is a cancellation.

    Records with the same key must come together. Between equals, the later start wins.
    """
    for _, rivals in groupby(records, key):
        running = [record for record in rivals if _runs_on(record, day)]
        best = max(running, key=_precedence, default=None)
        if best and best.stp != s.CANCELLATION:
            yield best


def _precedence(record: Schedule | ScheduleAssociation) -> tuple[int, date]:
    return _PRECEDENCE.get(record.stp, 0), record.start


def _associations_by_working(
    store: ScheduleStore, day: date, unique: Callable[[str, str], str]
) -> dict[tuple[str, str], list[w.Association]]:
    """Returns the associations whose main train runs on a day or next to it.

    They are by family and working key. `unique` gives a working's UID from its family and its own.
    """
    found = defaultdict(list)
    key = attrgetter("family", "main", "other", "location")
    for main_day in (day + timedelta(days) for days in (-1, 0, 1)):
        for stored in _in_force(sorted(store.associations_on(main_day), key=key), main_day, key):
            family, other_day = stored.family, main_day + timedelta(stored.days_later)
            main = working_key(unique(family, stored.main), main_day)
            other = working_key(unique(family, stored.other), other_day)
            if stored.kind == s.FORMS:
                found[family, main].append(w.Association("forms", stored.location, other))
            elif stored.kind == s.DIVIDES:
                found[family, main].append(w.Association("divides", stored.location, other))
            elif stored.kind == s.JOINS:
                found[family, main].append(w.Association("joined-by", stored.location, other))
                found[family, other].append(w.Association("joins", stored.location, main))
    return found


def _working(
    schedule: Schedule,
    day: date,
    locations: Mapping[str, Location],
    associations: tuple[w.Association, ...],
) -> Working:
    """Makes a schedule's working on one day, with real times and the names of places."""
    stops = stops_of(schedule)
    midnight = _midnight(schedule, day, stops[0])

    def at(seconds: int | None) -> datetime | None:
        return None if seconds is None else midnight + timedelta(seconds=seconds)

    calls = []
    description = schedule.description
    for stop in stops:
        becomes = stop.becomes if stop.becomes != description else ""
        description = becomes or description
        calls.append(
            Call(
                location=stop.location,
                arrive=at(stop.arrive),
                depart=at(stop.depart),
                passing=at(stop.passing),
                platform=stop.platform,
                name=locations[stop.location].name if stop.location in locations else "",
                becomes=becomes,
                public=stop.public,
            )
        )
    return Working(
        uid=schedule.uid,
        day=day,
        description=schedule.description,
        calls=tuple(calls),
        category=schedule.category,
        operator=schedule.operator,
        associations=associations,
    )


def _midnight(schedule: Schedule, day: date, origin: Stop) -> datetime:
    """Returns the moment from which a schedule's times are counted on a day.

    Its offset from UTC is fixed, so that a train keeps the one that it set out with when the clocks
    change. GTFS uses the offset at noon.
    """
    times = origin.depart, origin.passing, origin.arrive
    sets_out = next(seconds for seconds in times if seconds is not None)
    seconds = _NOON if schedule.form == "gtfs" else sets_out
    local_time = datetime.combine(day, time()) + timedelta(seconds=seconds)
    offset = ZoneInfo(schedule.zone).utcoffset(local_time) or timedelta()
    return datetime.combine(day, time(), timezone(offset))
