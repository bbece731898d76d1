"""The headings of a typed timetable. A list has them over its columns, and a grid by its rows."""

import re
from typing import Final

from describer.timetable.formats.typed.associations import ASSOCIATION_COLUMNS
from stepping_tables.files.headings import Columns
from stepping_tables.files.pages import PageRow
from stepping_tables.names import memoised

# The columns in which a tick says that a train runs on those days.
TICK_COLUMNS: Final = ("mon", "tue", "wed", "thu", "fri", "sat", "sun", "weekdays", "weekends")
TIME_COLUMNS: Final = ("arrive", "depart", "pass", "time")
# Those that are about one call, and those that are about the whole train.
CALL_COLUMNS: Final = ("platform", "becomes", *ASSOCIATION_COLUMNS)
TRAIN_COLUMNS: Final = ("days", "date", "start", "end", "uid", "category", "timezone")

_OTHER_HEADINGS: Final = {
    "train": "description, headcode, head code, train_id, reporting_number, train description, "
    "train reporting number, rep no, reporting no, tid, signal id, train headcode, service no",
    "location": "station, place, tiploc, stop, timing point, calling point, calling at",
    "arrive": "arr, arr., arrival, arrives, arrival time, arr time, arrive time, time in, "
    "booked arr, booked arrival, wtt arr, working arr, working arrival",
    "depart": "dep, dep., departure, departs, departure time, dep time, depart time, time out, "
    "leave, booked dep, booked departure, wtt dep, working dep, working departure",
    "pass": "passes, passing, passing time, pass time, booked pass, wtt pass, working pass",
    "time": "booked time, booked, working time",
    "event": "arr/dep, a/d, arr/dep/pass, arrive/depart, activity",
    "platform": "plat, plat., pfm, plt, pl, platf",
    "days": "runs, days run, runs on, run on, days of running, running days, run days, operates, "
    "operates on, operating days, days operated, days of operation, days of week, days running, "
    "days of the week, dow, frequency, service days, days of service, day code, when",
    "date": "running date, run date, date run, dates run, dates of operation, service date",
    "start": "from, start_date, from_date, date from, valid from, runs from, first date, first day",
    "end": "to, until, end_date, to_date, date to, valid to, valid until, runs to, runs until, "
    "last date, last day",
    "forms": "next_working, to form, then forms, next train, forms next",
    "mon": "monday, mo",
    "tue": "tuesday, tu",
    "wed": "wednesday, we",
    "thu": "thursday, thur, th",
    "fri": "friday, fr",
    "sat": "saturday, sa",
    "sun": "sunday, su",
    "weekdays": "mon-fri, m-f, monday to friday, monday-friday",
    "weekends": "sat/sun, sat and sun",
}
_NOTES: Final = (
    "class, train class, type, train type, loco, locomotive, engine, traction, motive power, "
    "power, haulage, stock, set, unit, rake, coaches, cars, carriages, formation, consist, load, "
    "timing load, weight, tonnage, length, speed, max speed, diagram, duty, turn, crew, driver, "
    "guard, fireman, operator, toc, catering, facilities, name, train name, direction, up/down, "
    "line, path, origin, destination, formed by, formed from, formed of, previous working, miles, "
    "mileage, distance, km, chains, m ch, milepost, stop sequence, sequence, footnote, code, "
    "operating characteristics"
)
COLUMNS: Final = Columns(
    required=("train", "location"),
    optional=(*TIME_COLUMNS, "event", *CALL_COLUMNS, *TRAIN_COLUMNS, *TICK_COLUMNS),
    other_headings={
        heading: name
        for name, headings in _OTHER_HEADINGS.items()
        for heading in headings.split(", ")
    },
    notes=tuple(_NOTES.split(", ")),
    as_typed=("train",),
    may_share=("arrive", "depart", "pass"),
)

_EVENTS: Final = {"a": "arrive", "d": "depart", "p": "pass", "lv": "depart", "ar": "arrive"}
_WEEK: Final = re.compile(r"(?:^|,)(m,tu?,w,th?,f,sa?,su?|su?,m,tu?,w,th?,f,sa?)(?:,|$)")
_NOTE_HEADING: Final = re.compile("note|remark|comment|code|characteristic", re.IGNORECASE)
_OFFICE_HEADING: Final = re.compile(
    r"check|test|approv|sign|verif|prepar|issue|rev|version|origin|destin|name", re.IGNORECASE
)


@memoised(longest=100, most=8192)
def heading_of(text: str) -> str | None:
    """The column that a cell would name, as `Columns.column_for` gives it."""
    return COLUMNS.column_for(text) if text else None


@memoised(longest=100, most=8192)
def event_of(text: str) -> str | None:
    """Reads a cell that says what kind of time is beside it, such as "arr." or "(d)"."""
    name = _EVENTS.get(text.strip("(). ").lower()) or heading_of(text)
    return name if name in ("arrive", "depart", "pass") else None


def is_for_footnotes(heading: str) -> bool:
    """Whether a lone letter under a heading for notes refers to a footnote. A class does not."""
    return bool(_NOTE_HEADING.search(heading))


def may_hold_conditions(heading: str) -> bool:
    """Whether a day or a date under a heading for notes could be about when the train runs."""
    return not _OFFICE_HEADING.search(heading)


def with_days_named(row: PageRow) -> PageRow:
    """Spells out the headings M T W T F S S, which are told apart only by their order."""
    joined = ",".join(cell.lower().replace(",", "") for cell in row.cells)
    if not (week := _WEEK.search(joined)):
        return row
    at = joined.count(",", 0, week.start(1))
    names = TICK_COLUMNS[:7] if week[1].startswith("m") else ("sun", *TICK_COLUMNS[:6])
    return row._replace(cells=[*row.cells[:at], *names, *row.cells[at + 7 :]])
