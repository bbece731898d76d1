"""Reads a working timetable as a railway would type it into a sheet, with a row for each call."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.typed_associations import ASSOCIATION_COLUMNS, associations_at
from describer.timetable.schedules import Edit, ImportContext, Stop
from describer.timetable.typed_times import typed_days, typed_time
from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import SheetRow
from stepping_tables.files.times import AmbiguousDateError, parse_date
from stepping_tables.findings import quoted
from stepping_tables.names import sheet_description
from stepping_tables.reporting_points import location_code

COLUMNS: Final = Columns(
    required=("train", "location"),
    optional=(
        *("arrive", "depart", "pass", "platform", "days", "date", "start", "end"),
        *("uid", "category", "becomes", "timezone", *ASSOCIATION_COLUMNS),
    ),
    other_headings={
        **dict.fromkeys(("description", "headcode", "train_id", "reporting_number"), "train"),
        **dict.fromkeys(("station", "place", "tiploc"), "location"),
        **dict.fromkeys(("arr", "arr.", "arrival", "arrives"), "arrive"),
        **dict.fromkeys(("dep", "dep.", "departure", "departs"), "depart"),
        **dict.fromkeys(("plat", "plat."), "platform"),
        **dict.fromkeys(("from", "start_date", "from_date"), "start"),
        **dict.fromkeys(("to", "until", "end_date", "to_date"), "end"),
        "runs": "days",
        "next_working": "forms",
    },
    as_typed=("train",),
)
_ALWAYS_FROM: Final = date(1900, 1, 1)
# A new value in one of these starts another train, even with the same description.
_IDENTIFYING_COLUMNS: Final = ("days", "date", "start", "end", "uid")


class _Mention(NamedTuple):
    """A cell that names another train, which this one forms, divides into or joins at a stop."""

    line: int
    kind: str
    stop: Stop
    description: str


@dataclass
class _TypedTrain:
    """The rows of one train. `line` and `cells` are those of the first."""

    line: int
    description: str
    cells: dict[str, str]
    stops: list[Stop] = field(default_factory=list)
    mentions: list[_Mention] = field(default_factory=list)

    def is_continued_by(self, description: str, cells: dict[str, str]) -> bool:
        """True if a row that gives a description is another call of this train."""
        has_terminated = self.stops and self.stops[-1].depart is self.stops[-1].passing is None
        if has_terminated or description != self.description:
            return False
        return all(cells[column] in ("", self.cells[column]) for column in _IDENTIFYING_COLUMNS)

    def add_call(self, line: int, cells: dict[str, str]) -> None:
        stop = _stop(cells)
        self.stops.append(stop)
        self.mentions += [
            _Mention(line, kind, stop, sheet_description(cells[column]))
            for column, kind in ASSOCIATION_COLUMNS.items()
            if cells[column]
        ]


class TypedTimetable:
    """Turns one sheet into edits, which replace all that came from a file of that name before.

    Every mistake is reported with its line, and reading carries on so as to find the rest.
    """

    def __init__(self, name: str, context: ImportContext) -> None:
        self._family = f"typed {name.lower()}"
        self._context = context
        self._report = context.report
        self._uids: Counter[str] = Counter()

    def edits(self, rows: Iterable[SheetRow]) -> Iterator[Edit]:
        trains = self._trains(rows)
        yield s.Heading(self._family, full=True)
        scheduled = []
        for train in trains:
            try:
                schedule = self._schedule(train)
            except AmbiguousDateError as error:
                self._report.error(train.line, f"{error}, or say which with --dates")
            except ValueError as error:
                self._report.error(train.line, str(error))
            else:
                scheduled.append((train, schedule))
                yield schedule
        yield from self._associations(scheduled)

    def _trains(self, rows: Iterable[SheetRow]) -> list[_TypedTrain]:
        """Groups the rows by train. A blank or a ditto for the description carries one on."""
        trains: list[_TypedTrain] = []
        for line, cells in rows:
            try:
                if not trains or cells["train"] not in ("", '"'):
                    description = sheet_description(cells["train"])
                    if not trains or not trains[-1].is_continued_by(description, cells):
                        trains.append(_TypedTrain(line, description, cells))
                trains[-1].add_call(line, cells)
            except ValueError as error:
                self._report.error(line, str(error))
        return trains

    def _schedule(self, train: _TypedTrain) -> s.Schedule:
        cells = train.cells
        stops = s.past_midnight(train.stops)
        if len(stops) < 2:
            raise ValueError(f"{train.description} has only one call")
        times = [
            time
            for stop in stops
            for time in (stop.arrive, stop.passing, stop.depart)
            if time is not None
        ]
        if times != sorted(times):
            self._report.warning(train.line, f"{train.description}'s times go backwards")
        start = self._date(cells["date"] or cells["start"])
        end = self._date(cells["date"] or cells["end"])
        if start and end and end < start:
            raise ValueError(f"it ends on {end}, before it starts on {start}")
        return s.Schedule(
            family=self._family,
            uid=self._unique(cells["uid"] or f"{train.description}-{s.hhmm(times[0])}"),
            start=start or _ALWAYS_FROM,
            stp=s.PERMANENT,
            end=end or date.max,
            days=typed_days(cells["days"]),
            is_train=True,
            description=train.description,
            category=cells["category"],
            operator="",
            zone=self._zone(cells["timezone"]),
            form="json",
            stops=msgspec.json.encode(stops).decode(),
        )

    def _associations(
        self, scheduled: list[tuple[_TypedTrain, s.Schedule]]
    ) -> Iterator[s.ScheduleAssociation]:
        """Yields the associations for each mention of a train, and reports any that fits none."""
        by_description = defaultdict(list)
        for train, schedule in scheduled:
            by_description[train.description].append((schedule, train.stops))
        for train, schedule in scheduled:
            for line, kind, stop, other in train.mentions:
                found = list(associations_at(schedule, stop, kind, by_description[other]))
                if not found:
                    cause = f"{other} is not at {stop.location} on any of its days"
                    self._report.error(line, cause)
                yield from found

    def _unique(self, uid: str) -> str:
        """Returns a UID, with a number after it if the file has used it before."""
        self._uids[uid] += 1
        return uid if self._uids[uid] == 1 else f"{uid}-{self._uids[uid]}"

    def _date(self, text: str) -> date | None:
        return parse_date(text, self._context.dates) if text else None

    def _zone(self, text: str) -> str:
        try:
            return ZoneInfo(text or self._context.zone).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{quoted(text)} is not a time zone") from None


def _stop(cells: dict[str, str]) -> Stop:
    """Reads one row's call, or raises ValueError."""
    arrive, depart, passing = (typed_time(cells[key]) for key in ("arrive", "depart", "pass"))
    if arrive is None and "/" in cells["depart"].replace("1/2", ""):
        depart, passing = None, depart  # 10/15 is how a pass is printed
    if arrive is depart is passing is None:
        raise ValueError("the row has no time")
    location = location_code(cells["location"])
    if not location:
        raise ValueError("the location is empty")
    return Stop(
        location=location,
        arrive=arrive,
        depart=depart,
        passing=passing,
        platform=cells["platform"].removesuffix(".0").upper(),  # a spreadsheet makes 1 into 1.0
        becomes=sheet_description(cells["becomes"]) if cells["becomes"] else "",
        public=passing is None,
    )
