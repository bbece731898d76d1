"""Gives a GTFS trip its description, and warns if a feed's descriptions will not do.

GTFS has no field for one, and in many feeds the likeliest field is the same for every train.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from operator import attrgetter
from typing import Final, NamedTuple

from describer.timetable.formats.gtfs_calendars import GtfsCalendar
from describer.timetable.running_days import running_days
from describer.timetable.schedules import ImportContext
from stepping_tables.findings import quoted
from stepping_tables.names import sheet_description, typed_description

_DESCRIPTION_LENGTH: Final = 8
# Two trains with one description cannot be told apart if they set out this close together.
_CLOSE_SECONDS: Final = 30 * 60
_NEIGHBOURS: Final = 20  # how many earlier trains each is compared with
# A sound feed has a few such trains, such as the portions of one that divides.
_TOLERATED_SHARE: Final = 0.1
_SPOILT_BY_SPREADSHEET: Final = re.compile(r"\d(?:[.,]0+)?E\+\d\d")


class Departure(NamedTuple):
    """One run of a trip, with what its description could be made from."""

    seconds: int
    calendar: GtfsCalendar
    trip_id: str
    short_name: str


def description_of(trip_id: str, short_name: str, *, by_trip_id: bool) -> str:
    """Returns a trip's short name or, if it has none or ids are wanted, the start of its id."""
    if short_name and not by_trip_id:
        name = short_name.upper()
        return sheet_description(name) if _SPOILT_BY_SPREADSHEET.fullmatch(name) else name
    first_word = re.split(r"[._ ]", trip_id)[0]
    return first_word[:_DESCRIPTION_LENGTH].rstrip("-").upper()


def check_descriptions(departures: list[Departure], context: ImportContext) -> None:
    """Warns if many of the trains could not be matched, and says what would do instead."""
    by_trip_id = context.describe_by_trip_id
    faults = _faults(departures, by_trip_id=by_trip_id)
    if not faults:
        return
    if _faults(departures, by_trip_id=not by_trip_id):
        remedy = "give each train its own description as its trip_short_name in trips.txt"
    elif by_trip_id:
        remedy = "import it without --trip-ids, to use trip_short_name"
    else:
        remedy = "if a train's description is the start of its trip_id, import it with --trip-ids"
    for fault in faults:
        context.report.warning(None, f"{fault}: {remedy}")


def _faults(departures: list[Departure], *, by_trip_id: bool) -> list[str]:
    groups = defaultdict(list)
    for run in sorted(departures, key=attrgetter("seconds")):
        groups[description_of(run.trip_id, run.short_name, by_trip_id=by_trip_id)].append(run)

    def fault(what: str, count_in: Callable[[str, list[Departure]], int]) -> list[str]:
        counts = Counter({name: count_in(name, runs) for name, runs in groups.items()})
        if counts.total() <= _TOLERATED_SHARE * len(departures):
            return []
        [(commonest, _)] = counts.most_common(1)
        return [
            f"{counts.total():,} of {len(departures):,} trains {what.format(quoted(commonest))}"
        ]

    return fault(
        "share a description, such as {}, and so cannot be told apart",
        lambda _, runs: _alike(runs, is_every_train=len(groups) == 1),
    ) + fault(
        "have a description that cannot be keyed, such as {} (it must be 1 to 8 of A-Z 0-9 * -)",
        lambda name, runs: 0 if _can_be_keyed(name) else len(runs),
    )


def _alike(runs: list[Departure], *, is_every_train: bool) -> int:
    """Counts those of one description's trains, in time order, that could be taken for another."""
    if is_every_train and any(_share_a_day(*pair) for pair in pairwise(runs)):
        return len(runs)
    alike = set()
    for at, run in enumerate(runs):
        for earlier in reversed(range(max(at - _NEIGHBOURS, 0), at)):
            if run.seconds - runs[earlier].seconds > _CLOSE_SECONDS:
                break
            if _share_a_day(run, runs[earlier]):
                alike |= {at, earlier}
                break
    return len(alike)


def _share_a_day(one: Departure, other: Departure) -> bool:
    return bool(running_days(*one.calendar) & running_days(*other.calendar))


def _can_be_keyed(description: str) -> bool:
    try:
        typed_description(description)
    except ValueError:
        return False
    return True
