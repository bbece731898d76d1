"""An area's engine with its reporter, which adds reports and works the timetable."""

from collections.abc import Iterable
from datetime import datetime

from describer.engine.engine import Engine
from describer.messages.commands import TimetableCommand
from describer.messages.inputs import Input, TakeUpBook
from describer.messages.records import Record, TrainRecord
from describer.reporting.reporter import Reporter
from describer.timetable.book import Book, Places
from stepping_tables.area import Area


def has_timetable_work(area: Area) -> bool:
    return bool(area.reporting or area.settings.timetable.entries or area.settings.speed_sections)


class TimetabledEngine:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.area = engine.area
        self.reporter: Reporter | None = None
        self._reporter_due: datetime | None = None
        if has_timetable_work(self.area):
            self.use(Book(Places(self.area, {})))

    def use(self, book: Book) -> None:
        """Follow it with TakeUpBook."""
        self.reporter = Reporter(self.area, self.engine.memory.state, book)

    @property
    def next_tick(self) -> datetime | None:
        due, other = self.engine.next_tick, self._reporter_due
        return min(due, other) if due and other else due or other

    def apply(self, time: datetime, given: Input) -> list[Record]:
        engine, reporter = self.engine, self.reporter
        if reporter is None:
            return engine.apply(time, given)
        records: list[Record] = []
        # One moment at a time, so that the reporter sees each as it was.
        while (due := engine.next_tick) and due < time:
            records += self._overseen(reporter, engine.tick(due))
        if isinstance(given, TimetableCommand | TakeUpBook):
            records += self._overseen(reporter, engine.tick(time))
            doing = (
                reporter.obey(given, engine.now)
                if isinstance(given, TimetableCommand)
                else reporter.take_up(engine.now)
            )
            records += self._do(doing)
            self._reporter_due = engine.now
        else:
            records += self._overseen(reporter, engine.apply(time, given))
        if self._reporter_due and self._reporter_due <= engine.now:
            records += self._do(reporter.tick(engine.now))
            self._reporter_due = reporter.next_tick(engine.now)
        return records

    def _overseen(self, reporter: Reporter, records: list[Record]) -> list[Record]:
        if any(isinstance(record, TrainRecord) for record in records):
            if added := self._do(reporter.observe(records, self.engine.now)):
                self._reporter_due = self.engine.now
            return records + added
        return records

    def _do(self, doing: Iterable[Input]) -> list[Record]:
        return [record for given in doing for record in self.engine.apply(self.engine.now, given)]
