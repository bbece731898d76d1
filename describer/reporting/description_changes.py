"""Changes a description where the timetable says: next workings, divisions, joins and renumbering.

Each change is made once, as the train arrives, and only while it still has its timetable's
description. So whatever a signaller interposes, before or after, stands.
"""

from collections.abc import Generator
from datetime import datetime

from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts, ByTimetable, Input
from describer.messages.workings import Association, Working
from describer.reporting.train_progress import EngineInputs, TrainProgress, same_platform
from describer.timetable.matching import MatchResult
from stepping_tables.names import typed_description


class DescriptionChanges:
    def __init__(self, running: TrainProgress) -> None:
        self._running = running
        self._state = running.state
        self._mode = running.area.settings.timetable.changes

    def after_report(self, train: int, before: int, now: datetime) -> EngineInputs:
        """`before` is how far it had got until this report."""
        run = self._state.runs.get(train)
        if self._mode == "off" or not (run and run.working and run.actual):
            return
        working, at = run.working, run.progress // 2
        call = working.calls[at]
        if run.description not in {working.description_at(n) for n in range(at + 1)}:
            return
        if self._mode == "booked-platform" and not same_platform(call.platform, run.last_platform):
            return
        just_passed = working.calls[before // 2 + 1 : at + 1]
        if (
            any(each.becomes for each in just_passed)
            and (description := working.description_at(at)) != run.description
        ):
            yield from self._rename(train, description, working, now)
        for each in working.associations if run.progress % 2 == 0 else ():
            other = self._running.timetable.get(each.other)
            if each.location == call.location and other and not other.cancelled:
                yield from self._associate(train, each, other, at == len(working.calls) - 1, now)

    def before_departure(self, step: r.Stepped) -> EngineInputs:
        """Of a train that has divided, the portion that is booked to leave later stays."""
        runs = [self._state.runs.get(each.train) for each in step.occupant.trains]
        if (
            self._mode == "off"
            or len(runs) != 2
            or not (runs[0] and runs[0].working and runs[1] and runs[1].working)
        ):
            return
        first, second = runs[0], runs[1]
        portions = {each.other for each in runs[0].working.associations if each.kind == "divides"}
        if (
            runs[1].working.key in portions
            and not second.actual
            and step.source not in self._state.berths
        ):
            later = max(
                (second, first), key=lambda run: next(iter(run.expected().values()), step.time)
            )
            yield ByTimetable(c.Detach(step.to, later.description, step.source))

    def _associate(
        self, train: int, how: Association, other: Working, ends: bool, now: datetime
    ) -> EngineInputs:
        if how.kind == "forms" and ends:
            yield from self._rename(train, other.description, other, now)
        elif how.kind == "divides" and (berth := self._free_to_change(train)):
            if (yield from self._may_use(other.description, other, train)):
                yield ByTimetable(c.Attach(berth, other.description))
                if portion := self._state.berths[berth].attached:
                    yield from self._running.match(
                        now, portion.train, portion.description, MatchResult("matched", other)
                    )
        elif how.kind in ("joins", "joined-by"):
            yield from self._join(train, how)

    def _join(self, train: int, how: Association) -> EngineInputs:
        """When both are there, the one that joins gives up its description."""
        own = self._state.runs[train]
        for number, run in list(self._state.runs.items()):
            if not (
                run.working
                and run.working.key == how.other
                and run.actual
                and run.progress % 2 == 0
            ):
                continue
            there = run.working.calls[run.progress // 2].location == how.location
            berth = self._free_to_change(train if how.kind == "joins" else number)
            if there and berth and same_platform(run.last_platform, own.last_platform):
                yield ByTimetable(c.Cancel(berth))

    def _rename(
        self, train: int, description: str, working: Working, now: datetime
    ) -> EngineInputs:
        if (berth := self._free_to_change(train)) and (
            yield from self._may_use(description, working, train)
        ):
            yield ByTimetable(c.Interpose(berth, description))
            yield from self._running.match(now, train, description, MatchResult("matched", working))

    def _free_to_change(self, train: int) -> str | None:
        place = self._state.place_of(train)
        if not place or place[1] != 1 or place[0] in self._state.held:
            return None
        return place[0] if self._state.berths[place[0]].train == train else None

    def _may_use(
        self, description: str, working: Working, train: int
    ) -> Generator[Input, None, bool]:
        try:
            typed_description(description)
        except ValueError:
            return False  # freight often has none in the open timetable
        for number, run in self._state.runs.items():
            if (
                number != train
                and run.working
                and run.working.key == working.key
                and not run.offered
            ):
                own = self._state.runs[train].description
                message = f"{own} is booked to give {description}, which is here already"
                yield AlarmStarts(
                    AlarmKind.NOT_CHANGED, str(train), message, description=description
                )
                return False
        return True
