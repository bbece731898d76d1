"""A working timetable as a railway would type it: a row for each call."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Final
from zoneinfo import ZoneInfo

import msgspec

from describer.timetable import schedules as s
from describer.timetable.schedules import DAY_SECONDS, Edit, ImportContext, Stop
from describer.timetable.typed_times import typed_days, typed_time
from stepping_tables.files.sheets import Columns, SheetRow
from stepping_tables.files.times import AmbiguousDateError, parse_date
from stepping_tables.findings import quoted
from stepping_tables.names import sheet_description
from stepping_tables.reporting_points import location_code

_ASSOCIATIONS: Final = {"forms": "NP", "divides": "VV", "joins": "JJ"}
COLUMNS: Final = Columns(
    required=("train", "location"),
    optional=(
        *("arrive", "depart", "pass", "platform", "days", "date", "start", "end"),
        *("uid", "category", "becomes", "timezone", *_ASSOCIATIONS),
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
)
_ALWAYS_FROM: Final = date(1900, 1, 1)
_CALENDAR: Final = ("days", "date", "start", "end", "uid")


@dataclass
class _Train:
    line: int
    description: str
    cells: dict[str, str]
    stops: list[Stop] = field(default_factory=list)
    # The line, the column, the call and the other train's description.
    mentions: list[tuple[int, str, Stop, str]] = field(default_factory=list)
    schedule: s.Schedule | None = None

    @property
    def has_terminated(self) -> bool:
        return bool(self.stops) and self.stops[-1].depart is self.stops[-1].passing is None


class TypedTimetable:
    def __init__(self, name: str, reading: ImportContext) -> None:
        self._family = f"typed {name.lower()}"
        self._reading = reading
        self._report = reading.report

    def edits(self, rows: Iterable[SheetRow]) -> Iterator[Edit]:
        trains = self._trains(rows)
        yield s.Heading(self._family, full=True)
        uids: Counter[str] = Counter()
        by_description = defaultdict(list)
        for train in trains:
            try:
                train.schedule = self._schedule(train, uids)
            except AmbiguousDateError as error:
                self._report.error(train.line, f"{error}, or say which with --dates")
            except ValueError as error:
                self._report.error(train.line, str(error))
            else:
                by_description[train.description].append(train)
                yield train.schedule
        for train in trains:
            for line, column, stop, other in train.mentions if train.schedule else ():
                found = list(self._associations(train, column, stop, by_description[other]))
                if not found:
                    self._report.error(
                        line, f"{other} is not at {stop.location} on any of its days"
                    )
                yield from found

    def _trains(self, rows: Iterable[SheetRow]) -> list[_Train]:
        trains: list[_Train] = []
        for line, cells in rows:
            try:
                last = trains[-1] if trains else None
                if cells["train"] not in ("", '"') or last is None:
                    description = sheet_description(cells["train"])
                    if (
                        last is None
                        or last.has_terminated
                        or description != last.description
                        or any(cells[key] not in ("", last.cells[key]) for key in _CALENDAR)
                    ):
                        trains.append(_Train(line, description, cells))
                self._add_call(trains[-1], line, cells)
            except ValueError as error:
                self._report.error(line, str(error))
        return trains

    def _add_call(self, train: _Train, line: int, cells: dict[str, str]) -> None:
        arrive, depart, passing = (typed_time(cells[key]) for key in ("arrive", "depart", "pass"))
        if arrive is None and "/" in cells["depart"].replace("1/2", ""):
            depart, passing = None, depart  # 10/15 is how a pass is printed
        if arrive is depart is passing is None:
            raise ValueError("the row has no time")
        if not (location := location_code(cells["location"])):
            raise ValueError("the location is empty")
        becomes = cells["becomes"] and sheet_description(cells["becomes"])
        stop = Stop(
            location,
            arrive,
            depart,
            passing,
            cells["platform"].removesuffix(".0").upper(),
            becomes,
            passing is None,
        )
        train.stops.append(stop)
        train.mentions += [
            (line, key, stop, sheet_description(cells[key])) for key in _ASSOCIATIONS if cells[key]
        ]

    def _schedule(self, train: _Train, uids: Counter[str]) -> s.Schedule:
        cells, stops = train.cells, s.past_midnight(train.stops)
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
        start, end = (self._date(cells["date"] or cells[key]) for key in ("start", "end"))
        if start and end and end < start:
            raise ValueError(f"it ends on {end}, before it starts on {start}")
        uid = cells["uid"] or f"{train.description}-{times[0] // 3600:02}{times[0] // 60 % 60:02}"
        uids[uid] += 1
        return s.Schedule(
            self._family,
            uid if uids[uid] == 1 else f"{uid}-{uids[uid]}",
            start or _ALWAYS_FROM,
            "P",
            end or date.max,
            typed_days(cells["days"]),
            True,
            train.description,
            cells["category"],
            "",
            self._zone(cells["timezone"]),
            "json",
            msgspec.json.encode(stops).decode(),
        )

    def _date(self, text: str) -> date | None:
        return parse_date(text, self._reading.dates) if text else None

    def _zone(self, text: str) -> str:
        try:
            return ZoneInfo(text or self._reading.zone).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{quoted(text)} is not a time zone") from None

    def _associations(
        self, train: _Train, column: str, stop: Stop, others: list[_Train]
    ) -> Iterator[s.ScheduleAssociation]:
        """On each day of the week, with the next train of that description to leave there."""
        own = train.schedule
        assert own is not None
        here = stop.arrive or stop.passing or stop.depart or 0
        options = []
        for other in others:
            leaving = (
                e.depart
                for e in other.stops
                if e.location == stop.location and e.depart is not None
            )
            for time, later in ((time, later) for time in leaving for later in (-1, 0, 1)):
                if (
                    other.schedule
                    and 0 <= (wait := time + later * DAY_SECONDS - here) < DAY_SECONDS
                ):
                    options.append((wait, later, other.schedule))
        taken: set[tuple[int, date]] = set()
        for _, later, theirs in sorted(options):
            start = max(own.start, theirs.start)
            days = [
                day
                for day in range(7)
                if own.days[day] == theirs.days[(day + later) % 7] == "1"
                and (day, start) not in taken
            ]
            if not days or start.toordinal() - abs(later) > min(own.end, theirs.end).toordinal():
                continue
            taken |= {(day, start) for day in days}
            # The train that is joined is the main one, and the association goes by its days.
            main, second, shift = (theirs, own, later) if column == "joins" else (own, theirs, 0)
            mask = "".join("1" if (day - shift) % 7 in days else "0" for day in range(7))
            yield s.ScheduleAssociation(
                self._family,
                main.uid,
                second.uid,
                main.start,
                stop.location,
                "P",
                main.end,
                mask,
                _ASSOCIATIONS[column],
                -later if column == "joins" else later,
            )
