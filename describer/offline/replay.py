"""Runs a recording through the areas' engines, in the order in which things happened."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from heapq import heappop, heappush

from describer.engine.engine import Engine
from describer.messages.inputs import TakeUpBook, Tick
from describer.messages.records import Record, Refused
from describer.timetable.book import books_for
from describer.timetable.days import ScheduleStore
from describer.timetabled_engine import TimetabledEngine
from drivers.recordings.events import Event, RecordingReport


class Replay:
    """Gives each event to its area's engine, and fires every area's timers in between."""

    def __init__(self, report: RecordingReport, timetables: ScheduleStore | None = None) -> None:
        self.areas: dict[str, TimetabledEngine] = {}  # each is added at its first event
        self._report = report
        self._timetables = timetables
        self._book_days: dict[str, date] = {}  # the day whose timetable each area has
        # A heap of times and areas. An entry is stale unless `_tick_due` has the same time.
        self._ticks: list[tuple[datetime, str]] = []
        self._tick_due: dict[str, datetime | None] = {}

    def run(self, events: Iterable[Event]) -> Iterator[list[Record]]:
        """Yields the records of each event and each timer.

        After the last event, the engines' own timers run out, but the reporters' do not.
        """
        for event in events:
            time = event.time
            if self._ticks and self._ticks[0][0] <= time:
                yield from self._run_timers(time)
            if (timetabled := self.areas.get(event.area.id)) is None:
                timetabled = self.areas[event.area.id] = TimetabledEngine(Engine(event.area))
            if self._timetables and timetabled.reporter:
                yield from self._load_days_timetable(timetabled, self._timetables, time)
            # Without a reporter there is nothing to add, and this saves a call for each event.
            engine = timetabled if timetabled.reporter else timetabled.engine
            records = engine.apply(time, event.given)
            if event.line:
                self._move_refusals_to_report(records, event.line)
            if timetabled.reporter or timetabled.engine.next_tick:
                self._schedule_tick(timetabled)
            yield records
        for timetabled in self.areas.values():
            while due := timetabled.engine.next_tick:
                yield timetabled.apply(due, Tick())

    def _move_refusals_to_report(self, records: list[Record], line: int) -> None:
        for refusal in [record for record in records if type(record) is Refused]:
            self._report.warning(line, f"refused: {refusal.reason}")
            records.remove(refusal)

    def _load_days_timetable(
        self, timetabled: TimetabledEngine, timetables: ScheduleStore, time: datetime
    ) -> Iterator[list[Record]]:
        """Gives the area the timetable for the local day of this time, unless it has it."""
        area = timetabled.area
        day = time.astimezone(area.settings.zone).date()
        if self._book_days.get(area.id) != day:
            self._book_days[area.id] = day
            timetabled.use_book(books_for(timetables, [area], day)[area.id])
            yield timetabled.apply(time, TakeUpBook())

    def _run_timers(self, until: datetime) -> Iterator[list[Record]]:
        while self._ticks and self._ticks[0][0] <= until:
            due, area = heappop(self._ticks)
            if self._tick_due[area] == due:
                self._tick_due[area] = None
                timetabled = self.areas[area]
                yield timetabled.apply(due, Tick())
                self._schedule_tick(timetabled)

    def _schedule_tick(self, timetabled: TimetabledEngine) -> None:
        due = timetabled.next_tick
        area = timetabled.area.id
        if due != self._tick_due.get(area):
            self._tick_due[area] = due
            if due:
                heappush(self._ticks, (due, area))
