"""Keeps each train's match and lateness, and says what is wrong with its running.

Like the rest of this package it is pure, and changes nothing itself: it yields inputs for the
engine, each of which has been applied by the time that it carries on.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta

from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts, Input, Written
from describer.messages.state import AreaState
from describer.messages.workings import Run, Working
from describer.reporting.output_filters import outputs_for
from describer.timetable.matching import MatchResult, Timetable
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint

EngineInputs = Iterator[Input]


def same_platform(booked: str, actual: str) -> bool:
    """Either may be unknown, and 3 takes in 3A and 3B."""
    booked, actual = (each.lstrip("0") for each in (booked, actual))
    return (
        not (booked and actual)
        or actual in (booked, booked.rstrip("ABC"))
        or booked == actual.rstrip("ABC")
    )


class TrainProgress:
    def __init__(self, area: Area, state: AreaState, timetable: Timetable) -> None:
        self.area = area
        self.state = state
        self.timetable = timetable

    def match(
        self,
        now: datetime,
        train: int,
        description: str,
        verdict: MatchResult,
        *,
        by_hand: bool = False,
        offered: bool = False,
    ) -> EngineInputs:
        old, working = self.state.runs.get(train), verdict.working
        if (
            old
            and not by_hand
            and (old.standing, old.working, old.candidates, old.description)
            == (*verdict, description)
        ):
            return
        kept = old and old.working and working and old.working.key == working.key
        progress = (
            old.progress
            if old and kept
            else self.timetable.done_by_others(working.key, train)
            if working
            else -1
        )
        if old and not kept:
            yield from self._end_warnings(train, "it is another working")
        next_event = self.timetable.next_event(working, progress) if working else None
        if next_event != 1 and not (old and kept and old.actual) and not self._is_at_entry(train):
            next_event = None  # described in the middle of the area, it may have passed any of them
        yield Written(
            r.Matched(now, self.area.id, train, description, *verdict, next_event, by_hand, offered)
        )

    def _is_at_entry(self, train: int) -> bool:
        place = self.state.place_of(train)
        return bool(
            place and place[0] in self.area.berths and self.area.berths[place[0]].role == "entry"
        )

    def end(self, now: datetime, train: int) -> EngineInputs:
        yield from self._end_warnings(train, "the train has gone")
        yield Written(r.RunEnded(now, self.area.id, train))

    def report(
        self,
        train: r.Companion,
        point: ReportingPoint,
        time: datetime,
        now: datetime,
        *,
        by_hand: bool = False,
    ) -> EngineInputs:
        """A train numbered 0 is in no berth, and has been keyed in."""
        timetable, run = self.timetable, self.state.runs.get(train.train)
        if not train.train:
            stranger = Run("unmatched", train.description)
            run = replace(
                stranger, working=timetable.on_reporting(stranger, 0, point, time).working
            )
        elif run and not run.by_hand and not run.actual:
            # Until it has been reported, a match rests on the description and the time alone.
            verdict = timetable.on_reporting(run, train.train, point, time)
            if verdict.standing != "unmatched" or run.standing == "ambiguous":
                yield from self.match(now, train.train, run.description, verdict)
                run = self.state.runs[train.train]
        working = run.working if run else None
        event = timetable.event_for(run, point, time) if run else None
        booked = working.booked(event) if working and event is not None else None
        is_new_call = bool(run and event is not None and event // 2 > run.progress // 2)
        report = r.Report(
            time,
            self.area.id,
            train.description,
            train.train,
            point.location,
            point.event,
            point.direction,
            point.platform or None,
            booked,
            round((time - booked).total_seconds()) if booked else None,
            point.line,
            point.name,
            working.key if working else None,
            working.calls[0].title if working else "",
            working.calls[-1].title if working else "",
            event,
            timetable.next_event(working, event) if working and event is not None else None,
            by_hand,
        )
        outputs = self.area.settings.outputs
        names = outputs_for(report, working, outputs.values(), self.state)
        for_regulator = any(outputs[name].type == "regulator" for name in names)
        yield Written(replace(report, outputs=names, for_regulator=for_regulator))
        if run and working and train.train:
            if event is not None:
                yield from self._end_warnings(train.train, "it has been reported")
            yield from self._check_route(train, run, working, point, event if is_new_call else None)

    def _check_route(
        self,
        train: r.Companion,
        run: Run,
        working: Working,
        point: ReportingPoint,
        event: int | None,
    ) -> EngineInputs:
        where, description = point.name or point.location, train.description
        if event is not None:
            call = working.calls[event // 2]
            if not call.passing and not same_platform(call.platform, point.platform):
                booked = f"and not {call.platform} as booked"
                message = f"{description} is in platform {point.platform} at {where}, {booked}"
                yield AlarmStarts(
                    AlarmKind.WRONG_PLATFORM, str(train.train), message, description=description
                )
        elif self.timetable.is_off_route(run, point):
            message = f"{description} is off its route: it is not booked by way of {where}"
            yield AlarmStarts(
                AlarmKind.OFF_ROUTE, str(train.train), message, description=description
            )

    def overdue_at(self, run: Run) -> datetime | None:
        expected = run.expected().get(run.next_event) if run.next_event is not None else None
        return expected and expected + timedelta(
            minutes=self.area.settings.timetable.overdue_minutes
        )

    def not_yet_overdue(self) -> Iterator[tuple[datetime, int]]:
        warned = {
            alarm.subject
            for alarm in self.state.alarms.values()
            if alarm.alarm == AlarmKind.OVERDUE
        }
        for train, run in self.state.runs.items():
            if str(train) not in warned and (due := self.overdue_at(run)):
                yield due, train

    def check_overdue(self, now: datetime) -> EngineInputs:
        for due, train in list(self.not_yet_overdue()):
            run = self.state.runs[train]
            if due <= now and run.working and run.next_event is not None:
                call = run.working.calls[run.next_event // 2]
                doing = "to leave" if run.next_event % 2 and call.depart else "at"
                message = f"{run.description} is overdue {doing} {call.title}"
                yield AlarmStarts(
                    AlarmKind.OVERDUE, str(train), message, description=run.description
                )

    def _end_warnings(self, train: int, cause: str) -> EngineInputs:
        if self.state.alarms:
            yield AlarmEnds(AlarmKind.OVERDUE, str(train), cause)
