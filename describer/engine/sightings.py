"""The little history that the tracker needs: when inputs last changed, and trains last moved."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any, Final

from msgspec import Struct

from describer.messages import records as r
from describer.messages.records import Leg
from stepping_tables.names import MARKER, UNKNOWN, key_of

NEVER: Final = datetime.min.replace(tzinfo=UTC)
NOT_YET: Final = datetime.max.replace(tzinfo=UTC)

MAX_MARKERS: Final = 200
MAX_LEGS: Final = 200

_AT_REST: Final = ("clear", "unset", "on")
# A track that is clear for less than this has had one occupation, and not two.
_MOMENT: Final = timedelta(seconds=3)


class Trace(Struct, gc=False, omit_defaults=True):
    """An input's last known state, which outlasts its becoming unknown, and when it changed."""

    state: str
    # When it last became occupied, set or off, or points last moved; and when it last ceased to be.
    began: datetime = NEVER
    ended: datetime = NEVER
    began_before: datetime = NEVER  # the time before that
    # The latest spell in which it could have changed unseen. `found` is NOT_YET while that lasts.
    lost: datetime = NEVER
    found: datetime = NEVER


class Sightings(Struct, omit_defaults=True):
    """What has lately been seen of inputs and trains. It is part of the engine's `Memory`."""

    traces: dict[str, Trace] = {}  # by input key
    lost_at: datetime = NEVER  # when an input last became unknown
    found_at: datetime = NEVER  # when an input was last learnt again after a gap
    # By berth: the one from which its train came, and when a train last stepped out of it.
    came_from: dict[str, str] = {}
    left_at: dict[str, datetime] = {}
    # By berth: when its description was last taken to be right, if that is since it was filled.
    vouched_at: dict[str, datetime] = {}
    # By train: the berths that each of the latest markers has been in, from the empty one.
    markers: dict[int, list[Leg]] = {}

    def begin_trace(self, key: str, state: str, time: datetime) -> None:
        self.traces[key] = Trace(state, NEVER if state in _AT_REST else time, found=time)

    def indicated(self, record: r.Indicated) -> None:
        key, state, time = key_of(record.kind, record.name), record.state, record.time
        trace = self.traces.get(key)
        if trace is None:
            if state != UNKNOWN:
                self.begin_trace(key, state, time)
            return
        if record.learnt:
            if state == UNKNOWN:
                trace.lost = self.lost_at = time
                trace.found = NOT_YET
                return
            if trace.found != NOT_YET:  # a refresh shows that a change was missed
                trace.lost = max(trace.began, trace.ended, trace.found)
            trace.found = self.found_at = time
            if state == trace.state:
                return
        trace.state = state
        if state in _AT_REST:
            trace.ended = time
        elif time - trace.ended >= _MOMENT or state != "occupied" or trace.began == NEVER:
            trace.began_before, trace.began = trace.began, time

    def stepped(self, record: r.Stepped) -> None:
        source = record.source
        if record.cause == "ripple":
            self.came_from[record.to] = self.came_from.get(source, "")
        elif record.cause == "signaller" or record.taken_back:
            self.came_from.pop(record.to, None)
            if record.taken_back:
                self.left_at.pop(record.to, None)  # no train did
        else:
            self.came_from[record.to] = source
            self.left_at[source] = record.estimated or record.time
        if record.description != MARKER or record.copy:
            return
        if record.cause == "table" and record.train not in self.markers:
            self.markers[record.train] = [Leg(source, record.time, seen=True)]
            if len(self.markers) > MAX_MARKERS:
                del self.markers[next(iter(self.markers))]
        self._follow_marker(record, record.to)

    def queued(self, record: r.Queued) -> None:
        if record.taken_back:
            self.left_at.pop(record.to, None)
        elif record.source:
            self.left_at[record.source] = record.time
            self._follow_marker(record, record.to)

    def cancelled(self, record: r.Cancelled) -> None:
        if record.cause == "clear-out" and not record.copy:
            self.left_at[record.source] = record.time
            self._follow_marker(record, "")

    def doubted(self, record: r.Doubted) -> None:
        """Counts the steps that a train is sure to have missed, so no other gets their signs."""
        berth = record.berth
        for leg in record.path if record.is_sure else ():
            self.left_at[berth] = max(leg.time, self.left_at.get(berth, NEVER))
            berth = leg.berth

    def interposed(self, record: r.Interposed) -> None:
        self.came_from.pop(record.to, None)

    def vouched_for(self, record: r.Released | r.Reordered | r.DoubtEnded) -> None:
        if getattr(record, "outcome", None) not in ("recovered", "given up"):
            self.vouched_at[record.berth] = record.time

    def gap_began(self, record: r.GapBegan) -> None:
        for trace in self.traces.values():
            if trace.found == NOT_YET and trace.lost == record.time:
                trace.lost = record.since

    def _follow_marker(self, record: r.TrainRecord, berth: str) -> None:
        if not record.copy and (legs := self.markers.get(record.train)):
            legs.append(Leg(berth, record.time, seen=True))
            if len(legs) > MAX_LEGS:
                del legs[2]  # the first two say where it came from


SIGHTINGS_CHANGES: Final[dict[type, Callable[[Sightings, Any], None]]] = {
    r.Indicated: Sightings.indicated,
    r.Stepped: Sightings.stepped,
    r.Queued: Sightings.queued,
    r.Cancelled: Sightings.cancelled,
    r.Doubted: Sightings.doubted,
    r.Interposed: Sightings.interposed,
    r.DoubtEnded: Sightings.vouched_for,
    r.Released: Sightings.vouched_for,
    r.Reordered: Sightings.vouched_for,
    r.GapBegan: Sightings.gap_began,
}
