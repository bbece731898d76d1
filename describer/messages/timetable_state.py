"""The part of an area's state that is about the timetable, and how each record changes it."""

from datetime import datetime, timedelta
from typing import Final

from msgspec import Struct

from describer.messages import records as r
from describer.messages.workings import Run, Working

# Longer than any working stays in a day's book.
_REMEMBERED: Final = timedelta(days=2)
_REGULATOR_ROWS: Final = 50


def advice_of(report: r.Report) -> r.Advice:
    place = report.name or report.location
    return r.Advice(report.description, place, report.event, report.time, report.late_seconds)


class Finished(Struct, frozen=True, array_like=True):
    progress: int
    time: datetime


class TimetableState(Struct):
    runs: dict[int, Run] = {}  # by train
    # By the working's key: those that a train has been and gone for, and those that were changed.
    finished: dict[str, Finished] = {}
    amended: dict[str, Working] = {}
    trails: dict[int, dict[str, datetime]] = {}

    # What the supervisor has changed, by name.
    settings: dict[str, float] = {}
    # The latest report of each train that the regulator is told about, oldest first.
    regulator: dict[str, r.Advice] = {}

    def apply_timetable(self, record: r.TimetableRecord) -> None:
        match record:
            case r.Report():
                self._reported(record)
                if record.for_regulator:
                    self._advise(advice_of(record))
            case r.Advised():
                self._advise(record.advice)
            case r.Setting():
                self.settings[record.name] = record.value
            case r.Matched():
                self._matched(record)
            case r.RunEnded():
                self.trails.pop(record.train, None)
                if (run := self.runs.pop(record.train, None)) and record.finished:
                    self._finish(run, record.time)
            case r.Trail():
                self.trails.setdefault(record.train, {})[record.berth] = record.time
            case r.Amended():
                oldest = (record.time - _REMEMBERED).date()
                self.amended = {
                    key: each for key, each in self.amended.items() if each.day >= oldest
                }
                self.amended[record.working.key] = record.working

    def _advise(self, advice: r.Advice) -> None:
        self.regulator.pop(advice.description, None)
        self.regulator[advice.description] = advice
        if len(self.regulator) > _REGULATOR_ROWS:
            del self.regulator[next(iter(self.regulator))]

    def _reported(self, report: r.Report) -> None:
        if (run := self.runs.get(report.train)) is None:
            return
        run.last_location, run.last_platform = report.location, report.platform or ""
        if report.progress is not None:
            run.actual[report.progress] = report.time
            run.progress, run.next_event = report.progress, report.next_event
            run.late_seconds = report.late_seconds

    def _matched(self, match: r.Matched) -> None:
        old = self.runs.get(match.train)
        run = Run(
            match.standing,
            match.description,
            match.working,
            match.candidates,
            match.by_hand,
            match.offered,
        )
        run.next_event = match.next_event
        self.runs[match.train] = run
        if old is None:
            return
        run.last_location, run.last_platform = old.last_location, old.last_platform
        if old.working and match.working and old.working.key == match.working.key:
            run.progress, run.actual, run.by_hand = (
                old.progress,
                old.actual,
                old.by_hand or match.by_hand,
            )
            # Retiming a train changes how late it is.
            if (booked := match.working.booked(run.progress)) and run.progress in run.actual:
                run.late_seconds = round((run.actual[run.progress] - booked).total_seconds())
        elif old.actual and not match.by_hand:
            self._finish(old, match.time)

    def _finish(self, run: Run, time: datetime) -> None:
        if run.working:
            before = self.finished.pop(run.working.key, None)
            self.finished[run.working.key] = Finished(
                max(run.progress, before.progress if before else -1), time
            )
            while self.finished[oldest := next(iter(self.finished))].time < time - _REMEMBERED:
                del self.finished[oldest]
