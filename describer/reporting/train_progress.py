"""Records which working each train is, and makes its reports against that working."""

from collections.abc import Iterator
from datetime import datetime
from typing import Final

from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.inputs import Input, Written
from describer.messages.state import AreaState
from describer.messages.workings import CallEvent, Run, Working
from describer.reporting.manual_reports import IN_NO_BERTH
from describer.reporting.output_filters import report_outputs
from describer.reporting.running_warnings import RunningWarnings
from describer.timetable.matching import MatchResult, Timetable
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint

# Inputs for the engine. Each has been applied by the time that its generator carries on.
EngineInputs = Iterator[Input]

_LEAVING_ORIGIN: Final = CallEvent(call=0, is_departure=True)


class TrainProgress:
    """Writes the records that begin a train's run, move it on, and end it."""

    def __init__(
        self, area: Area, state: AreaState, timetable: Timetable, warnings: RunningWarnings
    ) -> None:
        self._area = area
        self._state = state
        self._timetable = timetable
        self._warnings = warnings

    def record_match(
        self,
        train: r.Companion,
        result: MatchResult,
        now: datetime,
        *,
        by_hand: bool = False,
        offered: bool = False,
    ) -> EngineInputs:
        """Records what a train is matched to, if that is news or the signaller's choice."""
        old = self._state.runs.get(train.train)
        if old and not by_hand and _is_unchanged(old, train.description, result):
            return
        working = result.working
        continued = old if old and working and old.is_matched_to(working.key) else None
        if old and not continued:
            yield self._warnings.end_overdue(train.train, "it is another working")
        awaited = self._event_to_await(train.train, working, continued) if working else None
        match = r.Matched(
            time=now,
            area=self._area.id,
            train=train.train,
            description=train.description,
            standing=result.standing,
            working=working,
            candidates=result.candidates,
            next_event=awaited.number if awaited else None,
            by_hand=by_hand,
            offered=offered,
        )
        yield Written(match)

    def report(
        self,
        train: r.Companion,
        point: ReportingPoint,
        time: datetime,
        now: datetime,
        *,
        by_hand: bool = False,
        estimated: bool = False,
    ) -> EngineInputs:
        """Reports that a train was at a point at `time`, and warns if it should not have been."""
        if train.train == IN_NO_BERTH:
            run = Run("unmatched", train.description)
            run.working = self._timetable.match_by_place(run, IN_NO_BERTH, point, time).working
            yield Written(self._report_of(train, run, point, time, by_hand))
            return
        yield from self._check_match(train.train, point, time, now)
        yield from self._report_train_in_area(train, point, time, by_hand, estimated)

    def end(self, train: int, now: datetime) -> EngineInputs:
        """Ends the run of a train that has gone."""
        yield self._warnings.end_overdue(train, "the train has gone")
        yield Written(r.RunEnded(now, self._area.id, train))

    def _event_to_await(
        self, train: int, working: Working, continued: Run | None
    ) -> CallEvent | None:
        """The event that a newly matched train should report next, if that can be known.

        `continued` is its run so far, if it was this working already.
        """
        timetable = self._timetable
        reached = continued.last_event if continued else timetable.reached_by_others(working, train)
        event = timetable.next_event(working, reached)
        if event == _LEAVING_ORIGIN or (continued and continued.actual) or self.is_at_entry(train):
            return event
        return None  # described in the middle of the area, it may have passed any of its events

    def is_at_entry(self, train: int) -> bool:
        place = self._state.place_of(train)
        berth = self._area.berths.get(place.berth) if place else None
        return berth is not None and berth.role == "entry"

    def _check_match(
        self, train: int, point: ReportingPoint, time: datetime, now: datetime
    ) -> EngineInputs:
        """Matches a train again by place, if its match still rests on description and time alone.

        A match stands if no working is timed here, for timetables leave places out.
        """
        run = self._state.runs.get(train)
        if run is None or run.by_hand or run.actual:
            return
        result = self._timetable.match_by_place(run, train, point, time)
        if result.standing != "unmatched" or run.standing == "ambiguous":
            yield from self.record_match(r.Companion(run.description, train), result, now)

    def _report_train_in_area(
        self,
        train: r.Companion,
        point: ReportingPoint,
        time: datetime,
        by_hand: bool,
        estimated: bool,
    ) -> EngineInputs:
        run = self._state.runs.get(train.train)
        report = replace(self._report_of(train, run, point, time, by_hand), estimated=estimated)
        if run is None or run.working is None:
            yield Written(report)
            return
        call_before = run.last_event.call
        yield Written(report)
        if report.progress is not None:
            yield self._warnings.end_overdue(train.train, "it has been reported")
        if run.last_event.call > call_before:
            call = run.working.calls[run.last_event.call]
            yield from self._warnings.check_platform(train, call, point)
        else:
            yield from self._warnings.check_route(train, run, point)

    def _report_of(
        self,
        train: r.Companion,
        run: Run | None,
        point: ReportingPoint,
        time: datetime,
        by_hand: bool,
    ) -> r.Report:
        """The report of a train at a point, with its lateness and the outputs that take it."""
        report = r.Report(
            time=time,
            area=self._area.id,
            description=train.description,
            train=train.train,
            location=point.location,
            event=point.event,
            direction=point.direction,
            platform=point.platform or None,
            booked=None,
            late_seconds=None,
            line=point.line,
            name=point.name,
            by_hand=by_hand,
        )
        working = run.working if run else None
        if run and working:
            event = self._timetable.event_for(run, point, time)
            report = self._against_working(report, working, event)
        outputs = report_outputs(report, working, self._area.settings.outputs.values(), self._state)
        return replace(
            report,
            outputs=tuple(output.name for output in outputs),
            for_regulator=any(output.type == "regulator" for output in outputs),
        )

    def _against_working(
        self, report: r.Report, working: Working, event: CallEvent | None
    ) -> r.Report:
        """Adds to a report its train's working and, if it is one of its events, the lateness."""
        report = replace(
            report,
            working=working.key,
            origin=working.calls[0].title,
            destination=working.calls[-1].title,
        )
        if event is None:
            return report
        booked = working.booked(event)
        awaited = self._timetable.next_event(working, event)
        return replace(
            report,
            booked=booked,
            late_seconds=round((report.time - booked).total_seconds()) if booked else None,
            progress=event.number,
            next_event=awaited.number if awaited else None,
        )


def _is_unchanged(run: Run, description: str, result: MatchResult) -> bool:
    was = MatchResult(run.standing, run.working, run.candidates)
    return result == was and description == run.description
