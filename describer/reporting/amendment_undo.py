"""Notes what each amendment replaces, and puts that back when the signaller undoes it.

The service keeps this, and not the console, because an amendment does more than its record says.
It can match other trains and withdraw offers, and the console's view may be a moment behind.
"""

from datetime import datetime
from typing import Final

from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.commands import UndoAmendment
from describer.messages.inputs import AlarmEnds, Written
from describer.messages.record_text import sentence
from describer.messages.state import AreaState
from describer.messages.undoable_amendments import UNDO_PERIOD, UndoableAmendments
from describer.messages.workings import NOT_STARTED, Run, Working
from describer.reporting.entry_offers import EntryOffers
from describer.reporting.train_progress import EngineInputs, TrainProgress
from describer.timetable.matching import Timetable

_RAISED_BY_A_REPORT: Final = (AlarmKind.WRONG_PLATFORM, AlarmKind.OFF_ROUTE)
_UNDONE: Final = "the amendment was undone"


class AmendmentUndo:
    """Numbers the amendments as they are made, and undoes one by its number."""

    def __init__(
        self,
        area_id: str,
        state: AreaState,
        kept: UndoableAmendments,
        timetable: Timetable,
        progress: TrainProgress,
        offers: EntryOffers,
    ) -> None:
        self._area_id = area_id
        self._state = state
        self._kept = kept
        self._timetable = timetable
        self._progress = progress
        self._offers = offers

    def noting(self, amending: EngineInputs, now: datetime) -> EngineInputs:
        """Passes on the inputs that make an amendment, and then adds what is needed to undo it."""
        runs_before = {train: run.copy() for train, run in self._state.runs.items()}
        note = None
        for given in amending:
            if not note and isinstance(given, Written) and (made := r.as_amendment(given.record)):
                made = replace(made, amendment=self._kept.last_number + 1)
                note = r.Undoable(now, self._area_id, made, self._state.replaced_by(made))
                yield Written(made)
            else:
                yield given
        if note:
            yield Written(self._with_runs_changed(note, runs_before))

    def find(self, command: UndoAmendment, now: datetime) -> r.Undoable:
        """The amendment that is to be undone. Raises ValueError if it no longer can be."""
        note = self._kept.by_number.get(command.amendment)
        if not note or command.time not in (None, note.made.time) or now - note.time > UNDO_PERIOD:
            raise ValueError("that amendment is too old to undo, or has been undone already")
        for number, later in reversed(self._kept.by_number.items()):
            if number > command.amendment and self._depends_on(later.made, note):
                change = sentence(later.made)
                raise ValueError(f"too late to undo, for it has been amended since: {change}")
        if isinstance(match := note.made, r.Matched):
            run = self._state.runs.get(match.train)
            if run is None:
                raise ValueError(f"too late to undo: {match.description} is no longer in the area")
            if run.description != match.description or _key(run) != _key(match):
                raise ValueError(f"too late to undo: {match.description} has become another train")
        return note

    def undo(self, note: r.Undoable, now: datetime) -> EngineInputs:
        """Puts back what an amendment replaced. Trains still need to take up revised workings."""
        runs = self._runs_to_restore(note)
        for train, run in runs.items():
            if run.working and not self._state.runs[train].is_matched_to(run.working.key):
                # The working was offered afresh, if its time came while it had no train.
                yield from self._offers.withdraw(run.working.key, now, _UNDONE)
        yield Written(r.AmendmentUndone(now, self._area_id, note.made, note.replaced, runs))
        yield from self._end_warnings(note)
        self._offers.plan()

    def _with_runs_changed(self, note: r.Undoable, runs_before: dict[int, Run]) -> r.Undoable:
        """Adds to a note the runs that its amendment has changed, and the offers that it ended."""
        changes = []
        for train, run in self._state.runs.items():
            before = runs_before.get(train) or Run("unmatched", run.description)
            if run != before:
                changes.append(r.RunChange(train, before, run.copy()))
        withdrawn = (run for train, run in runs_before.items() if train not in self._state.runs)
        offers = tuple(run.working.key for run in withdrawn if run.offered and run.working)
        return replace(note, runs=tuple(changes), offers=offers)

    def _depends_on(self, later: r.Amendment, note: r.Undoable) -> bool:
        """True if a later amendment changed the same thing, or matched a train to an added one."""
        if isinstance(later, r.Matched) and later.working:
            return _subject(later) == _subject(note.made) or self._removes(note, later.working)
        return _subject(later) == _subject(note.made)

    def _removes(self, note: r.Undoable, working: Working) -> bool:
        """True if the timetable will not have this working once the amendment is undone."""
        if not isinstance(note.made, r.Amended) or note.made.working.key != working.key:
            return False
        return not (note.replaced.working or working.key in self._timetable.book.by_key)

    def _runs_to_restore(self, note: r.Undoable) -> dict[int, Run]:
        """The new run of each train whose run is to change, by train."""
        restored = {}
        for change in note.runs:
            present = self._state.runs.get(change.train)
            if present and (run := _restored(note.made, change, present)):
                is_on_offer = run.offered and self._progress.is_at_entry(change.train)
                restored[change.train] = replace(run, offered=is_on_offer)
        for train, present in self._state.runs.items():
            run = restored.get(train, present)
            if not run.working or present.offered:
                continue
            has_gone = train in restored and not self._timetable.get(run.working.key)
            if has_gone or self._removes(note, run.working):
                restored[train] = _where_it_is(Run("unmatched", run.description), present)
        return restored

    def _end_warnings(self, note: r.Undoable) -> EngineInputs:
        """Clears the warnings that came of an amendment. One that is still true is raised again."""
        trains = {str(change.train) for change in note.runs}
        if isinstance(note.made, r.Amended):
            trains.update(map(str, self._state.runs_matched_to(note.made.working.key)))
        for alarm in list(self._state.alarms.values()):
            is_overdue_since = alarm.alarm == AlarmKind.OVERDUE and alarm.time >= note.time
            came_of_report = (
                isinstance(note.made, r.Report)
                and alarm.alarm in _RAISED_BY_A_REPORT
                and alarm.time == note.time
            )
            if alarm.subject in trains and (is_overdue_since or came_of_report):
                yield AlarmEnds(AlarmKind(alarm.alarm), alarm.subject, _UNDONE)


