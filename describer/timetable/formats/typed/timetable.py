"""Turns the pages of a typed timetable into schedules and associations."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Final
from zoneinfo import ZoneInfo

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.typed import clocks
from describer.timetable.formats.typed.associations import ASSOCIATION_COLUMNS, associations_at
from describer.timetable.formats.typed.cell_times import is_filler
from describer.timetable.formats.typed.descriptions import Descriptions, split_description
from describer.timetable.formats.typed.running import ALWAYS_FROM, RunningReader
from describer.timetable.formats.typed.shapes import Gathered, gather
from describer.timetable.formats.typed.stops import stop_of, timings_of
from describer.timetable.formats.typed.trains import MARK, Entry, EntryError, TypedCall, TypedTrain
from describer.timetable.schedules import Edit, ImportContext, Stop
from stepping_tables.files.pages import Page
from stepping_tables.findings import quoted

# A longer wait between two times is more likely a slip, or a number that is no time.
_LONGEST_STEP_HOURS: Final = 6
_TO_BE_SURE: Final = "to be sure, add am or pm, or use the 24-hour clock"


@dataclass
class _Timed:
    """A train, with the times of those of its calls that could be read."""

    typed: TypedTrain
    description: str
    calls: list[tuple[TypedCall, list[clocks.Timing]]] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    first_written: int = 0  # its first time, before any move to the afternoon

    @property
    def timings(self) -> list[clocks.Timing]:
        return [timing for _, timings in self.calls for timing in timings]


class TypedTimetable:
    """Turns one file into edits, which replace all that came from a file of that name before.

    Every mistake is reported with its line, and reading carries on so as to find the rest.
    """

    def __init__(self, name: str, context: ImportContext) -> None:
        self._name = name
        self._family = f"typed {name.lower()}"
        self._context = context
        self._report = context.report
        self._uids: Counter[str] = Counter()
        self._warned: set[str] = set()
        self._running = RunningReader(context.dates, self._warn)
        self._descriptions = Descriptions([], self._warn)
        self._has_daily_train = False  # one of which nothing says when it runs

    def edits(self, pages: Iterable[Page]) -> Iterator[Edit]:
        gathered = gather(pages, self._report)
        yield s.Heading(self._family, full=True)
        scheduled = []
        for train in self._settled(self._timed(gathered.trains)):
            try:
                schedule = self._schedule(train)
            except EntryError as error:
                self._refuse(train.typed, error.line, error)
            else:
                scheduled.append((train, schedule))
                yield schedule
        yield from self._associations(scheduled)
        self._warn_of_days_elsewhere(gathered)

    def _warn(self, line: int | None, cause: str) -> None:
        """Warns once, as one title or footnote may be over many trains."""
        if cause not in self._warned:
            self._warned.add(cause)
            self._report.warning(line, cause)

    def _refuse(self, train: TypedTrain, line: int, error: ValueError) -> None:
        is_named = not train.in_grid or str(error).startswith(train.description)
        self._report.error(line, str(error) if is_named else f"{train.description}: {error}")

    def _timed(self, trains: Sequence[TypedTrain]) -> list[_Timed]:
        for train in trains:
            whole = train.description
            train.description, note = split_description(whole, train.footnotes, train.line)
            if note:
                train.facts.append(Entry(train.line, MARK, note))
        self._running.look_over(trains)
        self._descriptions = Descriptions((train.description for train in trains), self._warn)
        timed = []
        for train in trains:
            try:
                timed.append(_Timed(train, self._descriptions.spelt(train.description, train.line)))
            except ValueError as error:
                self._report.error(train.line, str(error))
                continue
            for call in train.calls:
                try:
                    timed[-1].calls.append((call, timings_of(train, call)))
                except EntryError as error:
                    self._refuse(train, error.line, error)
        return timed

    def _settled(self, trains: Sequence[_Timed]) -> Iterator[_Timed]:
        """Yields the trains for which it can be told what time each cell means."""
        timings = [timing for train in trains for timing in train.timings]
        styles = clocks.styles_of(timings)
        # Where one time is plainly on a 24-hour clock, a train is not moved to the afternoon.
        may_be_12_hour = all(timing.cell.clock != 24 for timing in timings)
        last_starts: dict[object, int] = {}
        for train in trains:
            timings, line = train.timings, train.typed.line
            try:
                clocks.choose_readings(timings, styles)
            except EntryError as error:
                self._refuse(train.typed, error.line, error)
                continue
            if timings:
                train.first_written = timings[0].seconds
                moved = clocks.carry_past_noon(timings)
                if may_be_12_hour:
                    moved |= clocks.move_to_afternoon(
                        timings, last_starts.get(train.typed.table, 0)
                    )
                    if clocks.may_be_afternoon(timings):
                        self._warn(
                            line, f"{train.description} is read as before dawn: {_TO_BE_SURE}"
                        )
                if moved:
                    self._warn(line, f"some times are taken to be pm: {_TO_BE_SURE}")
                last_starts[train.typed.table] = timings[0].seconds
            yield train

    def _schedule(self, train: _Timed) -> s.Schedule:
        typed = train.typed
        if len(typed.calls) < 2:
            raise EntryError(typed.line, f"{train.description} has only one call")
        ends = {id(typed.calls[0]): "depart", id(typed.calls[-1]): "arrive"}
        train.stops = s.past_midnight(
            stop_of(call, timings, ends.get(id(call)), self._descriptions.spelt)
            for call, timings in train.calls
        )
        times = [
            (time, call.line)
            for stop, (call, _) in zip(train.stops, train.calls, strict=True)
            for time in (stop.arrive, stop.passing, stop.depart)
            if time is not None
        ]
        self._check_order(train, times)
        overnight = any(time >= s.DAY_SECONDS for time, _ in times)
        days, start, end = self._running.running(typed, overnight=overnight)
        self._has_daily_train |= not (days or start or end)
        if not start and any(timing.cell.has_date for timing in train.timings):
            self._warn(typed.line, "a date beside a time is not read: give the train a date")
        uid = typed.first("uid") or f"{train.description}-{s.hhmm(train.first_written)}"
        return s.Schedule(
            family=self._family,
            uid=self._unique(uid),
            start=start or ALWAYS_FROM,
            stp=s.PERMANENT,
            end=end or date.max,
            days=days or s.EVERY_DAY,
            is_train=True,
            description=train.description,
            category=typed.first("category"),
            operator="",
            zone=self._zone(typed),
            form="json",
            stops=msgspec.json.encode(train.stops).decode(),
        )

    def _check_order(self, train: _Timed, times: Sequence[tuple[int, int]]) -> None:
        """In a grid, times out of order may mean that it has been misread, so they are an error."""
        for (earlier, _), (later, line) in pairwise(times):
            if later < earlier and train.typed.in_grid:
                raise EntryError(
                    line,
                    f"its times go backwards, from {s.hhmm(earlier)} to {s.hhmm(later)}; "
                    "if it runs up the page, put Read up over the table",
                )
            if later < earlier:
                self._report.warning(train.typed.line, f"{train.description}'s times go backwards")
                return
            if later - earlier > _LONGEST_STEP_HOURS * 3600:
                cause = f"has over {_LONGEST_STEP_HOURS} hours between two of its times"
                self._warn(line, f"{train.description} {cause}")

    def _associations(
        self, scheduled: list[tuple[_Timed, s.Schedule]]
    ) -> Iterator[s.ScheduleAssociation]:
        """Yields the associations for each mention of a train, and reports any that fits none."""
        by_description = defaultdict(list)
        for train, schedule in scheduled:
            by_description[train.description].append((schedule, train.stops))
        for train, schedule in scheduled:
            for (call, _), stop in zip(train.calls, train.stops, strict=True):
                for line, column, text in call.details:
                    if column not in ASSOCIATION_COLUMNS or is_filler(text):
                        continue
                    try:
                        other = self._descriptions.spelt(text, line)
                        kind = ASSOCIATION_COLUMNS[column]
                        found = list(associations_at(schedule, stop, kind, by_description[other]))
                        if not found:
                            raise ValueError(
                                f"{other} is not at {stop.location} on any of its days"
                            )
                    except ValueError as error:
                        self._refuse(train.typed, line, error)
                    else:
                        yield from found

    def _warn_of_days_elsewhere(self, gathered: Gathered) -> None:
        """Points out days that are over no train: in the file's name, on a cover, or unused."""
        if not self._has_daily_train:
            return
        texts: list[tuple[int | None, str]] = [(None, re.sub(r"[-_.]", " ", self._name))]
        texts += [(row.line, " ".join(row.own_cells)) for row in gathered.covers]
        for footnotes in gathered.footnotes:
            texts += [
                (each.line, f"{each.mark} - {each.text}")
                for each in footnotes.unused()
                if len(each.mark) == 1
            ]
        for line, text in texts:
            remark = self._running.remark(text)
            if remark.days not in ("", s.EVERY_DAY) or (line and (remark.start or remark.end)):
                self._warn(
                    line,
                    f"{quoted(text)} is not over any train, so those with no days run daily: "
                    "put it in a title, or give each train its days",
                )

    def _unique(self, uid: str) -> str:
        """Returns a UID, with a number after it if the file has used it before."""
        self._uids[uid] += 1
        return uid if self._uids[uid] == 1 else f"{uid}-{self._uids[uid]}"

    def _zone(self, train: TypedTrain) -> str:
        text = train.first("timezone")
        try:
            return ZoneInfo(text or self._context.zone).key
        except (KeyError, ValueError, OSError):
            raise EntryError(train.line, f"{quoted(text)} is not a time zone") from None
