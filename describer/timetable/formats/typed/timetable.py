"""Turns the pages of a typed timetable into schedules and associations."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from zoneinfo import ZoneInfo

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.typed.associations import ASSOCIATION_COLUMNS, associations_at
from describer.timetable.formats.typed.cell_times import is_filler
from describer.timetable.formats.typed.descriptions import Descriptions
from describer.timetable.formats.typed.running import ALWAYS_FROM, RunningReader
from describer.timetable.formats.typed.shapes import Gathered, gather
from describer.timetable.formats.typed.timed_trains import TimedTrain, TrainTimer
from describer.timetable.formats.typed.trains import EntryError, TypedTrain
from describer.timetable.schedules import Edit, ImportContext
from describer.timetable.typed_times import DAY_CODE
from stepping_tables.files.pages import Page
from stepping_tables.findings import quoted


class TypedTimetable:
    """Turns one file into edits.

    Every mistake is reported with its line, and reading carries on so as to find the rest.
    """

    def __init__(self, name: str, context: ImportContext) -> None:
        self._name = name
        self._family = f"{s.TYPED} {name.lower()}"
        self._context = context
        self._report = context.report
        self._uids: Counter[str] = Counter()
        self._warned: set[str] = set()
        self._running = RunningReader(context.dates, self._warn)
        self._has_daily_train = False  # one of which nothing says when it runs

    def edits(self, pages: Iterable[Page]) -> Iterator[Edit]:
        gathered = gather(pages, self._report)
        yield s.Heading(self._family, full=True)
        timer = TrainTimer(gathered.trains, self._report, self._warn)
        self._running.look_over(gathered.trains)
        scheduled = []
        for train in timer.timed():
            try:
                schedule = self._schedule(train)
            except EntryError as error:
                self._report.error(error.line, train.typed.about(error))
            else:
                scheduled.append((train, schedule))
                yield schedule
        yield from self._associations(scheduled, timer.descriptions)
        self._warn_of_days_elsewhere(gathered)

    def _warn(self, line: int | None, cause: str) -> None:
        """Warns once, as one title or footnote may be over many trains."""
        if cause not in self._warned:
            self._warned.add(cause)
            self._report.warning(line, cause)

    def _schedule(self, train: TimedTrain) -> s.Schedule:
        typed = train.typed
        overnight = any(time >= s.DAY_SECONDS for time, _ in train.times)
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

    def _associations(
        self, scheduled: list[tuple[TimedTrain, s.Schedule]], descriptions: Descriptions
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
                        other = descriptions.spelt(text, line)
                        kind = ASSOCIATION_COLUMNS[column]
                        found = list(associations_at(schedule, stop, kind, by_description[other]))
                        if not found:
                            raise ValueError(
                                f"{other} is not at {stop.location} on any of its days"
                            )
                    except ValueError as error:
                        self._report.error(line, train.typed.about(error))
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
                if not re.fullmatch(DAY_CODE, each.mark.upper())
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