def _restored(made: r.Amendment, change: r.RunChange, present: Run) -> Run | None:
    """A run with an amendment's change taken out of it, or None if it is to stay as it is.

    The train may have run on since, and what it has really done is kept.
    """
    before, after = change.before, change.after
    if present == after:
        return before
    if (present.description, _key(present)) != (after.description, _key(after)):
        return None  # it has become another train
    if isinstance(made, r.Report):
        return _without_report(present, made, before)
    if _key(before) == _key(after):
        return replace(present, by_hand=before.by_hand) if isinstance(made, r.Matched) else None
    if present.by_hand and not after.by_hand:
        return None  # a signaller has confirmed it
    return _where_it_is(before, present)


def _where_it_is(run: Run, present: Run) -> Run:
    """An earlier run, for a train that may have been reported since under another working."""
    has_run_on = (present.last_location, present.actual) != (run.last_location, {})
    return replace(
        run,
        offered=False,
        last_location=present.last_location,
        last_platform=present.last_platform,
        next_event=None if has_run_on else run.next_event,
    )


def _without_report(present: Run, report: r.Report, before: Run) -> Run:
    """A run, less the time that a keyed report gave to one of its events."""
    run, event = present.copy(), report.progress
    if event is None or run.actual.get(event) != report.time:
        return run  # the report was of no event, or a step has reported it since
    del run.actual[event]
    if _key(before) == _key(run) and event in before.actual:
        run.actual[event] = before.actual[event]
    if run.progress == event:
        run.progress = max(run.actual, default=NOT_STARTED.number)
        run.late_seconds = run.late_at_last_event()
        run.next_event = None  # it may have passed any of them meanwhile
    return run


def _key(matched: Run | r.Matched) -> str | None:
    return matched.working.key if matched.working else None


def _subject(made: r.Amendment) -> tuple[str, object]:
    """What an amendment is of. Two with one subject can be undone only latest first."""
    if isinstance(made, r.Amended):
        return "working", made.working.key
    if isinstance(made, r.Setting):
        return "setting", made.name
    return "train", made.train or made.description  # a reported train may be in no berth
