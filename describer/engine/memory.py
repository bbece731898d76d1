"""All that an engine must remember to carry on as if it had never stopped."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, Final

import msgspec
from msgspec import Struct, field
from msgspec.structs import replace

from describer.engine.sightings import SIGHTINGS_CHANGES, Sightings
from describer.engine.steps_seen import StepsSeen
from describer.messages import records as r
from describer.messages.records import Armed, Disarmed, FrameHeard, Record, TableTakenUp
from describer.messages.state import CHANGES, AreaState
from describer.messages.undoable_amendments import UndoableAmendments

RECOVERIES_REMEMBERED: Final = 50
# Of each sort: news and commands are kept apart, so that a busy feed cannot crowd commands out.
REQUESTS_REMEMBERED: Final = 1000

_FRAMES_REMEMBERED: Final = 500


class Request(Struct, array_like=True, gc=False):
    """What is kept of a request that had an idempotency key."""

    content: str
    seq: int


class Memory(Struct):
    """An area's state, with the few things that only its engine needs.

    It is stored as JSON in snapshots, so field names may not change and new ones need defaults.
    """

    state: AreaState = field(default_factory=AreaState)
    armed: dict[str, Armed] = {}  # the rows that wait for tracks to stay clear, by meaning
    frames: dict[str, bool] = {}  # digests of the latest broker messages, oldest first
    table_digest: str | None = None  # of the stepping table in force
    clock: datetime | None = None  # the time of the latest input
    sightings: Sightings = field(default_factory=Sightings)
    recoveries: dict[int, r.Doubted] = {}  # the latest doubts that were put right, for undo
    track_faults: dict[str, r.TrackBlamed] = {}  # the latest of each track, by its key
    owners: dict[str, str] = {}  # the feed that last reported each input, by the input's key
    last_frames: dict[str, FrameHeard] = {}  # by feed
    # The latest requests of each sort, by key, oldest first.
    keyed_commands: dict[str, Request] = {}
    keyed_news: dict[str, Request] = {}
    amendments: UndoableAmendments = field(default_factory=UndoableAmendments)
    steps_seen: StepsSeen = field(default_factory=StepsSeen)

    def __post_init__(self) -> None:
        # An earlier release's snapshot has readings, and no traces of them.
        for key in sorted(self.state.inputs.keys() - self.sightings.traces.keys()):
            self.sightings.begin_trace(
                key, self.state.inputs[key].state, self.state.inputs[key].since
            )

    def apply(self, record: Record) -> None:
        """Makes the change that a record tells of."""
        own_change, sighting, state_change = _ALL_CHANGES[type(record)]
        if own_change:
            own_change(self, record)
        if sighting:
            sighting(self.sightings, record)
        state_change(self.state, record)

    def recall(self, time: datetime, records: Iterable[Record]) -> None:
        """Applies one journal entry, as recovery does."""
        for record in records:
            self.apply(record)
        self.clock = time

    def agrees_with(self, other: "Memory") -> bool:
        """True if two are the same but for what old snapshots do not have."""
        return replace(self, sightings=other.sightings, steps_seen=other.steps_seen) == other

    def duplicate(self) -> "Memory":
        """A copy that shares nothing with this one."""
        return msgspec.json.decode(msgspec.json.encode(self), type=Memory)

    def request_with(self, key: str) -> Request | None:
        return self.keyed_commands.get(key) or self.keyed_news.get(key)

    def _armed(self, record: Armed) -> None:
        self.armed[record.meaning] = record

    def _disarmed(self, record: Disarmed) -> None:
        del self.armed[record.meaning]

    def _frame_heard(self, record: FrameHeard) -> None:
        self.frames[record.digest] = True
        if len(self.frames) > _FRAMES_REMEMBERED:
            del self.frames[next(iter(self.frames))]
        if record.feed:
            self.last_frames[record.feed] = record

    def _supplied(self, record: r.Supplied) -> None:
        self.owners.update(dict.fromkeys(record.keys, record.feed))

    def _request_taken(self, record: r.RequestTaken) -> None:
        requests = self.keyed_news if record.is_news else self.keyed_commands
        requests[record.key] = Request(record.content, record.seq)
        if len(requests) > REQUESTS_REMEMBERED:
            del requests[next(iter(requests))]

    def _table_taken_up(self, record: TableTakenUp) -> None:
        self.table_digest = record.digest

    def _stepped(self, record: r.Stepped) -> None:
        if record.cause == "followed":
            self.steps_seen.add(record.source, record.to)

    def _interposed(self, record: r.Interposed) -> None:
        if record.cause == "followed":
            self.steps_seen.add(record.to)

    def _track_blamed(self, record: r.TrackBlamed) -> None:
        self.track_faults[record.key] = record

    def _doubt_ended(self, record: r.DoubtEnded) -> None:
        self.recoveries.pop(record.train, None)
        if record.outcome == "recovered":
            self.recoveries[record.train] = self.state.doubts[record.train]
            if len(self.recoveries) > RECOVERIES_REMEMBERED:
                del self.recoveries[next(iter(self.recoveries))]


# Every type of `MemoryRecord` is here or among the sightings' changes, and a test holds that.
MEMORY_CHANGES: Final[dict[type, Callable[[Memory, Any], None]]] = {
    Armed: Memory._armed,
    Disarmed: Memory._disarmed,
    FrameHeard: Memory._frame_heard,
    r.Supplied: Memory._supplied,
    r.RequestTaken: Memory._request_taken,
    TableTakenUp: Memory._table_taken_up,
    r.TrackBlamed: Memory._track_blamed,
    r.DoubtEnded: Memory._doubt_ended,
    r.Stepped: Memory._stepped,
    r.Interposed: Memory._interposed,
    r.Undoable: lambda memory, record: memory.amendments.keep(record),
    r.AmendmentUndone: lambda memory, record: memory.amendments.drop(record),
}
_ALL_CHANGES: Final = {
    kind: (MEMORY_CHANGES.get(kind), SIGHTINGS_CHANGES.get(kind), change)
    for kind, change in CHANGES.items()
}
