"""Watches one area's records, and does what its reporting points and timetable call for."""

from collections.abc import Sequence
from datetime import datetime

from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, Written
from describer.messages.interrogation import interrogate
from describer.messages.state import AreaState
from describer.reporting.boards import StandClearWarnings
from describer.reporting.description_changes import DescriptionChanges
from describer.reporting.entry_offers import EntryOffers
from describer.reporting.manual_reports import keyed_point, keyed_time
from describer.reporting.output_filters import setting_for, speed_outputs
from describer.reporting.point_index import ReportingPointIndex
from describer.reporting.speeds import speeds
from describer.reporting.train_progress import EngineInputs, TrainProgress
from describer.timetable.amendments import MAX_AMENDED, added, amended, find_working
from describer.timetable.book import Book
from describer.timetable.matching import MatchResult, Timetable
from stepping_tables.area import Area
from stepping_tables.names import MARKER


class Reporter:
    def __init__(self, area: Area, state: AreaState, book: Book) -> None:
        self.book = book
        self._area = area
        self._state = state
        self._timetable = Timetable(book, state)
        self._points = ReportingPointIndex(area)
        self._running = TrainProgress(area, state, self._timetable)
        self._changes = DescriptionChanges(self._running)
        self._approaches = StandClearWarnings(area, book.places)
        self._speed_starts = {section.source for section in area.settings.speed_sections.values()}
        self._offers = EntryOffers(self._running)

    def next_tick(self, now: datetime) -> datetime | None:
        times = [due for due, _ in self._running.not_yet_overdue()]
        times += [due.offered_at for due in self._offers.waiting(now)]
        return max(min(times), now) if times else None

    def tick(self, now: datetime) -> EngineInputs:
        yield from self._offers.make(now)
        yield from self._running.check_overdue(now)

    def take_up(self, now: datetime) -> EngineInputs:
        """With a new book: trains take their revised workings, and the unmatched try again."""
        for train, run in list(self._state.runs.items()):
            if not run.working or (working := self._timetable.get(run.working.key)) == run.working:
                continue
            if run.offered:
                yield from self._offers.withdraw(run.working.key, now, "the timetable has changed")
            elif working:
                yield from self._running.match(
                    now,
                    train,
                    run.description,
                    MatchResult("matched", working),
                    by_hand=run.by_hand,
                )
        for berth in list(self._state.berths):
            for occupant in self._state.approaching(berth):
                for each in () if occupant.copy or self._has_left(berth) else occupant.trains:
                    known = self._state.runs.get(each.train)
                    if not (known and (known.working or known.by_hand)):
                        yield from self._identify(each, now, again=True)

    def observe(self, records: Sequence[r.Record], now: datetime) -> EngineInputs:
        gone: set[int] = set()
        for record in records:
            if (
                isinstance(record, r.TrainRecord)
                and not record.copy
                and not isinstance(record, r.LinkRecord)
            ):
                yield from self._follow(record, now)
                if _may_remove_a_train(record) or self._has_left(getattr(record, "to", None)):
                    gone |= self._state.runs.keys() | self._state.trails.keys()
        if gone:
            gone -= {
                each.train
                for berth in self._state.berths
                for occupant in self._state.approaching(berth)
                if not (occupant.copy or self._has_left(berth))
                for each in occupant.trains
            }
            for train in sorted(gone & (self._state.runs.keys() | self._state.trails.keys())):
                yield AlarmEnds(AlarmKind.OFFERED, str(train), "it was taken away")
                yield from self._running.end(now, train)

    def _has_left(self, berth: str | None) -> bool:
        return berth in self._area.berths and self._area.berths[berth].shows_departed

    def _follow(self, record: r.TrainRecord, now: datetime) -> EngineInputs:
        trains = record.occupant.trains
        passed = sorted(self._points.passed(record, self._state), key=lambda each: each[1])
        if not isinstance(record, r.Cancelled | r.Unqueued):
            for train in trains:
                yield from self._identify(train, now)
        if isinstance(record, r.Stepped):
            run = self._state.runs.get(record.train)
            yield from map(Written, self._approaches.warnings(record, run))
            for speed in speeds(record, self._area.settings.speed_sections.values(), self._state):
                yield Written(
                    replace(
                        speed, outputs=speed_outputs(speed, self._area.settings.outputs.values())
                    )
                )
            timed = record.cause != "signaller" and record.source in self._speed_starts
            if timed or record.source in self._points.starts:
                yield Written(r.Trail(record.time, self._area.id, record.train, record.source))
            if record.attached and any(point.event == "depart" for point, _ in passed):
                yield from self._changes.before_departure(record)
                trains = [t for t in trains if self._state.place_of(t.train) != (record.source, 1)]
        for point, time in passed:
            for train in trains:
                run = self._state.runs.get(train.train)
                before = run.progress if run else -1
                yield from self._running.report(train, point, time, now)
                if (run := self._state.runs.get(train.train)) and run.progress != before:
                    yield from self._changes.after_report(train.train, before, now)

    def _identify(self, train: r.Companion, now: datetime, *, again: bool = False) -> EngineInputs:
        state, run = self._state, self._state.runs.get(train.train)
        if not (self.book.by_key or state.amended) or (
            run and run.description == train.description and not again
        ):
            return
        if run and not again and not self._is_shown(train):
            return  # the timetable has renamed it since this record
        if run and run.offered:
            yield AlarmEnds(AlarmKind.OFFERED, str(train.train), f"replaced by {train.description}")
        names = (
            {call.becomes for call in run.working.calls} | {run.working.description}
            if run and run.working
            else ()
        )
        if run and train.description in names:
            verdict = MatchResult("matched", run.working)
        elif train.description == MARKER:
            verdict = MatchResult("unmatched")
        else:
            verdict = self._timetable.on_appearing(train.description, train.train, now)
        yield from self._running.match(now, train.train, train.description, verdict)
        yield from self._offers.make_way_for(train.train, now)

    def _is_shown(self, train: r.Companion) -> bool:
        place = self._state.place_of(train.train)
        return bool(place and train in self._state.approaching(place[0])[place[1] - 1].trains)

    def obey(self, command: c.TimetableCommand, now: datetime) -> EngineInputs:
        try:
            if isinstance(command, c.Match):
                yield from self._match_by_hand(command, now)
                return
            if isinstance(command, c.ReportByHand):
                yield from self._report_by_hand(command, now)
                return
            if isinstance(command, c.SetMargin | c.SwitchSpeed):
                yield Written(setting_for(command, self._area.settings, now))
                return
            if len(self._state.amended) >= MAX_AMENDED:
                raise ValueError(f"{MAX_AMENDED} trains have been amended already")
            if isinstance(command, c.AddTrain):
                working, change = (
                    added(command, self._timetable, now, self._area.settings.zone),
                    "added",
                )
            else:
                working, change = amended(
                    find_working(self._timetable, self._state, command.train, now), command
                )
        except ValueError as error:
            yield Written(r.Refused(now, self._area.id, "conflict", str(error)))
            return
        yield Written(r.Amended(now, self._area.id, working, change))
        self._offers.plan()
        yield from self.take_up(now)

    def _report_by_hand(self, command: c.ReportByHand, now: datetime) -> EngineInputs:
        point, time = keyed_point(command, self._area), keyed_time(command.time, self._area, now)
        found = interrogate(self._area.id, self._state, (), command.description, "description")
        trains = {
            each.train
            for each in found
            if each.description == command.description and not each.copy
        }
        if len(trains) > 1:
            raise ValueError(f"there are {len(trains)} trains described {command.description}")
        train = r.Companion(command.description, next(iter(trains), 0) or 0)
        yield from self._running.report(train, point, time, now, by_hand=True)

    def _match_by_hand(self, command: c.Match, now: datetime) -> EngineInputs:
        if (occupant := self._state.berths.get(command.berth)) is None or occupant.copy:
            raise ValueError(f"there is no train in {command.berth}")
        verdict = MatchResult("unmatched")
        if command.train:
            verdict = MatchResult(
                "matched", find_working(self._timetable, self._state, command.train, now)
            )
        yield from self._running.match(
            now, occupant.train, occupant.description, verdict, by_hand=True
        )
        yield from self._offers.make_way_for(occupant.train, now)


def _may_remove_a_train(record: r.TrainRecord) -> bool:
    if isinstance(record, r.Stepped):
        return bool(record.replaced or record.vacated or record.outside)
    if isinstance(record, r.Interposed):
        return bool(record.replaced or record.outside)
    return isinstance(record, r.Cancelled | r.Unqueued | r.Detached)
