"""An area's state, and how each record changes it.

The engine, recovery and every console add up records with this one piece of code, so they cannot
disagree. It never looks at the stepping table, so editing a table cannot rewrite history.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Any, get_args

from msgspec import Struct
from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.link_state import LinkState
from describer.messages.records import Companion, Occupant, Record
from describer.messages.timetable_state import TimetableState
from stepping_tables.names import UNKNOWN, key_of


class Reading(Struct, frozen=True, omit_defaults=True, gc=False):
    state: str
    since: datetime
    # None if the state was learnt, and not seen to change.
    was: str | None = None


class AreaState(TimetableState):
    berths: dict[str, Occupant] = {}
    filled_at: dict[str, datetime] = {}
    # Entry berth -> the second and later trains approaching. The first is in the berth.
    queues: dict[str, list[Occupant]] = {}
    held: set[str] = set()
    alarms: dict[int, r.Alarm] = {}
    acknowledged: set[int] = set()
    # By key, as in "track KA". An input that is absent is unknown.
    inputs: dict[str, Reading] = {}
    notes: dict[int, r.Note] = {}
    links: dict[str, LinkState] = {}
    last_note: int = 0
    last_train: int = 0
    last_alarm: int = 0

    def apply(self, record: Record) -> None:
        if change := CHANGES.get(type(record)):
            change(self, record)

    def descriptions(self) -> dict[str, str]:
        return {berth: self.berths[berth].description for berth in sorted(self.berths)}

    def approaching(self, berth: str) -> list[Occupant]:
        """The trains at an entry in order, the one in the berth first."""
        first = [self.berths[berth]] if berth in self.berths else []
        return first + self.queues.get(berth, [])

    def link(self, name: str) -> LinkState:
        return self.links.get(name) or LinkState()

    def place_of(self, train: int) -> tuple[str, int] | None:
        """The berth and position of a train itself, and not of a copy."""
        for berth in self.berths:
            for position, each in enumerate(self.approaching(berth), 1):
                if not each.copy and any(train == one.train for one in each.trains):
                    return berth, position
        return None

    def state_of(self, kind: str, name: str) -> str:
        reading = self.inputs.get(key_of(kind, name))
        return reading.state if reading else UNKNOWN


def _fill(state: AreaState, berth: str, occupant: Occupant, time: datetime) -> None:
    state.berths[berth] = occupant
    state.filled_at[berth] = time


def _empty(state: AreaState, berth: str) -> None:
    state.berths.pop(berth, None)
    state.filled_at.pop(berth, None)


def _count_train(state: AreaState, record: r.TrainRecord) -> None:
    if record.train > state.last_train:
        state.last_train = record.train
    if record.attached and record.attached.train > state.last_train:
        state.last_train = record.attached.train


def _leave_queue(state: AreaState, berth: str, index: int) -> None:
    del state.queues[berth][index]
    if not state.queues[berth]:
        del state.queues[berth]


def _stepped(state: AreaState, record: r.Stepped) -> None:
    """The commonest change, so its helpers are written out."""
    train, berths, filled_at = record.train, state.berths, state.filled_at
    if train > state.last_train or record.attached:
        _count_train(state, record)
    if run := state.runs.get(train):
        run.offered = False
    if not record.refilled:
        berths.pop(record.source, None)
        filled_at.pop(record.source, None)
    if not record.outside:
        berths[record.to] = Occupant(record.description, train, record.copy, record.attached)
        filled_at[record.to] = record.time


def _interposed(state: AreaState, record: r.Interposed) -> None:
    _count_train(state, record)
    if record.cause == "queue":
        _leave_queue(state, record.to, 0)
    if not record.outside:
        _fill(state, record.to, record.occupant, record.time)


def _cancelled(state: AreaState, record: r.Cancelled) -> None:
    _count_train(state, record)
    _empty(state, record.source)


def _queued(state: AreaState, record: r.Queued) -> None:
    _count_train(state, record)
    if record.source and not record.refilled:
        _empty(state, record.source)
    state.queues.setdefault(record.to, []).append(record.occupant)


def _reordered(state: AreaState, record: r.Reordered) -> None:
    trains = state.approaching(record.berth)
    trains.insert(record.to_position - 1, trains.pop(record.position - 1))
    state.berths[record.berth], state.queues[record.berth] = trains[0], trains[1:]


def _attached(state: AreaState, record: r.Attached) -> None:
    _count_train(state, record)
    if record.source:
        _empty(state, record.source)
    companion = Companion(record.description, record.train)
    state.berths[record.to] = replace(state.berths[record.to], attached=companion)


def _detached(state: AreaState, record: r.Detached) -> None:
    pair = state.berths[record.source]
    stays = pair.attached if pair.attached and pair.train == record.train else pair
    state.berths[record.source] = Occupant(stays.description, stays.train, pair.copy)
    if record.to:
        _fill(state, record.to, record.occupant, record.time)


def _indicated(state: AreaState, record: r.Indicated) -> None:
    key = f"{record.kind} {record.name}"
    if record.state == UNKNOWN:
        state.inputs.pop(key, None)
    else:
        was = None if record.learnt else state.inputs[key].state
        state.inputs[key] = Reading(record.state, record.time, was)


def _raised(state: AreaState, record: r.Alarm) -> None:
    state.alarms[record.id] = record
    state.acknowledged.discard(record.id)
    state.last_alarm = max(state.last_alarm, record.id)


def _cleared(state: AreaState, record: r.AlarmCleared) -> None:
    del state.alarms[record.id]
    state.acknowledged.discard(record.id)


def _noted(state: AreaState, record: r.Note) -> None:
    state.notes[record.id] = record
    state.last_note = max(state.last_note, record.id)


def _linked(state: AreaState, record: r.LinkRecord) -> None:
    if isinstance(record, r.Transmitted):
        _count_train(state, record)
    state.links.setdefault(record.link, LinkState()).apply(record)


def _redescribed(state: AreaState, record: r.Redescribed) -> None:
    _count_train(state, record)
    state.queues[record.berth][record.position - 2] = record.occupant


CHANGES: dict[type, Callable[[AreaState, Any], object]] = {
    r.Stepped: _stepped,
    r.Interposed: _interposed,
    r.Cancelled: _cancelled,
    r.Queued: _queued,
    r.Unqueued: lambda state, record: _leave_queue(state, record.berth, record.position - 2),
    r.Reordered: _reordered,
    r.Attached: _attached,
    r.Detached: _detached,
    r.Held: lambda state, record: state.held.add(record.berth),
    r.Released: lambda state, record: state.held.discard(record.berth),
    r.Indicated: _indicated,
    **dict.fromkeys(get_args(r.LinkRecord), _linked),
    **dict.fromkeys(get_args(r.TimetableRecord), AreaState.apply_timetable),
    r.Redescribed: _redescribed,
    r.Note: _noted,
    r.NoteRemoved: lambda state, record: state.notes.pop(record.id),
    r.Alarm: _raised,
    r.AlarmAcknowledged: lambda state, record: state.acknowledged.add(record.id),
    r.AlarmCleared: _cleared,
}
