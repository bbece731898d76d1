"""An area's state, and how each record changes it.

The engine, recovery and every console add up records with this one piece of code, so they cannot
disagree. It never looks at the stepping table, so editing a table cannot rewrite history.
"""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, Final, NamedTuple, get_args

from msgspec import Struct
from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.link_state import LinkState
from describer.messages.record_text import both_descriptions, sentence
from describer.messages.records import Companion, Occupant, Record
from describer.messages.timetable_state import TimetableState
from describer.messages.train_index import TrainIndex
from stepping_tables.names import UNKNOWN, key_of


class Reading(Struct, frozen=True, omit_defaults=True, gc=False):
    """What an input shows, since when, and what it showed before."""

    state: str
    since: datetime
    # None if the state was learnt, and not seen to change.
    was: str | None = None


class Place(NamedTuple):
    """A berth, or a place in the queue behind it. Position 1 is the berth itself."""

    berth: str
    position: int = 1


class AreaState(TimetableState, dict=True):
    """All that is true of one area now. Read it freely, but change it only by `apply`.

    It is stored and streamed as JSON, so field names may not change and new ones need defaults.
    """

    berths: dict[str, Occupant] = {}  # the busy ones
    filled_at: dict[str, datetime] = {}
    # Entry berth -> the second and later trains approaching. The first is in the berth.
    queues: dict[str, list[Occupant]] = {}
    held: set[str] = set()
    alarms: dict[int, r.Alarm] = {}  # those not yet cleared, by id
    acknowledged: set[int] = set()
    # By key, as in "track KA". An input that is absent is unknown.
    inputs: dict[str, Reading] = {}
    notes: dict[int, r.Note] = {}
    # By train. A description in doubt may be in no berth, if another train has needed its own.
    doubts: dict[int, r.Doubted] = {}
    links: dict[str, LinkState] = {}
    # The highest numbers given out so far.
    last_note: int = 0
    last_train: int = 0
    last_alarm: int = 0

    def __post_init__(self) -> None:
        # Not a field, so it is never stored or sent.
        self._index = TrainIndex()
        for berth in {**self.berths, **self.queues}:
            for occupant in self.approaching(berth):
                self._index.add(berth, occupant)

    def apply(self, record: Record) -> None:
        """Makes the change that a record tells of."""
        CHANGES[type(record)](self, record)

    def descriptions(self) -> dict[str, str]:
        """The description in each busy berth, in order of berth."""
        return {berth: self.berths[berth].description for berth in sorted(self.berths)}

    def approaching(self, berth: str) -> list[Occupant]:
        """The train in a berth, and then any that are queued behind it."""
        first = [self.berths[berth]] if berth in self.berths else []
        return first + self.queues.get(berth, [])

    def places_in_words(self) -> list[str]:
        """Every train that is shown or queued, as "1A23 in 0101", in order of berth."""
        return [
            f"{both_descriptions(occupant)} in {berth}"
            for berth in sorted({*self.berths, *self.queues})
            for occupant in self.approaching(berth)
        ]

    def is_held(self, berth: str, position: int = 1) -> bool:
        """True if a hold keeps the train at this place. It does not cover the queue behind."""
        return position == 1 and berth in self.held

    def link(self, name: str) -> LinkState:
        """A link's state, which is blank until the link has a record."""
        return self.links.get(name) or LinkState()

    def showings_of(self, train: int) -> Iterator[tuple[Place, Occupant]]:
        """Everywhere that a train is shown: itself, attached to another, or as a copy."""
        for berth in dict.fromkeys(self._index.berths_of(train)):
            for position, occupant in enumerate(self.approaching(berth), 1):
                if train in occupant.numbers:
                    yield Place(berth, position), occupant

    def place_of(self, train: int) -> Place | None:
        """Where a train itself is, leaving out its copies. None if it is not in the area."""
        showings = self.showings_of(train)
        return next((place for place, occupant in showings if not occupant.copy), None)

    def doubt_about(self, occupant: Occupant) -> r.Doubted | None:
        """The doubt that an occupant is in or, for a marker, the one that it stands in for."""
        if occupant.copy or not self.doubts:
            return None
        stood_in_for = (doubt for doubt in self.doubts.values() if doubt.marker == occupant.train)
        return self.doubts.get(occupant.train) or next(stood_in_for, None)

    def state_of(self, kind: str, name: str) -> str:
        """What an input shows, which may be `unknown`."""
        reading = self.inputs.get(key_of(kind, name))
        return reading.state if reading else UNKNOWN

    # Only these four add an occupant or take one away, so that the index stays true.

    def _put(self, berth: str, occupant: Occupant) -> None:
        if displaced := self.berths.get(berth):
            self._index.remove(berth, displaced)
        self.berths[berth] = occupant
        self._index.add(berth, occupant)

    def _empty(self, berth: str) -> None:
        if leaving := self.berths.pop(berth, None):
            self._index.remove(berth, leaving)
        self.filled_at.pop(berth, None)

    def _join_queue(self, berth: str, occupant: Occupant, at: int) -> None:
        self.queues.setdefault(berth, []).insert(at, occupant)
        self._index.add(berth, occupant)

    def _leave_queue(self, berth: str, at: int) -> None:
        self._index.remove(berth, self.queues[berth].pop(at))
        if not self.queues[berth]:
            del self.queues[berth]

    def _count_trains(self, record: r.TrainRecord) -> None:
        if record.train > self.last_train:
            self.last_train = record.train
        if record.attached and record.attached.train > self.last_train:
            self.last_train = record.attached.train

    def _stepped(self, record: r.Stepped) -> None:
        self._count_trains(record)
        if run := self.runs.get(record.train):
            run.offered = False
        if not record.refilled:
            self._empty(record.source)
        if not record.outside:
            self._put(record.to, record.occupant)
            self.filled_at[record.to] = record.time

    def _interposed(self, record: r.Interposed) -> None:
        self._count_trains(record)
        if record.cause == "queue":
            self._leave_queue(record.to, 0)
        if not record.outside:
            self._put(record.to, record.occupant)
            self.filled_at[record.to] = record.time

    def _cancelled(self, record: r.Cancelled) -> None:
        self._count_trains(record)
        self._empty(record.source)

    def _queued(self, record: r.Queued) -> None:
        self._count_trains(record)
        if record.source and not record.refilled:
            self._empty(record.source)
        self._join_queue(record.to, record.occupant, len(self.queues.get(record.to, ())))

    def _unqueued(self, record: r.Unqueued) -> None:
        self._leave_queue(record.berth, record.position - _FIRST_QUEUED)

    def _redescribed(self, record: r.Redescribed) -> None:
        self._count_trains(record)
        at = record.position - _FIRST_QUEUED
        self._join_queue(record.berth, record.occupant, at + 1)
        self._leave_queue(record.berth, at)

    def _reordered(self, record: r.Reordered) -> None:
        trains = self.approaching(record.berth)
        trains.insert(record.to_position - 1, trains.pop(record.position - 1))
        self.berths[record.berth], self.queues[record.berth] = trains[0], trains[1:]

    def _attached(self, record: r.Attached) -> None:
        self._count_trains(record)
        if record.source:
            self._empty(record.source)
        companion = Companion(record.description, record.train)
        self._put(record.to, replace(self.berths[record.to], attached=companion))

    def _detached(self, record: r.Detached) -> None:
        pair = self.berths[record.source]
        stays = pair.attached if pair.attached and pair.train == record.train else pair
        self._put(record.source, Occupant(stays.description, stays.train, pair.copy))
        if record.to:
            self._put(record.to, record.occupant)
            self.filled_at[record.to] = record.time

    def _indicated(self, record: r.Indicated) -> None:
        key = key_of(record.kind, record.name)
        if record.state == UNKNOWN:
            self.inputs.pop(key, None)
        else:
            was = None if record.learnt else self.inputs[key].state
            self.inputs[key] = Reading(record.state, record.time, was)

    def _alarm_raised(self, record: r.Alarm) -> None:
        self.alarms[record.id] = record
        self.acknowledged.discard(record.id)
        self.last_alarm = max(self.last_alarm, record.id)

    def _alarm_cleared(self, record: r.AlarmCleared) -> None:
        del self.alarms[record.id]
        self.acknowledged.discard(record.id)

    def _doubted(self, record: r.Doubted) -> None:
        """Keeps a doubt, and rewords its alarm. That is no repeat, so it does not sound again."""
        self.doubts[record.train] = record
        for alarm in self.alarms.values():
            if (alarm.alarm, alarm.subject) == (AlarmKind.MAY_HAVE_MOVED, record.subject):
                self.alarms[alarm.id] = replace(alarm, message=sentence(record), berth=record.berth)

    def _noted(self, record: r.Note) -> None:
        self.notes[record.id] = record
        self.last_note = max(self.last_note, record.id)

    def _link_changed(self, record: r.LinkRecord) -> None:
        if isinstance(record, r.Transmitted):
            self._count_trains(record)
        self.links.setdefault(record.link, LinkState()).apply(record)

    def _link_renamed(self, record: r.LinkRenamed) -> None:
        self.links[record.link] = self.links.pop(record.was)

    def _unchanged(self, record: Record) -> None:
        """For a record that leaves this state as it was."""


