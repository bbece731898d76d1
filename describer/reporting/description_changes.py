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
from describer.messages.state import AreaState
from describer.messages.workings import Association, CallEvent, Run, Working
from describer.reporting.running_warnings import same_platform
from describer.reporting.train_progress import EngineInputs, TrainProgress
from describer.timetable.matching import Timetable, matched_to
from stepping_tables.area import Area
from stepping_tables.names import typed_description


class DescriptionChanges:
    """Gives the engine the commands that a signaller would, to make the booked changes."""

    def __init__(
        self, area: Area, state: AreaState, timetable: Timetable, progress: TrainProgress
    ) -> None:
        self._mode = area.settings.timetable.changes
        self._state = state
        self._timetable = timetable
        self._progress = progress

    def after_report(self, train: int, before: CallEvent, now: datetime) -> EngineInputs:
        """Makes the changes that are booked where a train has just been reported.

        `before` is how far it had got until this report.
        """
        run = self._state.runs[train]
        if not (run.working and run.actual and self._may_change(run, run.working)):
            return
        working, event = run.working, run.last_event
        # It may have been renumbered at a place since its last report, where it was not reported.
        calls_reached = working.calls[before.call + 1 : event.call + 1]
        description = working.description_at(event.call)
        if any(call.becomes for call in calls_reached) and description != run.description:
            yield from self._redescribe(train, description, working, now)
        if not event.is_departure:
            yield from self._make_associations(train, working, event.call, now)

    def before_departure(self, step: r.Stepped) -> EngineInputs:
        """Parts a divided train as it departs: the portion that is booked to leave later stays."""
        if self._mode == "off" or step.attached is None or step.source in self._state.berths:
            return
        main = self._state.runs.get(step.train)
        portion = self._state.runs.get(step.attached.train)
        if main and portion and _divides_into(main, portion) and not portion.actual:
            later = max(portion, main, key=lambda run: _next_time(run) or step.time)
            yield ByTimetable(c.Detach(step.to, later.description, to=step.source))

    def _may_change(self, run: Run, working: Working) -> bool:
        """True if the area's setting allows changes here, and the description is the booked one."""
        index = run.last_event.call
        booked_so_far = {working.description_at(earlier) for earlier in range(index + 1)}
        if self._mode == "off" or run.description not in booked_so_far:
            return False
        if self._mode == "booked-platform":
            return same_platform(working.calls[index].platform, run.last_platform)
        return True

    def _make_associations(
        self, train: int, working: Working, index: int, now: datetime
    ) -> EngineInputs:
        """Forms, divides and joins, as booked at the call with this index."""
        ends_here = index == len(working.calls) - 1
        for association in working.associations:
            other = self._timetable.get(association.other)
            if association.location != working.calls[index].location:
                continue
            if other is None or other.cancelled:
                continue
            match association.kind:
                case "forms" if ends_here:
                    yield from self._redescribe(train, other.description, other, now)
                case "divides":
                    yield from self._attach_portion(train, other, now)
                case "joins" | "joined-by":
                    yield from self._join(train, association)

    def _redescribe(
        self, train: int, description: str, working: Working, now: datetime
    ) -> EngineInputs:
        berth = yield from self._berth_to_describe(train, description, working)
        if berth:
            yield ByTimetable(c.Interpose(berth, description))
            renamed = r.Companion(description, train)
            yield from self._progress.record_match(renamed, matched_to(working), now)

    def _attach_portion(self, train: int, working: Working, now: datetime) -> EngineInputs:
        berth = yield from self._berth_to_describe(train, working.description, working)
        if berth:
            yield ByTimetable(c.Attach(berth, working.description))
            if portion := self._state.berths[berth].attached:
                yield from self._progress.record_match(portion, matched_to(working), now)

    def _join(self, train: int, association: Association) -> EngineInputs:
        """Once both trains are at the platform, cancels the description of the one that joins."""
        platform = self._state.runs[train].last_platform
        for other, run in self._state.runs_matched_to(association.other).items():
            berth = self._changeable_berth(train if association.kind == "joins" else other)
            if berth and _is_standing_at(run, association.location, platform):
                yield ByTimetable(c.Cancel(berth))

    def _berth_to_describe(
        self, train: int, description: str, working: Working
    ) -> Generator[Input, None, str | None]:
        """Returns the train's berth, if a working's description may be put there.

        It may not if another train in the area is that working, and then a warning is yielded.
        """
        berth = self._changeable_berth(train)
        if berth is None:
            return None
        try:
            typed_description(description)
        except ValueError:
            return None  # freight often has no description in the open timetable
        runs = self._state.runs_matched_to(working.key)
        if any(other != train and not run.offered for other, run in runs.items()):
            own = self._state.runs[train].description
            message = f"{own} is booked to give {description}, which is here already"
            yield AlarmStarts(AlarmKind.NOT_CHANGED, str(train), message, description=description)
            return None
        return berth

    def _changeable_berth(self, train: int) -> str | None:
        """The train's berth, unless it is held there, is queuing, or is attached to another."""
        place = self._state.place_of(train)
        if place is None or place.position != 1 or self._state.is_held(place.berth):
            return None
        return place.berth if self._state.berths[place.berth].train == train else None


def _divides_into(main: Run, portion: Run) -> bool:
    return main.working is not None and any(
        association.kind == "divides" and portion.is_matched_to(association.other)
        for association in main.working.associations
    )


def _next_time(run: Run) -> datetime | None:
    """When a train is expected at its next event, if it has one."""
    return next(iter(run.expected().values()), None)


def _is_standing_at(run: Run, location: str, platform: str) -> bool:
    """True if a train was last reported arriving at this location and platform."""
    if not (run.working and run.actual) or run.last_event.is_departure:
        return False
    if run.last_event.call >= len(run.working.calls):  # it has been revised to end sooner
        return False
    call = run.working.calls[run.last_event.call]
    return call.location == location and same_platform(run.last_platform, platform)
