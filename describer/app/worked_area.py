"""An area's engine with its overseer, which adds reports and works the timetable."""

from collections.abc import Iterable
from datetime import datetime

from describer.engine.engine import Engine
from describer.messages.commands import TimetableCommand
from describer.messages.inputs import Input, TakeUpBook
from describer.messages.records import Record, TrainRecord
from describer.reporting.overseer import Overseer
from describer.timetable.book import Book, Places
from stepping_tables.area import Area


def has_timetable_work(area: Area) -> bool:
    return bool(area.reporting or area.settings.timetable.entries or area.settings.speed_sections)


class WorkedArea:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.area = engine.area
        self.overseer: Overseer | None = None
        self._overseer_due: datetime | None = None
        if has_timetable_work(self.area):
            self.use(Book(Places(self.area, {})))

    def use(self, book: Book) -> None:
        """Follow it with TakeUpBook."""
        self.overseer = Overseer(self.area, self.engine.memory.state, book)

    @property
    def next_tick(self) -> datetime | None:
        due, other = self.engine.next_tick, self._overseer_due
        return min(due, other) if due and other else due or other

    def apply(self, time: datetime, given: Input) -> list[Record]:
        engine, overseer = self.engine, self.overseer
        if overseer is None:
            return engine.apply(time, given)
        records: list[Record] = []
        # One moment at a time, so that the overseer sees each as it was.
        while (due := engine.next_tick) and due < time:
            records += self._overseen(overseer, engine.tick(due))
        if isinstance(given, TimetableCommand | TakeUpBook):
            records += self._overseen(overseer, engine.tick(time))
            doing = (
                overseer.obey(given, engine.now)
                if isinstance(given, TimetableCommand)
                else overseer.take_up(engine.now)
            )
            records += self._do(doing)
            self._overseer_due = engine.now
        else:
            records += self._overseen(overseer, engine.apply(time, given))
        if self._overseer_due and self._overseer_due <= engine.now:
            records += self._do(overseer.tick(engine.now))
            self._overseer_due = overseer.next_tick(engine.now)
        return records

    def _overseen(self, overseer: Overseer, records: list[Record]) -> list[Record]:
        if any(isinstance(record, TrainRecord) for record in records):
            if added := self._do(overseer.observe(records, self.engine.now)):
                self._overseer_due = self.engine.now
            return records + added
        return records

    def _do(self, doing: Iterable[Input]) -> list[Record]:
        return [record for given in doing for record in self.engine.apply(self.engine.now, given)]