_FIRST_QUEUED: Final = 2  # the position of the first train in `queues`

# Every type of record is here, and a test holds that. Those that change nothing say so.
CHANGES: Final[dict[type, Callable[[AreaState, Any], object]]] = {
    r.Stepped: AreaState._stepped,
    r.Interposed: AreaState._interposed,
    r.Cancelled: AreaState._cancelled,
    r.Queued: AreaState._queued,
    r.Unqueued: AreaState._unqueued,
    r.Redescribed: AreaState._redescribed,
    r.Reordered: AreaState._reordered,
    r.Attached: AreaState._attached,
    r.Detached: AreaState._detached,
    r.Held: lambda state, record: state.held.add(record.berth),
    r.Released: lambda state, record: state.held.discard(record.berth),
    r.Indicated: AreaState._indicated,
    r.Doubted: AreaState._doubted,
    r.DoubtEnded: lambda state, record: state.doubts.pop(record.train),
    r.Note: AreaState._noted,
    r.NoteRemoved: lambda state, record: state.notes.pop(record.id),
    r.Alarm: AreaState._alarm_raised,
    r.AlarmAcknowledged: lambda state, record: state.acknowledged.add(record.id),
    r.AlarmCleared: AreaState._alarm_cleared,
    **dict.fromkeys(get_args(r.LinkRecord), AreaState._link_changed),
    r.LinkRenamed: AreaState._link_renamed,
    **dict.fromkeys(get_args(r.TimetableRecord), AreaState.apply_timetable),
    r.Refused: AreaState._unchanged,
    # The engine keeps these in its `Memory`, beside this state.
    **dict.fromkeys(get_args(r.MemoryRecord), AreaState._unchanged),
}
