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
    def __init__(self, report: RecordingReport, timetables: ScheduleStore | None = None) -> None:
        self.areas: dict[str, TimetabledEngine] = {}
        self._report = report
        self._timetables = timetables
        self._book_days: dict[str, date] = {}
        self._ticks: list[tuple[datetime, str]] = []
        self._tick_due: dict[str, datetime | None] = {}

    def run(self, events: Iterable[Event]) -> Iterator[list[Record]]:
        """The records of each input. The engine's timers still running at the end run out."""
        for event in events:
            time = event.time
            if self._ticks and self._ticks[0][0] <= time:
                yield from self._run_timers(time)
            if (worked := self.areas.get(event.area.id)) is None:
                worked = self.areas[event.area.id] = TimetabledEngine(Engine(event.area))
            if self._timetables and worked.reporter:
                yield from self._turn_to_day(worked, self._timetables, time)
            records = (worked if worked.reporter else worked.engine).apply(time, event.given)
            if event.line:
                for refusal in [record for record in records if type(record) is Refused]:
                    self._report.warning(event.line, f"refused: {refusal.reason}")
                    records.remove(refusal)
            if worked.reporter or worked.engine.next_tick:
                self._note_next_tick(worked)
            yield records
        for worked in self.areas.values():
            while due := worked.engine.next_tick:
                yield worked.apply(due, Tick())

    def _turn_to_day(
        self, worked: TimetabledEngine, timetables: ScheduleStore, time: datetime
    ) -> Iterator[list[Record]]:
        area = worked.area
        if self._book_days.get(area.id) != (day := time.astimezone(area.settings.zone).date()):
            self._book_days[area.id] = day
            worked.use(books_for(timetables, [area], day)[area.id])
            yield worked.apply(time, TakeUpBook())

    def _run_timers(self, until: datetime) -> Iterator[list[Record]]:
        while self._ticks and self._ticks[0][0] <= until:
            due, area = heappop(self._ticks)
            if self._tick_due[area] == due:
                worked, self._tick_due[area] = self.areas[area], None
                yield worked.apply(due, Tick())
                self._note_next_tick(worked)

    def _note_next_tick(self, worked: TimetabledEngine) -> None:
        due, area = worked.next_tick, worked.area.id
        if due != self._tick_due.get(area):
            self._tick_due[area] = due
            if due:
                heappush(self._ticks, (due, area))
