"""An area's engine with its reporter, which adds reports and works the timetable."""

from collections.abc import Iterable
from datetime import datetime

from describer.engine.engine import Engine
from describer.messages.commands import TimetableCommand
from describer.messages.inputs import Input, TakeUpBook
from describer.messages.records import DoubtEnded, Record, TrainRecord
from describer.reporting.reporter import Reporter
from describer.timetable.book import Book, Places


class TimetabledEngine:
    """Runs an engine and its reporter as one: an input goes in, and the records of both come out.

    The reporter is shown the engine's records, and answers with more inputs for the engine. It is
    not shown the records that those make. An area with no timetable work has no reporter.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.area = engine.area
        self.reporter: Reporter | None = None
        # When the reporter must next look for trains to offer, or that are overdue.
        self._reporter_due: datetime | None = None
        if self.area.has_timetable_work:
            self.use_book(Book(Places(self.area, {})))

    def use_book(self, book: Book) -> None:
        """Replaces the timetable. Trains are matched again when `TakeUpBook` is next applied."""
        memory = self.engine.memory
        self.reporter = Reporter(self.area, memory.state, memory.amendments, book)

    @property
    def next_tick(self) -> datetime | None:
        """When to apply a `Tick`, if no other input comes first."""
        return min(filter(None, (self.engine.next_tick, self._reporter_due)), default=None)

    def apply(self, time: datetime, given: Input) -> list[Record]:
        """Runs the engine's timers that are due by `time`, the input, and the reporter's timers."""
        engine, reporter = self.engine, self.reporter
        if reporter is None:
            return engine.apply(time, given)
        records: list[Record] = []
        # One moment at a time, so that the reporter sees each as it was.
        while (due := engine.next_tick) and due < time:
            records += self._with_reports(reporter, engine.tick(due))
        if isinstance(given, TimetableCommand | TakeUpBook):
            records += self._with_reports(reporter, engine.tick(time))
            if isinstance(given, TakeUpBook):
                records += self._apply_all(reporter.take_up_book(engine.now))
            else:
                records += self._apply_all(reporter.carry_out(given, engine.now))
            self._reporter_due = engine.now
        else:
            records += self._with_reports(reporter, engine.apply(time, given))
        if self._reporter_due and self._reporter_due <= engine.now:
            records += self._apply_all(reporter.tick(engine.now))
            self._reporter_due = reporter.next_tick(engine.now)
        return records

    def _with_reports(self, reporter: Reporter, records: list[Record]) -> list[Record]:
        """The engine's records, followed by those that come of showing them to the reporter."""
        if not any(isinstance(record, TrainRecord | DoubtEnded) for record in records):
            return records
        added = self._apply_all(reporter.observe(records, self.engine.now))
        if added:
            self._reporter_due = self.engine.now  # what it is waiting for may have changed
        return records + added

    def _apply_all(self, inputs: Iterable[Input]) -> list[Record]:
        """Applies each input before asking for the next, as the reporter relies on."""
        return [record for given in inputs for record in self.engine.apply(self.engine.now, given)]
