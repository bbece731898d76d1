"""Watches one area's records, and does what its reporting points and timetable call for."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain

from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, Written
from describer.messages.state import AreaState, Place
from describer.messages.undoable_amendments import UndoableAmendments
from describer.messages.workings import NOT_STARTED
from describer.reporting.amendment_undo import AmendmentUndo
from describer.reporting.description_changes import DescriptionChanges
from describer.reporting.entry_offers import EntryOffers
from describer.reporting.live_settings import setting_for
from describer.reporting.manual_reports import keyed_point, keyed_time, keyed_train
from describer.reporting.output_filters import speed_outputs
from describer.reporting.point_index import Passing, ReportingPointIndex
from describer.reporting.running_warnings import RunningWarnings
from describer.reporting.speeds import speeds
from describer.reporting.stand_clear import StandClearWarnings
from describer.reporting.train_progress import EngineInputs, TrainProgress
from describer.timetable.amendments import amend, find_working
from describer.timetable.book import Book
from describer.timetable.matching import UNMATCHED, Timetable, matched_to
from stepping_tables.area import Area
from stepping_tables.names import MARKER


class Reporter:
    """Does an area's reporting and timetable work, by yielding inputs for its engine.

    What it knows is all in the engine's memory, so it can be replaced at any time.
    """

    def __init__(
        self, area: Area, state: AreaState, amendments: UndoableAmendments, book: Book
    ) -> None:
        self.book = book
        self._area = area
        self._state = state
        self._timetable = timetable = Timetable(book, state)
        self._points = ReportingPointIndex(area)
        self._warnings = RunningWarnings(area, state, timetable)
        self._progress = TrainProgress(area, state, timetable, self._warnings)
        self._changes = DescriptionChanges(area, state, timetable, self._progress)
        self._offers = EntryOffers(area, state, timetable, self._progress)
        self._undo = AmendmentUndo(
            area.id, state, amendments, timetable, self._progress, self._offers
        )
        self._stand_clear = StandClearWarnings(area, book.places)
        self._speed_starts = {section.source for section in area.settings.speed_sections.values()}

    def observe(self, records: Sequence[r.Record], now: datetime) -> EngineInputs:
        """Matches and reports the trains in these records, and ends the runs of any that went."""
        may_have_gone: set[int] = set()
        for record in records:
            if isinstance(record, r.DoubtEnded):
                may_have_gone.add(record.train)
            if not isinstance(record, r.TrainRecord) or isinstance(record, r.LinkRecord):
                continue
            if record.copy:
                continue
            for move in _as_they_happened(record):
                yield from self._follow(move, now)
            if self._may_remove_a_train(record):
                # A record names a train that it overwrites only by description, so ask after all.
                may_have_gone |= self._tracked_trains()
        if may_have_gone:
            yield from self._end_runs(may_have_gone & self._tracked_trains(), now)

    def next_tick(self, now: datetime) -> datetime | None:
        """When a train will next be due to be offered, or become overdue."""
        times = [*self._warnings.overdue_times().values(), *self._offers.offer_times(now)]
        return max(min(times), now) if times else None

    def tick(self, now: datetime) -> EngineInputs:
        """Offers the trains that are due, and warns of those that are overdue."""
        yield from self._offers.offer_due_trains(now)
        yield from self._warnings.check_overdue(now)

    def take_up_book(self, now: datetime) -> EngineInputs:
        """Brings trains into line with a timetable that has changed.

        Matched trains take their revised workings, and the others are matched again, unless the
        signaller has said what they are.
        """
        yield from self._revise_workings(now)
        for train in self._trains_in_area():
            run = self._state.runs.get(train.train)
            if not (run and (run.working or run.by_hand)):
                yield from self._match(train, now)

    def carry_out(self, command: c.TimetableCommand, now: datetime) -> EngineInputs:
        """Does what a signaller asks, or writes a refusal that says why not."""
        try:
            if isinstance(command, c.UndoAmendment):
                inputs = self._undo_amendment(self._undo.find(command, now), now)
            else:
                inputs = self._undo.noting(self._amendment(command, now), now)
        except ValueError as error:
            inputs = iter([Written(r.Refused(now, self._area.id, "conflict", str(error)))])
        yield from inputs

    # Following a train's moves

    def _follow(self, record: r.TrainRecord, now: datetime) -> EngineInputs:
        """Matches the trains in one record if they are new, and makes their reports."""
        trains = record.occupant.trains
        passings = self._points.passed(record, self._state)
        if not isinstance(record, r.Cancelled | r.Unqueued):
            for train in trains:
                if self._is_newly_described(train):
                    yield from self._match(train, now)
        if isinstance(record, r.Stepped) and not record.taken_back:
            yield from map(Written, self._records_of_step(record))
            if record.attached and any(point.event == "depart" for point, *_ in passings):
                yield from self._changes.before_departure(record)
                # A portion that has been left behind has not departed.
                behind = Place(record.source, 1)
                trains = [train for train in trains if self._state.place_of(train.train) != behind]
        for passing in passings:
            for train in trains:
                yield from self._report(train, passing, now)

    def _records_of_step(self, step: r.Stepped) -> Iterator[r.TimetableRecord]:
        """The stand-clear warnings and speeds that a step gives, and any trail that it leaves."""
        settings = self._area.settings
        yield from self._stand_clear.warnings(step, self._state.runs.get(step.train))
        for speed in speeds(step, settings.speed_sections.values(), self._state):
            yield replace(speed, outputs=speed_outputs(speed, settings.outputs.values()))
        is_timed = step.cause not in ("signaller", "recovered")
        starts_a_speed = is_timed and step.source in self._speed_starts
        if starts_a_speed or step.source in self._points.long_move_starts:
            yield r.Trail(step.time, self._area.id, step.train, step.source)

    def _report(self, train: r.Companion, passing: Passing, now: datetime) -> EngineInputs:
        """Reports a train, and then changes its description if that is booked here."""
        run = self._state.runs.get(train.train)
        before = run.last_event if run else NOT_STARTED
        yield from self._progress.report(
            train, passing.point, passing.time, now, estimated=passing.estimated
        )
        run = self._state.runs.get(train.train)
        if run and run.last_event != before:
            yield from self._changes.after_report(train.train, before, now)

    # Matching

    def _is_newly_described(self, train: r.Companion) -> bool:
        """True if a record gives a train its first description, or a new one."""
        run = self._state.runs.get(train.train)
        if run is None:
            return True
        # The record is out of date if the timetable has changed the description since.
        return run.description != train.description and self._is_shown(train)

    def _is_shown(self, train: r.Companion) -> bool:
        """True if the train is in a berth or a queue, under this description."""
        place = self._state.place_of(train.train)
        if place is None:
            return False
        return train in self._state.approaching(place.berth)[place.position - 1].trains

    def _match(self, train: r.Companion, now: datetime) -> EngineInputs:
        """Matches a train by its description, and puts it ahead of any that are only offered."""
        if self._timetable.is_empty:
            return
        run = self._state.runs.get(train.train)
        if run and run.offered:
            yield AlarmEnds(AlarmKind.OFFERED, str(train.train), f"replaced by {train.description}")
        if run and run.working and train.description in run.working.descriptions:
            result = matched_to(run.working)
        elif train.description == MARKER:
            result = UNMATCHED
        else:
            result = self._timetable.match_by_time(train.description, train.train, now)
        yield from self._progress.record_match(train, result, now)
        yield from self._offers.make_way_for(train.train, now)

    def _revise_workings(self, now: datetime) -> EngineInputs:
        """Gives each train whose working has changed the new one, or withdraws it if on offer."""
        for number, run in list(self._state.runs.items()):
            if run.working is None:
                continue
            revised = self._timetable.get(run.working.key)
            if revised == run.working:
                continue
            if run.offered:
                yield from self._offers.withdraw(run.working.key, now, "the timetable has changed")
            elif revised:
                train = r.Companion(run.description, number)
                result = matched_to(revised)
                yield from self._progress.record_match(train, result, now, by_hand=run.by_hand)

    # Which trains are in the area

    def _trains_in_area(self) -> Iterator[r.Companion]:
        for berth in list(self._state.berths):
            for occupant in self._state.approaching(berth):
                if not (occupant.copy or self._shows_departed(berth)):
                    yield from occupant.trains

    def _tracked_trains(self) -> set[int]:
        """The trains for which something is kept that must be dropped when they go."""
        return self._state.runs.keys() | self._state.trails.keys()

    def _may_remove_a_train(self, record: r.TrainRecord) -> bool:
        """True if the record takes its own train out of the area, or overwrites another."""
        if self._shows_departed(getattr(record, "to", None)):
            return True
        if isinstance(record, r.Stepped):
            return bool(record.replaced or record.vacated or record.outside)
        if isinstance(record, r.Interposed):
            return bool(record.replaced or record.outside)
        return isinstance(record, r.Cancelled | r.Unqueued | r.Detached)

    def _end_runs(self, trains: set[int], now: datetime) -> EngineInputs:
        """Ends the runs of those of these trains that are no longer in the area."""
        for train in sorted(filter(self._has_gone, trains)):
            yield AlarmEnds(AlarmKind.OFFERED, str(train), "it was taken away")
            yield from self._progress.end(train, now)

    def _has_gone(self, train: int) -> bool:
        place = self._state.place_of(train)
        if place is None:
            return train not in self._state.doubts
        return self._shows_departed(place.berth)

    def _shows_departed(self, berth: str | None) -> bool:
        """True for an exit or last sent berth, whose train has left the area."""
        return berth in self._area.berths and self._area.berths[berth].shows_departed

    # The signaller's amendments

    def _amendment(self, command: c.AmendmentCommand, now: datetime) -> EngineInputs:
        """The inputs that make an amendment. Raises ValueError at once if it cannot be made."""
        area = self._area
        if isinstance(command, c.Match):
            return self._match_by_hand(command, now)
        if isinstance(command, c.ReportByHand):
            return self._report_by_hand(command, now)
        if isinstance(command, c.SetMargin | c.SwitchSpeed):
            return iter([Written(setting_for(command, area.settings, now))])
        working, change = amend(command, self._timetable, self._state, now, area.settings.zone)
        return self._amend_working(r.Amended(now, area.id, working, change))

    def _amend_working(self, amended: r.Amended) -> EngineInputs:
        yield Written(amended)
        self._offers.plan()
        yield from self.take_up_book(amended.time)

    def _undo_amendment(self, note: r.Undoable, now: datetime) -> EngineInputs:
        yield from self._undo.undo(note, now)
        if isinstance(note.made, r.Amended):
            yield from self.take_up_book(now)
        else:
            yield from self._revise_workings(now)
        for key in note.offers:
            yield from self._offers.offer_again(key, now)

    def _match_by_hand(self, command: c.Match, now: datetime) -> EngineInputs:
        occupant = self._state.berths.get(command.berth)
        if occupant is None or occupant.copy:
            raise ValueError(f"there is no train in {command.berth}")
        result = UNMATCHED
        if command.train:
            result = matched_to(find_working(self._timetable, self._state, command.train, now))
        train = r.Companion(occupant.description, occupant.train)
        return chain(
            self._progress.record_match(train, result, now, by_hand=True),
            self._offers.make_way_for(occupant.train, now),
        )

    def _report_by_hand(self, command: c.ReportByHand, now: datetime) -> EngineInputs:
        point = keyed_point(command, self._area)
        time = keyed_time(command.time, self._area, now)
        train = keyed_train(command.description, self._area, self._state)
        return self._progress.report(train, point, time, now, by_hand=True)


def _as_they_happened(record: r.TrainRecord) -> Iterator[r.TrainRecord]:
    """A recovered step as each of the steps that it stands for, at its own time."""
    if not isinstance(record, r.Stepped) or record.estimated is None:
        yield record
        return
    source = record.source
    for leg in (*record.via, r.Leg(record.to, record.estimated)):
        yield replace(record, time=leg.time, source=source, to=leg.berth)
        source = leg.berth
