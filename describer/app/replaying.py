"""Runs a recording through the areas' engines, in the order in which things happened."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from heapq import heappop, heappush

from describer.engine.engine import Engine
from describer.messages.records import Record, Refused
from drivers.recordings.events import Event, RecordingReport


class Replay:
    def __init__(self, report: RecordingReport) -> None:
        self.engines: dict[str, Engine] = {}
        self._report = report
        self._ticks: list[tuple[datetime, str]] = []
        self._tick_due: dict[str, datetime | None] = {}

    def run(self, events: Iterable[Event]) -> Iterator[list[Record]]:
        """The records of each input. Timers still running at the end run out."""
        for area, time, given, line in events:
            if self._ticks and self._ticks[0][0] <= time:
                yield from self._run_timers(time)
            if (engine := self.engines.get(area.id)) is None:
                engine = self.engines[area.id] = Engine(area)
            records = engine.apply(time, given)
            if records and type(refusal := records[-1]) is Refused:
                self._report.warning(line, f"refused: {refusal.reason}")
                records.pop()
            self._note_next_tick(engine)
            yield records
        yield from self._run_timers(None)

    def _run_timers(self, until: datetime | None) -> Iterator[list[Record]]:
        while self._ticks and (until is None or self._ticks[0][0] <= until):
            due, area = heappop(self._ticks)
            if self._tick_due[area] == due:
                engine = self.engines[area]
                yield engine.tick(due)
                self._note_next_tick(engine)

    def _note_next_tick(self, engine: Engine) -> None:
        due, area = engine.next_tick, engine.area.id
        if due != self._tick_due.get(area):
            self._tick_due[area] = due
            if due:
                heappush(self._ticks, (due, area))
