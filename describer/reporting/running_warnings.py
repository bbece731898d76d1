"""Warns the signaller of a train that is in the wrong platform, off its route, or overdue."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.messages.records import Companion
from describer.messages.state import AreaState
from describer.messages.workings import Call, Run
from describer.timetable.matching import Timetable
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint

# The letters that name the parts of a platform.
_PLATFORM_PARTS: Final = "ABC"


def same_platform(one: str, other: str) -> bool:
    """True unless two platforms are known to differ. Platform 3 takes in 3A and 3B."""
    one, other = one.lstrip("0"), other.lstrip("0")
    if not (one and other):
        return True
    return one in (other, other.rstrip(_PLATFORM_PARTS)) or other == one.rstrip(_PLATFORM_PARTS)


class RunningWarnings:
    """Raises the warnings about how matched trains are running. Each has its train as subject."""

    def __init__(self, area: Area, state: AreaState, timetable: Timetable) -> None:
        self._state = state
        self._timetable = timetable
        self._overdue_after = timedelta(minutes=area.settings.timetable.overdue_minutes)

    def check_platform(
        self, train: Companion, call: Call, point: ReportingPoint
    ) -> Iterator[AlarmStarts]:
        """Warns if a train that is booked to stop is reported at another platform."""
        if not call.passing and not same_platform(call.platform, point.platform):
            actual = f"platform {point.platform} at {point.name or point.location}"
            problem = f"is in {actual}, and not {call.platform} as booked"
            yield _warning(AlarmKind.WRONG_PLATFORM, train, problem)

    def check_route(
        self, train: Companion, run: Run, point: ReportingPoint
    ) -> Iterator[AlarmStarts]:
        """Warns if a train is reported at a place that is off its route."""
        if self._timetable.is_off_route(run, point):
            problem = f"is off its route: it is not booked by way of {point.name or point.location}"
            yield _warning(AlarmKind.OFF_ROUTE, train, problem)

    def overdue_times(self) -> dict[int, datetime]:
        """When each train will be overdue, leaving out those that have been warned of."""
        alarms = self._state.alarms.values()
        warned = {alarm.subject for alarm in alarms if alarm.alarm == AlarmKind.OVERDUE}
        times = {}
        for train, run in self._state.runs.items():
            awaited = run.awaited_event
            if awaited and str(train) not in warned and (expected := run.expected().get(awaited)):
                times[train] = expected + self._overdue_after
        return times

    def check_overdue(self, now: datetime) -> Iterator[AlarmStarts]:
        """Warns of each train whose next report is too long after it was expected."""
        for train, overdue_at in self.overdue_times().items():
            run = self._state.runs[train]
            awaited = run.awaited_event
            if overdue_at <= now and run.working and awaited:
                call = run.working.calls[awaited.call]
                where = "to leave" if awaited.is_departure and call.depart else "at"
                problem = f"is overdue {where} {call.title}"
                yield _warning(AlarmKind.OVERDUE, Companion(run.description, train), problem)

    def end_overdue(self, train: int, cause: str) -> AlarmEnds:
        """The input that clears a train's overdue warning. It does nothing if there is none."""
        return AlarmEnds(AlarmKind.OVERDUE, str(train), cause)


def _warning(kind: AlarmKind, train: Companion, problem: str) -> AlarmStarts:
    message = f"{train.description} {problem}"
    return AlarmStarts(kind, str(train.train), message, description=train.description)
