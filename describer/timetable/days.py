"""Which schedules run on a day, and at what times."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from datetime import date, datetime, time, timedelta, timezone
from itertools import groupby
from typing import Final, Protocol, TypeVar
from zoneinfo import ZoneInfo

import msgspec

from describer.messages import workings as w
from describer.messages.workings import Call, Working, working_key
from describer.timetable.formats.cif import cif_stops
from describer.timetable.schedules import Location, Schedule, ScheduleAssociation, Stop

_PRECEDENCE: Final = {"C": 3, "N": 2, "O": 1}
_decode_stops = msgspec.json.Decoder(list[Stop]).decode

Record = TypeVar("Record", Schedule, ScheduleAssociation)


class ScheduleStore(Protocol):
    def schedules_on(self, day: date) -> Iterable[Schedule]:
        """Those whose dates include the day, with each train's together."""

    def associations_on(self, day: date) -> Iterable[ScheduleAssociation]: ...

    def locations(self) -> Mapping[str, Location]: ...


def stops_of(schedule: Schedule) -> list[Stop]:
    return cif_stops(schedule.stops) if schedule.form == "cif" else _decode_stops(schedule.stops)


def touches(schedule: Schedule, codes: Collection[str]) -> bool:
    """Searches the text first, since most of a national timetable is elsewhere."""
    if schedule.form == "cif" and len(codes) > 20:
        return any(line[2:9].rstrip() in codes for line in schedule.stops.split("\n"))
    if schedule.form == "cif" and not any(code in schedule.stops for code in codes):
        return False
    return bool(schedule.stops) and any(stop.location in codes for stop in stops_of(schedule))


def _runs_on(record: Schedule | ScheduleAssociation, day: date) -> bool:
    if isinstance(record, Schedule) and (exceptions := record.exceptions):
        first, _, last = exceptions[:21].partition("/")
        if f"+{day}" in exceptions:
            return True
        if f" -{day}" in exceptions or not first <= str(day) <= last:
            return False
    return record.days[day.weekday()] == "1"


def _in_force(
    records: Iterable[Record], day: date, key: Callable[[Record], Hashable]
) -> Iterable[Record]:
    """Of each run of records with one key, the one that holds; none if that is a cancellation."""
    for _, rivals in groupby(records, key):
        running = [record for record in rivals if _runs_on(record, day)]
        best = max(
            running, key=lambda each: (_PRECEDENCE.get(each.stp, 0), each.start), default=None
        )
        if best and best.stp != "C":
            yield best


def workings_on(
    store: ScheduleStore, day: date, codes: Collection[str] | None = None
) -> list[Working]:
    """The trains that start on a day; with `codes`, only those timed at one of those locations."""
    names, associations = store.locations(), _associations_by_train(store, day)
    return [
        _working(schedule, day, names, tuple(associations.get(working_key(schedule.uid, day), ())))
        for schedule in _in_force(store.schedules_on(day), day, lambda each: each[:2])
        if schedule.is_train and schedule.stops and (codes is None or touches(schedule, codes))
    ]


def _associations_by_train(store: ScheduleStore, day: date) -> dict[str, list[w.Association]]:
    found = defaultdict(list)

    def pair(each: ScheduleAssociation) -> tuple[str, ...]:
        return each.family, each.main, each.other, each.location

    for main_day in (day + timedelta(days) for days in (-1, 0, 1)):
        for each in _in_force(sorted(store.associations_on(main_day), key=pair), main_day, pair):
            main = working_key(each.main, main_day)
            other = working_key(each.other, main_day + timedelta(each.days_later))
            if each.kind == "JJ":
                found[main].append(w.Association("joined-by", each.location, other))
                found[other].append(w.Association("joins", each.location, main))
            elif each.kind in ("NP", "VV"):
                found[main].append(
                    w.Association("forms" if each.kind == "NP" else "divides", each.location, other)
                )
    return found


def _working(
    schedule: Schedule,
    day: date,
    names: Mapping[str, Location],
    associations: tuple[w.Association, ...],
) -> Working:
    stops, zone = stops_of(schedule), ZoneInfo(schedule.zone)
    first = stops[0]
    leaves = next(each for each in (first.depart, first.passing, first.arrive) if each is not None)
    # A train keeps the offset that it set out with; GTFS uses the offset at noon.
    anchor = datetime.combine(day, time()) + timedelta(
        seconds=43_200 if schedule.form == "gtfs" else leaves
    )
    midnight = datetime.combine(day, time(), timezone(zone.utcoffset(anchor) or timedelta()))

    def at(seconds: int | None) -> datetime | None:
        return None if seconds is None else midnight + timedelta(seconds=seconds)

    calls, description = [], schedule.description
    for stop in stops:
        becomes = stop.becomes if stop.becomes != description else ""
        description = becomes or description
        name = names[stop.location].name if stop.location in names else ""
        times = at(stop.arrive), at(stop.depart), at(stop.passing)
        calls.append(Call(stop.location, *times, stop.platform, name, becomes, stop.public))
    return Working(
        schedule.uid,
        day,
        schedule.description,
        tuple(calls),
        schedule.category,
        schedule.operator,
        associations,
    )
