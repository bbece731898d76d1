"""Stops a row that has fired from taking the wrong description, or from wiping one out."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Final

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.stepping.triggers import Firing
from describer.engine.tracking.doubts import Doubts
from describer.engine.tracking.evidence import FLICKER, SIGNAL_LAG, Evidence
from describer.engine.tracking.recovering import Recovering
from describer.engine.tracking.track_faults import TrackFaults
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import both_descriptions
from describer.messages.records import Doubted, Occupant
from stepping_tables.names import MARKER
from stepping_tables.plan.ways import Way
from stepping_tables.steps.rows import Action

# A track that shows a train within this of losing it, or of its passing, may be showing that train.
SAME_TRAIN: Final = timedelta(seconds=60)
# With nothing else to go by, it is the same train within this many times `bob_seconds`.
BOBS_IN_A_LONG_BOB: Final = 3


class Vetting:
    """Goes over a scan's firings once the tracker has acted. It leaves ordinary ones alone."""

    def __init__(
        self,
        context: EngineContext,
        evidence: Evidence,
        berths: Berths,
        alarms: Alarms,
        doubts: Doubts,
        recovering: Recovering,
        faults: TrackFaults,
    ) -> None:
        self._context = context
        self._state = context.state
        self._evidence = evidence
        self._berths = berths
        self._alarms = alarms
        self._doubts = doubts
        self._recovering = recovering
        self._faults = faults

    def vet(self, firings: list[Firing], doubted: Collection[int]) -> list[Firing]:
        """The firings to carry out. `doubted` has the trains that were in doubt before the scan."""
        for firing in firings:
            if firing.row.moves and self._berths.may_leave(firing.row.source):
                self._clear_the_way(firing)
        for firing in firings:
            self._take_present_occupant(firing)
        kept = list(firings)
        # One that is stopped leaves its berth busy, which may stop the one behind.
        while stopped := next((each for each in kept if self._stops(each, kept, doubted)), None):
            kept = [firing for firing in kept if firing.row.source != stopped.row.source]
        for firing in kept:
            if firing.occupant and firing.row.moves and self._berths.is_entry(firing.row.source):
                self._check_queue(firing, self._train_in_the_way(firing, kept))
        return kept

    def is_last_trains_track(self, way: Way) -> bool:
        """True if the track that starts a way has come back, and its signal has stayed on.

        So it shows the train that last went that way, wherever that one's description now is.
        """
        if not (way.tracks and way.signal):
            return False
        evidence, passed = self._evidence, self._evidence.left_at(way.source)
        track, signal = evidence.trace(way.tracks[0]), evidence.trace(way.signal)
        has_stayed_on = signal.state == "on" and signal.found <= signal.began <= passed
        has_stayed_on &= signal.ended - passed <= SIGNAL_LAG
        return has_stayed_on and passed <= track.ended and self._is_recent(track.ended)

    def _clear_the_way(self, firing: Firing) -> None:
        """Sets aside each description whose train has gone, from where another is now moving."""
        row = firing.row
        while (doubt := self._gone_from(row.source)) and not doubt.never_came:
            if self._is_late_step(doubt, firing):
                self._doubts.end(doubt, "seen")
            else:
                self._recovering.set_aside(row.source)
        # One in the berth itself is displaced by the step. One beside it would be in the way.
        for berth in self._context.area.plan.same_place.get(row.target, ())[1:]:
            if berth != row.source and self._gone_from(berth) and self._berths.may_leave(berth):
                self._recovering.set_aside(berth)

    def _gone_from(self, berth: str) -> Doubted | None:
        """The doubt of a berth's description, if its train has probably gone."""
        occupant = self._state.berths.get(berth)
        doubt = self._state.doubts.get(occupant.train) if occupant and not occupant.copy else None
        return doubt if doubt and doubt.has_gone else None

    def _is_late_step(self, doubt: Doubted, firing: Firing) -> bool:
        """True if the step that a train missed has come after all, its track being slow to show."""
        if not doubt.is_sure or [leg.berth for leg in doubt.path] != [firing.row.target]:
            return False
        traces = [self._evidence.trace(key) for way in self._ways(firing) for key in way.tracks[:1]]
        is_first_showing = any(trace.ended < doubt.path[0].time for trace in traces)
        return is_first_showing and self._is_recent(doubt.since)

    def _take_present_occupant(self, firing: Firing) -> None:
        """Gives a firing what its berth holds now, or the doubt that its marker stands in for."""
        row = firing.row
        occupant = self._state.berths.get(row.source)
        if occupant != firing.occupant:
            firing.occupant = occupant
            shows_train = any(way.tracks or way.steps_on_signal for way in self._ways(firing))
            firing.undescribed = occupant is None and row.action is Action.STEP and shows_train
        if not firing.undescribed:
            return
        place = self._context.area.plan.same_place[row.source]
        for doubt in self._state.doubts.values():
            is_here = doubt.path and doubt.path[-1].berth in place and doubt.marker is None
            if is_here and self._evidence.left_at(row.source) <= doubt.time:
                firing.stands_for = doubt.train

    def _ways(self, firing: Firing) -> list[Way]:
        ways = self._context.area.plan.ways_from.get(firing.row.source, ())
        return [way for way in ways if way.row is firing.row]

    def _stops(self, firing: Firing, firings: list[Firing], doubted: Collection[int]) -> bool:
        """True if a step is only a train ahead showing again, or a marker that would wipe it out.

        The signaller is warned, unless they have been told of the cause already.
        """
        row = firing.row
        if row.action is not Action.STEP or not self._berths.may_leave(row.source):
            return False
        if not (firing.undescribed or firing.occupant):
            return False
        ahead = self._train_in_the_way(firing, firings)
        own_tracks = [
            way.tracks[0]
            for way in self._ways(firing)
            if self.is_last_trains_track(way)
            or (ahead and self._is_track_of_train_ahead(way, firing, ahead))
        ]
        wipes_out = firing.undescribed and ahead and ahead.description != MARKER
        if not (own_tracks or wipes_out):
            return False
        is_told = any(map(self._faults.is_told, own_tracks)) or (ahead and ahead.train in doubted)
        # A description that is held back on less evidence than its signal's is always named.
        is_certain = firing.undescribed or any(map(self.is_last_trains_track, self._ways(firing)))
        if not (is_told and is_certain):
            self._warn(firing, ahead)
        for key in own_tracks:
            self._faults.blame(key)
        return True

    def _train_in_the_way(self, firing: Firing, firings: list[Firing]) -> Occupant | None:
        """The train that a step would overwrite, unless it has been seen to leave."""
        target = firing.row.target
        ahead = self._berths.movable(target)
        if ahead is None or ahead.copy or self._berths.definition(target).role:
            return None
        is_leaving = any(each.row.moves and each.train == ahead.train for each in firings)
        return None if is_leaving or self._gone_from(target) else ahead

    def _is_track_of_train_ahead(self, way: Way, firing: Firing, ahead: Occupant) -> bool:
        """True if the track that fired a way's row is only showing the train in its `to` berth."""
        evidence, plan, context = self._evidence, self._context.area.plan, self._context
        if not way.tracks or way.target in plan.permissive:
            return False
        key, arrived = way.tracks[0], self._state.filled_at[way.target]
        cleared = evidence.trace(key).ended
        is_own = way.is_whole and key in plan.standing.get(way.target, ())
        # A train that was following would have shown on the track behind.
        behind = plan.standing.get(way.source, ())
        is_alone = bool(behind) and all(
            evidence.state(k) == "clear" and evidence.trace(k).ended <= max(cleared, arrived)
            for k in behind
        )
        if cleared >= arrived and (
            evidence.had_power_cut(key, way.target) or (is_own and is_alone)
        ):
            return True
        long_bob = timedelta(seconds=context.area.settings.bob_seconds * BOBS_IN_A_LONG_BOB)
        has_bobbed = way.target in plan.ways_from and arrived <= cleared > context.now - long_bob
        if firing.occupant and self._is_signalled(way):
            return has_bobbed and ahead.train not in self._state.doubts
        if cleared < arrived:  # that train was recovered, and has not shown until now
            came_from = context.memory.sightings.came_from.get(way.target)
            return came_from == way.source and self._is_recent(arrived)
        return has_bobbed or (is_own and self._is_recent(cleared))

    def _is_signalled(self, way: Way) -> bool:
        """True if a way's signal has cleared for another train, and is off or only just back."""
        signal = self._evidence.trace(way.signal or "")
        is_off = signal.state == "off" or self._context.now - signal.ended <= SIGNAL_LAG
        return is_off and signal.began > self._evidence.left_at(way.source)

    def _check_queue(self, firing: Firing, ahead: Occupant | None) -> None:
        """Names each train from an entry while one that was ahead of it is not accounted for.

        If that one never came in, the queue is out of step, and nothing else would show it.
        """
        context, row = self._context, firing.row
        if ahead and ahead.description != MARKER and (key := self._flickered_for(firing)):
            evidence = f"{key} was occupied only briefly when it stepped, and is occupied again"
            place = ahead.description, ahead.train, row.target, evidence, context.now
            doubt = Doubted(context.now, context.area_id, *place, has_gone=True, never_came=True)
            self._doubts.write(replace(doubt, attached=ahead.attached))
        for doubt in self._state.doubts.values():
            is_ahead = doubt.berth == row.source or (doubt.never_came and doubt.berth == row.target)
            if is_ahead and doubt.has_gone and not doubt.is_sure and doubt.train != firing.train:
                message = (
                    f"{firing.description} may be on the wrong train: {doubt.description}, "
                    f"which was ahead of it at {row.source}, is still in doubt"
                )
                subject = f"behind {doubt.subject}"
                self._alarms.raise_alarm(
                    AlarmKind.MAY_HAVE_MOVED, subject, row.target, message, firing.description
                )
                return

    def _flickered_for(self, firing: Firing) -> str | None:
        """A firing's track, if a flicker of it may have stepped the train in its `to` berth."""
        row, memory = firing.row, self._context.memory
        is_from_here = memory.sightings.came_from.get(row.target) == row.source
        if not is_from_here or row.target not in self._context.area.plan.ways_from:
            return None
        arrived = self._state.filled_at[row.target]
        keys = (key for way in self._ways(firing) for key in way.tracks[:1])
        return next(
            (k for k in keys if timedelta() < self._evidence.trace(k).ended - arrived <= FLICKER),
            None,
        )

    def _is_recent(self, time: datetime) -> bool:
        return self._context.now - time <= SAME_TRAIN

    def _warn(self, firing: Firing, ahead: Occupant | None) -> None:
        row = firing.row
        why = "its track is taken to be showing the train before"
        if ahead:
            why = f"{both_descriptions(ahead)} has not been seen to leave"
        message = f"{firing.description} was not stepped from {row.source} to {row.target}: {why}"
        about = ahead if ahead and firing.undescribed else firing
        subject = f"{row.target} {firing.description}"
        self._alarms.raise_alarm(
            AlarmKind.STEP_BLOCKED, subject, row.target, message, about.description
        )
