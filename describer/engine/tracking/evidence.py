"""Answers questions about what the indications have done since a train was last placed."""

from datetime import datetime, timedelta
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.sightings import NEVER, NOT_YET, Trace
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.tracking.nearby import NearbyTrains, TrackedTrain
from stepping_tables.names import UNKNOWN
from stepping_tables.plan.ways import Way

# The longest occupation that is taken for a flicker, if nothing else shows a train.
FLICKER: Final = timedelta(seconds=10)
# A signal can be reported back this long after the track that replaced it.
SIGNAL_LAG: Final = timedelta(seconds=6)
# Inputs that change within this of each other did so from one cause, such as a power cut.
TOGETHER: Final = timedelta(seconds=1)
# After a gap the inputs may come back a few at a time. Trains are looked for when all are back,
# or none has come for this long.
LEARNING: Final = timedelta(seconds=5)
# For this long after a gap, it may still account for a train's having moved.
GAP_REMEMBERED: Final = timedelta(minutes=2)

_POWER_CUT_REACH: Final = 4  # steps
_NO_TRACE: Final = Trace(UNKNOWN, found=NOT_YET)


class Evidence:
    """Reads the inputs and their traces. It changes nothing, and judges nothing."""

    def __init__(self, context: EngineContext, conditions: ConditionEvaluator) -> None:
        self._context = context
        self._conditions = conditions
        self._readings = context.state.inputs
        self._sightings = context.memory.sightings

    def trace(self, key: str) -> Trace:
        return self._sightings.traces.get(key, _NO_TRACE)

    def state(self, key: str) -> str:
        """What an input shows. A track that may be bobbing is still occupied."""
        reading = self._readings.get(key)
        if reading is None:
            return UNKNOWN
        return "occupied" if self._conditions.may_be_bobbing(reading) else reading.state

    def is_occupied(self, key: str) -> bool:
        return self.state(key) == "occupied"

    def age(self, key: str) -> timedelta:
        """How long ago an input last became occupied, set or off."""
        return self._context.now - self.trace(key).began

    def is_any_lost(self) -> bool:
        """True while an input that was once known is not."""
        return any(trace.found == NOT_YET for trace in self._sightings.traces.values())

    def is_old_news(self, key: str) -> bool:
        """True if a track was found occupied after a gap, and that needs no more explaining.

        Either it was occupied before the gap, or a train has since been recovered onto it.
        """
        trace = self.trace(key)
        if trace.lost == NEVER or trace.began > trace.found:
            return False
        if trace.began < trace.found:
            return trace.began <= trace.lost
        ways = self._context.area.plan.ways_onto.get(key, ())
        return any(self.left_at(way.source) > trace.lost for way in ways)

    def was_brief(self, key: str) -> bool:
        """True if a track has cleared, and was seen to be occupied for no more than a flicker."""
        trace = self.trace(key)
        is_watched = trace.found <= trace.began
        return self.state(key) == "clear" and is_watched and trace.ended - trace.began <= FLICKER

    def left_at(self, berth: str) -> datetime:
        """When a train last stepped out of a berth."""
        return self._sightings.left_at.get(berth, NEVER)

    def is_unwatched(self, key: str, train: TrackedTrain) -> bool:
        """True if an input could have changed unseen since the train was placed."""
        trace = self.trace(key)
        if trace.found < train.since:
            return False
        if trace.found == train.since != trace.lost and not self._was_placed_short(train, trace):
            return False
        return bool(train.doubt) or self._context.now - trace.found <= GAP_REMEMBERED

    def _was_placed_short(self, train: TrackedTrain, trace: Trace) -> bool:
        """True if a train was recovered as a gap ended, and its track has cleared with no step.

        It may then have been further on already, so that gap still counts.
        """
        standing = self._context.area.plan.standing.get(train.berth, ())
        has_cleared = [
            self.state(k) == "clear" and self.trace(k).ended > train.since for k in standing
        ]
        return trace.lost != NEVER and bool(train.came_from and has_cleared) and all(has_cleared)

    def gap(self, key: str, train: TrackedTrain) -> timedelta | None:
        """For how long an input that was once known has been unwatched, if it has."""
        trace = self.trace(key)
        if trace.lost == NEVER or not self.is_unwatched(key, train):
            return None
        return min(trace.found, self._context.now) - max(trace.lost, train.since)

    def has_become_occupied(self, key: str, way: Way, train: TrackedTrain) -> bool:
        """True if a track has become occupied since the train was placed, and stepped no other."""
        plan, began = self._context.area.plan, self.trace(key).began
        sources = (way.source, *(other.source for other in plan.ways_onto.get(key, ())))
        return began >= train.since and began > max(map(self.left_at, sources))

    def has_shown(self, key: str, train: TrackedTrain) -> bool:
        """True if a track of the train's own section has been occupied, by it, since it came."""
        trace = self.trace(key)
        if not train.came_from and trace.began <= self.left_at(train.berth):
            return False  # that was the train before, which has since stepped out
        return trace.state == "occupied" or trace.ended >= train.since

    def has_come_back(self, key: str, train: TrackedTrain) -> bool:
        """True if a track has shown the train, has cleared, and is occupied anew."""
        trace = self.trace(key)
        if not train.came_from and trace.began_before <= self.left_at(train.berth):
            return False
        return self.is_occupied(key) and train.since <= trace.ended <= trace.began

    def cleared_together(self, first: str, second: str) -> bool:
        """True if two inputs dropped at one moment, or were found so together."""
        one, other = self.trace(first).ended, self.trace(second).ended
        return one != NEVER and abs(one - other) < TOGETHER

    def had_power_cut(self, key: str, berth: str) -> bool:
        """True if a berth's track cleared at the same moment as that of another train nearby."""
        context, trace = self._context, self.trace(key)
        if trace.ended <= trace.found and context.now - trace.found > GAP_REMEMBERED:
            return False
        others = NearbyTrains(context).berths_around([berth], _POWER_CUT_REACH)[1:]
        return any(
            self.cleared_together(key, track)
            for other in others
            if other in context.state.berths
            for track in context.area.plan.tracks_of(other)
            if track != key and self.trace(track).ended > context.state.filled_at[other]
        )

    def has_gone_back(self, signal: str, train: TrackedTrain) -> bool:
        """True if a signal has gone back since the train was placed, and not for another train."""
        trace, plan = self.trace(signal), self._context.area.plan
        if trace.ended < train.since:
            return False
        passed = max(self.left_at(way.source) for way in plan.ways_past[signal])
        if trace.state == "on" and trace.began <= passed:
            return False
        if trace.state == "off" and trace.ended - passed <= SIGNAL_LAG:
            return False
        # No train can drop its signal and clear its own track at once, but a power cut can.
        own_tracks = plan.standing.get(train.berth, ()) if trace.ended > trace.found else ()
        return not any(self.cleared_together(signal, key) for key in own_tracks)

    def is_reported(self, way: Way) -> bool:
        """False of a signal that is only drawn, and has never been seen off."""
        return way.needs_signal or self.trace(way.signal or "").began != NEVER

    def is_routed(self, way: Way, train: TrackedTrain) -> bool:
        """True if a route for this way is set, or has been since the train before took it."""
        traces = [self.trace(key) for key in way.routes]
        left = self.left_at(way.source)
        return any(t.state == "set" or (t.ended >= train.since and t.began > left) for t in traces)

    def time_passed(self, way: Way, train: TrackedTrain) -> datetime | None:
        """When the train was seen to pass the start of a way, if it was."""
        if way.tracks and self.has_become_occupied(way.tracks[0], way, train):
            trace = self.trace(way.tracks[0])
            if trace.began > trace.found:
                return trace.began
        if way.signal and self.has_gone_back(way.signal, train):
            trace = self.trace(way.signal)
            if trace.ended > trace.found:
                return trace.ended
        return None
