"""The part of an area's state that is about the timetable, and how each record changes it."""

from datetime import datetime, timedelta
from typing import Final, TypeVar, assert_never

from msgspec import Struct

from describer.messages import records as r
from describer.messages.workings import CallEvent, Run, Working

# How long finished and amended workings are kept: longer than any stays in a day's book.
_REMEMBERED: Final = timedelta(days=2)
_REGULATOR_ROWS: Final = 50

_Value = TypeVar("_Value")


def advice_of(report: r.Report) -> r.Advice:
    """A report, cut down to what the regulator is shown and a link carries."""
    place = report.name or report.location
    return r.Advice(report.description, place, report.event, report.time, report.late_seconds)


class Finished(Struct, frozen=True, array_like=True):
    """How far a working had got when its train went, and when that was."""

    progress: int  # the number of `last_event`
    time: datetime

    @property
    def last_event(self) -> CallEvent:
        return CallEvent.from_number(self.progress)


class TimetableState(Struct):
    """What an area knows of its trains' running. `AreaState` adds the berths and the rest."""

    # By train. A train has a run from when it is first described until it has gone.
    runs: dict[int, Run] = {}
    # The workings whose trains have been and gone, by key, oldest first.
    finished: dict[str, Finished] = {}
    # The workings that the signaller has changed or added, by key.
    amended: dict[str, Working] = {}
    # By train and then berth, when it left each berth from which a speed or a long move is timed.
    trails: dict[int, dict[str, datetime]] = {}
    # The settings that have been changed while running, by name.
    settings: dict[str, float | bool] = {}
    # By description, the latest report of each train that the regulator is told of, oldest first.
    regulator: dict[str, r.Advice] = {}

    def runs_matched_to(self, key: str) -> dict[int, Run]:
        """The runs of the trains that are taken to be this working, by train."""
        return {train: run for train, run in self.runs.items() if run.is_matched_to(key)}

    def runs_by_working(self) -> dict[str, Run]:
        """The matched trains' runs, by their workings' keys."""
        return {run.working.key: run for run in self.runs.values() if run.working}

    def apply_timetable(self, record: r.TimetableRecord) -> None:
        """Makes the change that a record stands for."""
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
                run = self.runs.pop(record.train, None)
                if run and record.finished:
                    self._finish(run, record.time)
            case r.Trail():
                self.trails.setdefault(record.train, {})[record.berth] = record.time
            case r.Amended():
                self._amended(record)
            case r.AmendmentUndone():
                self._undone(record)
            case r.Speed() | r.StandClear():
                pass  # they only tell
            case _:
                assert_never(record)

    def amended_lately(self, now: datetime) -> dict[str, Working]:
        """The amended workings, less those that the next amendment would forget."""
        oldest = (now - _REMEMBERED).date()
        return {key: kept for key, kept in self.amended.items() if kept.day >= oldest}

    def replaced_by(self, amendment: r.Amendment) -> r.Replaced:
        """What an amendment that is about to be applied will take the place of."""
        if isinstance(amendment, r.Amended):
            return r.Replaced(working=self.amended.get(amendment.working.key))
        if isinstance(amendment, r.Setting):
            return r.Replaced(value=self.settings.get(amendment.name))
        if isinstance(amendment, r.Report):
            return r.Replaced(advice=self.regulator.get(amendment.description))
        return r.Replaced()

    def _undone(self, undone: r.AmendmentUndone) -> None:
        made, replaced = undone.made, undone.replaced
        if isinstance(made, r.Amended):
            _put_back(self.amended, made.working.key, replaced.working)
        elif isinstance(made, r.Setting):
            _put_back(self.settings, made.name, replaced.value)
        elif isinstance(made, r.Report) and self.regulator.get(made.description) == advice_of(made):
            _put_back(self.regulator, made.description, replaced.advice)
            self.regulator = dict(sorted(self.regulator.items(), key=lambda row: row[1].time))
        self.runs.update({train: run.copy() for train, run in undone.runs.items()})

    def _amended(self, amendment: r.Amended) -> None:
        self.amended = self.amended_lately(amendment.time)
        self.amended[amendment.working.key] = amendment.working

    def _advise(self, advice: r.Advice) -> None:
        self.regulator.pop(advice.description, None)
        self.regulator[advice.description] = advice
        if len(self.regulator) > _REGULATOR_ROWS:
            del self.regulator[next(iter(self.regulator))]

    def _reported(self, report: r.Report) -> None:
        if (run := self.runs.get(report.train)) is None:
            return
        run.last_location = report.location
        run.last_platform = report.platform or ""
        if report.progress is not None:
            run.actual[report.progress] = report.time
            run.progress = report.progress
            run.next_event = report.next_event
            run.late_seconds = report.late_seconds

    def _matched(self, match: r.Matched) -> None:
        """Starts a new run, which keeps the old one's progress if the working is the same."""
        old = self.runs.get(match.train)
        self.runs[match.train] = run = Run(
            standing=match.standing,
            description=match.description,
            working=match.working,
            candidates=match.candidates,
            by_hand=match.by_hand,
            offered=match.offered,
            next_event=match.next_event,
        )
        if old is None:
            return
        run.last_location = old.last_location
        run.last_platform = old.last_platform
        if match.working and old.is_matched_to(match.working.key):
            run.progress = old.progress
            run.actual = old.actual
            run.by_hand = old.by_hand or match.by_hand
            run.late_seconds = run.late_at_last_event()  # retiming changes it
        elif old.actual and not match.by_hand:
            # It has gone on to another working. A match by hand says that it never was the old one.
            self._finish(old, match.time)

    def _finish(self, run: Run, time: datetime) -> None:
        """Remembers how far a run took its working, and forgets those that finished long ago."""
        if run.working is None:
            return
        before = self.finished.pop(run.working.key, None)
        progress = max(run.progress, before.progress) if before else run.progress
        self.finished[run.working.key] = Finished(progress, time)
        while self.finished[oldest := next(iter(self.finished))].time < time - _REMEMBERED:
            del self.finished[oldest]


def _put_back(values: dict[str, _Value], key: str, earlier: _Value | None) -> None:
    if earlier is None:
        values.pop(key, None)
    else:
        values[key] = earlier
