"""Notices what the table's steps do not account for, and acts on the verdicts."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.sightings import NEVER, NOT_YET
from describer.engine.stepping.indications import Changed, Earlier
from describer.engine.stepping.triggers import Firing
from describer.engine.tracking.assessment import Assessor
from describer.engine.tracking.doubts import Doubts
from describer.engine.tracking.evidence import FLICKER, LEARNING
from describer.engine.tracking.mix_ups import MixUps
from describer.engine.tracking.staying import MARKER_KEPT
from describer.engine.tracking.verdicts import Verdicts
from describer.engine.tracking.vetting import Vetting
from describer.messages.records import Leg
from stepping_tables.names import MARKER

_STEPS_TO_PROVE: Final = 2  # a marker that steps this often is a train
_AFTER_GAP: Final = ""  # the name of that timer; the others are named by a marker's number


class Tracker:
    """Decides when the evidence must be weighed. On a railway that is behaving, that is seldom."""

    def __init__(
        self,
        context: EngineContext,
        assessor: Assessor,
        doubts: Doubts,
        verdicts: Verdicts,
        vetting: Vetting,
        mix_ups: MixUps,
    ) -> None:
        self._context = context
        self._assessor = assessor
        self._doubts = doubts
        self._waiting: list[str] = []  # berths to look at again, once this scan's moves are made
        self._verdicts = verdicts
        self._vetting = vetting
        self._mix_ups = mix_ups
        self._evidence = assessor.evidence
        self._plan = context.area.plan
        self._state = context.state
        self._occupants = context.state.berths
        self._readings = context.state.inputs
        self._in_doubt = context.state.doubts
        self._sightings = context.memory.sightings

    def before_moves(
        self, changed: Changed, earlier: Earlier, firings: list[Firing]
    ) -> list[Firing]:
        """Looks into anything odd in a scan, and gives the firings that are to be carried out."""
        odd: tuple[str, ...] = ()
        for firing in firings:
            if self._is_odd(firing):
                odd += (firing.row.source,)
        for key in earlier:
            state = self._readings[key].state
            if state == "occupied" or (state == "on" and key in self._context.area.triggered_by):
                odd += self._could_have_tripped(key, firings)
            elif state in ("clear", "off"):
                for berth in self._left_behind_by(key):
                    is_stepping = any(f.row.source == berth and f.row.moves for f in firings)
                    odd += () if is_stepping else (berth,)
        if self._in_doubt:
            odd += self._doubted_near(earlier)
        if self._sightings.found_at != NEVER and self._is_gap_over(changed, firings):
            return self._look([*self._berths_after_gap(), *odd], firings, after_gap=True)
        return self._look(odd, firings, cleared=earlier) if odd else firings

    def after_moves(self, firings: list[Firing]) -> None:
        """Recovers any trains that a scan's steps have made room for, and follows up markers."""
        if self._state.alarms:
            self._mix_ups.warn_of_entrants(firings)
        if self._waiting:
            self._look(self._waiting, [], after_gap=True)
        for firing in firings:
            if firing.occupant is None or firing.occupant.description == MARKER:
                self._time_new_markers()
                self._follow_marker(firing)

    def after_link_message(self) -> None:
        self._mix_ups.warn_of_latecomers(list(self._context.records))

    def tracks_settled(self, keys: Collection[str]) -> None:
        """Looks for the trains that were on tracks which have now stayed clear."""
        odd = [berth for key in keys for berth in self._left_behind_by(key)]
        if self._in_doubt:
            odd += self._doubted_near(keys)
        if odd:
            self._look(odd, [], cleared=keys)

    def feed_restored(self, keys: Iterable[str]) -> None:
        """Looks for the trains that these inputs could have stepped, known again or not."""
        near = self._plan.berths_near
        self._look([berth for key in keys for berth in near.get(key, ())], [], after_gap=True)

    def timer_due(self, name: str) -> None:
        if name == _AFTER_GAP:
            if (
                self._sightings.found_at + LEARNING == self._context.now
                and self._evidence.is_any_lost()
            ):
                self._look(self._berths_after_gap(), [], after_gap=True)
        elif legs := self._sightings.markers.get(int(name)):
            place = self._state.place_of(int(name))
            if place and legs[0].time == legs[-1].time and self._context.now in _second_looks(legs):
                self._look([place.berth], [])

    def restore_timers(self) -> None:
        if self._sightings.found_at != NEVER:
            self._set_timers(_AFTER_GAP, [self._sightings.found_at + LEARNING])
        for number, legs in self._sightings.markers.items():
            self._set_timers(str(number), _second_looks(legs))

    def _look(
        self,
        berths: Sequence[str],
        firings: list[Firing],
        *,
        after_gap: bool = False,
        cleared: Collection[str] = (),
    ) -> list[Firing]:
        doubted = set(self._in_doubt)
        verdicts = self._assessor.assess(berths, firings, after_gap=after_gap)
        waiting = self._verdicts.act_on(verdicts, firings, cleared)
        if after_gap:
            self._mix_ups.warn_of_trusted(verdicts)
        firings = self._vetting.vet(firings, doubted)
        self._mix_ups.warn_of_queues(firings)
        self._waiting = waiting if firings else []
        return firings

    def _is_odd(self, firing: Firing) -> bool:
        """True of a step by no train, near a doubt, into a busy berth, or past a signal at red."""
        row, plan = firing.row, self._plan
        if firing.occupant is None:
            return firing.undescribed
        if self._in_doubt:
            near = (row.source, *plan.same_place.get(row.target, ()))
            if any(doubt.berth in near for doubt in self._in_doubt.values()):
                return True
        if row in plan.signalled and any(
            map(self._vetting.is_last_trains_track, plan.signalled[row])
        ):
            return True
        is_busy = row.target in self._occupants
        return is_busy and row.moves and not self._context.area.berths[row.target].role

    def _doubted_near(self, keys: Iterable[str]) -> tuple[str, ...]:
        """The berths of trains that are in doubt and still followed, near any of these inputs."""
        near = {berth for key in keys for berth in self._plan.berths_near.get(key, ())}
        return tuple(berth for berth in self._assessor.nearby.doubted_berths() if berth in near)

    def _could_have_tripped(self, key: str, firings: list[Firing]) -> tuple[str, ...]:
        """The berths near a track or signal that shows a train, unless one accounts for it."""
        rows = self._context.area.triggered_by.get(key, ())
        for firing in firings:
            if firing.occupant and firing.row in rows:
                return ()
        is_accounted_for = self._evidence.is_occupied(key) and self._is_next_track_of_a_train(key)
        return () if is_accounted_for else self._plan.berths_near.get(key, ())

    def _is_next_track_of_a_train(self, key: str) -> bool:
        """True if a track has only bobbed, or follows one that is occupied on a train's own way."""
        if self._evidence.age(key):
            return True
        came_from = self._sightings.came_from
        return any(
            self._evidence.is_occupied(way.tracks[way.tracks.index(key) - 1])
            for berth in self._plan.berths_on.get(key, ())
            if berth in self._occupants
            for way in self._plan.arrivals.get(berth, ())
            if way.source == came_from.get(berth) and key in way.tracks[1:]
        )

    def _left_behind_by(self, key: str) -> tuple[str, ...]:
        """The busy berths whose sections have a track or signal that has cleared, and seem empty.

        A track that may be bobbing has not cleared yet, and is looked at again when it has.
        """
        left: tuple[str, ...] = ()
        for berth in self._plan.berths_on.get(key, ()):
            if berth in self._occupants:
                tracks = (key, *self._plan.standing.get(berth, ()))
                left += () if any(map(self._evidence.is_occupied, tracks)) else (berth,)
        return left

    def _is_gap_over(self, changed: Changed, firings: list[Firing]) -> bool:
        """True if inputs have just come back: all of them, or some and a row has fired."""
        now, found_at = self._context.now, self._sightings.found_at
        if not timedelta() <= now - found_at <= LEARNING:
            return False
        if any(self._evidence.trace(key).found == now for key in changed):
            self._set_timers(_AFTER_GAP, [found_at + LEARNING])
            if not self._evidence.is_any_lost():
                return True
        return bool(firings) and self._evidence.is_any_lost()

    def _berths_after_gap(self) -> list[str]:
        """The berths near the inputs that have been learnt again since the last long pause."""
        traces = {k: t for k, t in self._sightings.traces.items() if t.lost != NEVER}
        start = self._sightings.found_at
        for found in sorted({t.found for t in traces.values() if t.found < start}, reverse=True):
            if start - found > LEARNING:
                break
            start = found
        keys = [key for key, trace in traces.items() if start <= trace.found != NOT_YET]
        return [berth for key in keys for berth in self._plan.berths_near.get(key, ())]

    def _follow_marker(self, firing: Firing) -> None:
        """Gives a new marker to its doubt, or looks for a train that its second step bears out."""
        marker = self._occupants.get(firing.row.target)
        legs = self._sightings.markers.get(marker.train) if marker and firing.row.moves else None
        if not (marker and legs):
            return
        if firing.stands_for is not None:
            self._doubts.give_marker(firing.stands_for, marker.train)
        if len({leg.time for leg in legs}) == _STEPS_TO_PROVE:
            self._look([legs[0].berth, firing.row.target], [])

    def _time_new_markers(self) -> None:
        for number, legs in reversed(self._sightings.markers.items()):
            if legs[0].time != self._context.now:
                break
            self._set_timers(str(number), _second_looks(legs))

    def _set_timers(self, name: str, times: list[datetime]) -> None:
        for time in times:
            if time > self._context.now:
                self._context.set_timer(time, "tracker", name)


def _second_looks(legs: list[Leg]) -> list[datetime]:
    """When a marker is looked at again, if by then it has made no more steps."""
    return [legs[0].time + FLICKER, legs[0].time + MARKER_KEPT]
