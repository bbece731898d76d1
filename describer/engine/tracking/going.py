"""The placings of a train that has gone on from its berth, by one step or by several."""

from collections.abc import Collection, Iterable, Iterator
from datetime import timedelta
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.tracking import costs
from describer.engine.tracking.costs import Objection
from describer.engine.tracking.evidence import SIGNAL_LAG, Evidence
from describer.engine.tracking.nearby import TrackedTrain
from describer.engine.tracking.placings import Placing
from describer.engine.tracking.staying import Staying
from stepping_tables.names import MARKER
from stepping_tables.plan.ways import Way
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Row

# How far a train is looked for: this many steps, or in a gap one more for each `QUICKEST_STEP`.
STEPS_WATCHED: Final = 3
MAX_STEPS: Final = 8
QUICKEST_STEP: Final = timedelta(seconds=10)
# In a longer gap than this, a train had time to go anywhere.
SHORT_GAP: Final = timedelta(minutes=5)

_MAX_PLACINGS: Final = 200
# Nothing that a train could explain would pay for more than this.
_MAX_COST: Final = 14


class Going:
    """Works out what the evidence says for and against each place that a train could reach.

    It is made for one question. `fired` has the rows that the table is about to carry out, and
    `stuck` the tracks that have long been occupied by no train.
    """

    def __init__(
        self,
        context: EngineContext,
        conditions: ConditionEvaluator,
        evidence: Evidence,
        staying: Staying,
        fired: Collection[Row],
        stuck: Collection[str],
    ) -> None:
        self._context = context
        self._conditions = conditions
        self._evidence = evidence
        self._staying = staying
        self._fired = fired
        self._stuck = stuck
        self._plan = context.area.plan

    def gap_for(self, train: TrackedTrain) -> timedelta | None:
        """For how long the train could have left its berth unseen, if it could."""
        berths = self._plan.same_place.get(train.berth, ())
        ways = [way for berth in berths for way in self._plan.ways_from.get(berth, ())]
        keys = [
            key for way in ways for key in (*way.tracks[:1], *way.clears) or [way.signal] if key
        ]
        gaps = [gap for key in keys if (gap := self._evidence.gap(key, train)) is not None]
        return max(gaps, default=None)

    def placings(self, train: TrackedTrain) -> Iterator[Placing]:
        gap = self.gap_for(train)
        reach = STEPS_WATCHED if gap is None else max(STEPS_WATCHED, 1 + gap // QUICKEST_STEP)
        yield from self._lost(train, gap)
        # Each path so far, with what counts against the train's having run right through it.
        pending: list[tuple[tuple[Way, ...], list[Objection]]] = [
            ((), self._against_having_come(train))
        ]
        for _ in range(_MAX_PLACINGS):
            if not pending:
                return
            path, against = pending.pop(0)
            berths = (train.berth, *(way.target for way in path))
            yield from self._as_markers(train, path, berths, against)
            steps_made = sum(not way.is_ripple for way in path)
            if steps_made >= min(reach, MAX_STEPS):
                continue
            for way in self._plan.ways_from.get(berths[-1], ()):
                if way.target in berths or not self._is_open(way, train, is_first=not path):
                    continue
                if not way.is_ripple:
                    yield self._ending(train, (*path, way), against)
                through = against + self._run_through(way, train, gap, steps_made + 1)
                if way.target and sum(objection.cost for objection in through) <= _MAX_COST:
                    pending.append(((*path, way), through))

    def is_being_stepped(self, placing: Placing) -> bool:
        """True if a placing is just one step, whose row has fired."""
        return len(placing.ways) == 1 and placing.ways[0].row in self._fired

    def _lost(self, train: TrackedTrain, gap: timedelta | None) -> Iterator[Placing]:
        """Placings in which a train has gone unseen, or past its signal to where no row leads."""
        ways = self._plan.ways_from.get(train.berth, ())
        # One that is shown nowhere is lost already, and must not push a shown train out of its way.
        is_lost = train.position == 0 and train.doubt and not train.doubt.is_sure and gap is None
        lost = Objection(0 if is_lost or (gap and gap > SHORT_GAP) else costs.LOST, "")
        if ways:
            yield Placing(train, "lost", (train.berth,), [lost])
        starts = {way.tracks[0]: way for way in ways if way.tracks and way.points}
        for key, way in starts.items():
            if self._could_be_on(key, way, train):
                against = [lost, *self._against_signal(way, train, is_last=True)]
                explains = self._rear_tracks(train, (way,), (key,)) | self._signals(train, (way,))
                yield Placing(train, "lost", (train.berth,), against, explains)

    def _against_having_come(self, train: TrackedTrain) -> list[Objection]:
        """Objects if a train is only expected at an entry, and its track there has not shown it."""
        evidence, tracks = self._evidence, self._plan.standing.get(train.berth, ())
        if train.berth not in self._plan.whole_entries or train.position != 1:
            return []
        if any(
            evidence.is_unwatched(key, train) or evidence.has_shown(key, train) for key in tracks
        ):
            return []
        return [Objection(costs.ODD, f"{tracks[0]} did not show it")]

    def _is_open(self, way: Way, train: TrackedTrain, *, is_first: bool) -> bool:
        """False of a way that the berths, or a track that it waits for, rule out."""
        if any(map(self._evidence.is_occupied, way.clears)):
            return False
        if way.is_ripple and is_first and way.target in self._context.state.berths:
            return False
        if not is_first or train.position == 0:
            return True
        return all(map(self._conditions.holds, way.berth_conditions))

    def _ending(
        self, train: TrackedTrain, path: tuple[Way, ...], against: list[Objection]
    ) -> Placing:
        """The placing in which the train is in the section at the end of a path."""
        evidence, way = self._evidence, path[-1]
        berths = (train.berth, *(way.target for way in path))
        placing = Placing(train, "went on", berths, list(against), ways=path)
        placing.spot = self._staying.spot_on_arrival(way.target)
        is_on = [key for key in way.tracks if self._could_be_on(key, way, train)]
        reached = way.tracks[: way.tracks.index(is_on[-1]) + 1] if is_on else way.tracks[:1]
        if way.target in self._plan.permissive and not is_on:
            reached = tuple(key for key in way.tracks if not evidence.is_occupied(key))
        placing.objections += self._against_passing(way, train, reached, is_last=True)
        standing = self._plan.standing.get(way.target, ())
        placing.explains = {*is_on, *(k for k in standing if self._could_be_on(k, way, train))}
        if not placing.explains and placing.spot:
            absence = self._against_absence(way, train)
            placing.objections += absence
            placing.has_vanished = bool(absence)
        placing.explains |= self._rear_tracks(train, path, reached) | self._signals(train, path)
        return placing

    def _as_markers(
        self,
        train: TrackedTrain,
        path: tuple[Way, ...],
        berths: tuple[str, ...],
        against: list[Objection],
    ) -> Iterator[Placing]:
        """The placings in which the train is a marker that has come out of the end of a path."""
        state, doubt = self._context.state, train.doubt
        if not (path or (doubt and doubt.is_sure)):
            return
        for number, legs in self._context.memory.sightings.markers.items():
            if legs[0].berth != berths[-1] or legs[0].time < train.since:
                continue
            place = state.place_of(number)
            if place is None or number == train.occupant.train:
                continue
            marker = state.approaching(place.berth)[place.position - 1]
            stands_in = [other for other in state.doubts.values() if other.marker == number]
            if marker.description != MARKER or any(other.is_sure for other in stands_in):
                continue
            explains = {f"marker {number}", *self._signals(train, path)}
            yield Placing(
                train,
                "went on",
                (*berths, place.berth),
                [objection for objection in against if objection.words],
                explains,
                ways=path,
                marker=number,
            )

    def _could_be_on(self, key: str, way: Way, train: TrackedTrain) -> bool:
        """True if a track is occupied, and this train could be why."""
        evidence = self._evidence
        if not evidence.is_occupied(key) or key in self._stuck:
            return False
        if self._has_passed([key], train):
            return False
        trace = evidence.trace(key)
        was_seen_to_begin = trace.began > trace.found
        is_from_gap = evidence.is_unwatched(key, train) and not was_seen_to_begin
        return is_from_gap or evidence.has_become_occupied(key, way, train)

    def _has_passed(self, tracks: Iterable[str], train: TrackedTrain) -> bool:
        """True if a doubt has the train on one of these tracks, since occupied again."""
        signs = train.doubt.signs if train.doubt else {}
        return any(key in signs and self._evidence.trace(key).began > signs[key] for key in tracks)

    def _run_through(
        self, way: Way, train: TrackedTrain, gap: timedelta | None, step: int
    ) -> list[Objection]:
        """What counts against a train's having run right through a way, as this step of a path."""
        if way.is_ripple:
            keys = [test.key for part in way.other_conditions for test in tests_in(part)]
            unwatched = any(self._evidence.is_unwatched(key, train) for key in keys)
            return [Objection(costs.ODD, "")] if keys and not unwatched else []
        against = self._against_passing(way, train, way.tracks, is_last=False)
        if gap is not None and gap <= SHORT_GAP:
            is_too_quick = step * QUICKEST_STEP > gap and not any(
                self._evidence.has_become_occupied(key, way, train) for key in way.tracks[:1]
            )
            against.append(Objection(costs.MISSED if is_too_quick else costs.UNLIKELY, ""))
        return against

    def _against_passing(
        self, way: Way, train: TrackedTrain, tracks: tuple[str, ...], *, is_last: bool
    ) -> list[Objection]:
        """What counts against a train's having passed the start of a way, and these tracks."""
        against = list(self._against_signal(way, train, is_last=is_last))
        if is_last and way.row in self._fired and not self._has_passed(way.tracks[:1], train):
            return against
        against += self._against_tracks(way, train, tracks)
        against += self._against_setting(way, train, is_last=is_last)
        return against

    def _against_tracks(
        self, way: Way, train: TrackedTrain, tracks: tuple[str, ...]
    ) -> Iterator[Objection]:
        evidence = self._evidence
        for key in tracks:
            if evidence.is_unwatched(key, train) or evidence.has_become_occupied(key, way, train):
                continue
            if key in self._stuck:
                yield Objection(costs.UNLIKELY, f"{key} was occupied already", key)
            elif not (evidence.is_occupied(key) and way.target in self._plan.permissive):
                yield Objection(costs.MISSED, f"{key} did not show it", key)
        if way.clears and not any(
            evidence.is_unwatched(key, train) or evidence.trace(key).ended >= train.since
            for key in way.clears
        ):
            yield Objection(costs.MISSED, f"{way.clears[0]} did not show it", way.clears[0])

    def _against_signal(
        self, way: Way, train: TrackedTrain, *, is_last: bool
    ) -> Iterator[Objection]:
        evidence, signal = self._evidence, way.signal
        if signal is None or not evidence.is_reported(way):
            return
        state = evidence.state(signal)
        if evidence.is_unwatched(signal, train):
            # One that is on fits a train's having passed, unless it needs a route that is not set.
            is_set = not way.routes or any(evidence.state(key) == "set" for key in way.routes)
            went_back = state == "on" and (is_set or evidence.has_gone_back(signal, train))
            if is_last and state != "unknown" and not went_back:
                yield Objection(costs.UNLIKELY, "")
        elif evidence.has_gone_back(signal, train):
            return
        elif state == "on":
            is_excused = bool(way.tracks) and any(key in self._stuck for key in way.tracks)
            cost = costs.MISSED if way.steps_on_signal else costs.FORBIDDEN
            yield Objection(costs.UNLIKELY if is_excused else cost, f"{signal} stayed on")
        elif way.steps_on_signal:
            yield Objection(costs.MISSED, f"{signal} did not go back")
        elif not (is_last and way.tracks and evidence.age(way.tracks[0]) <= SIGNAL_LAG):
            yield Objection(costs.ODD, f"{signal} did not go back")

    def _against_setting(
        self, way: Way, train: TrackedTrain, *, is_last: bool
    ) -> Iterator[Objection]:
        """What the routes, the points and the row's other conditions have against a way."""
        evidence = self._evidence
        # What is set for the next train says nothing of one that has passed.
        is_stale = self._has_passed(way.tracks[:1], train)
        is_routed = evidence.is_routed(way, train) and not is_stale
        if way.routes and not is_routed:
            rivals = self._plan.ways_past.get(way.signal or "") or self._plan.ways_from[way.source]
            is_routed_otherwise = not is_stale and any(
                evidence.is_routed(rival, train) for rival in rivals
            )
            cost = costs.ODD if is_routed_otherwise else 0
            if not any(evidence.is_unwatched(key, train) for key in way.routes):
                cost += costs.MISSED
            if cost:
                yield Objection(cost, f"{way.routes[0]} was not reported set")
        # Points cannot move under a train, but may have since it passed.
        is_on_points = is_last and any(map(evidence.is_occupied, way.tracks[:1]))
        if any(
            evidence.is_unwatched(k, train) and evidence.is_occupied(k) for k in way.tracks[1:][-1:]
        ):
            is_on_points = False  # it may be right through them, and that be another train
        for test in () if is_stale else way.points:
            state, trace = evidence.state(test.key), evidence.trace(test.key)
            if state in ("unknown", "undetected"):
                if test.key in way.row.guard_keys:
                    yield Objection(0, f"{test.key} were {state}")
            elif state != test.state:
                has_lain = trace.began < train.since and not evidence.is_unwatched(test.key, train)
                cost = (
                    costs.AGAINST_POINTS
                    if is_on_points or has_lain
                    else 0
                    if is_routed
                    else costs.ODD
                )
                yield Objection(cost, f"{test.key} lie {state}" if cost else "")
                break
        for condition in way.other_conditions:
            keys = [test.key for test in tests_in(condition)]
            is_watched = not any(evidence.is_unwatched(key, train) for key in keys)
            if is_watched and not self._conditions.holds(condition, grace=True):
                yield Objection(costs.FORBIDDEN, f"{condition} did not hold")

    def _against_absence(self, way: Way, train: TrackedTrain) -> list[Objection]:
        """What counts against a train's being in a section in which no track shows it."""
        evidence, plan = self._evidence, self._plan
        section = (*way.tracks, *plan.standing.get(way.target, ()))
        if any(evidence.state(key) != "clear" for key in section):
            return []
        if any(self._against_tracks(way, train, way.tracks[:1])):
            return []  # it is on the track that has not shown it, and that is paid for
        if any(each.is_whole and each.row is way.row for each in plan.arrivals[way.target]):
            return [Objection(costs.MISSED, f"{section[-1]} does not show it", section[-1])]
        if plan.guards_only(way) and evidence.state(way.signal or "") == "off":
            return [Objection(costs.MISSED, f"{way.signal} is off behind it")]
        return []

    def _rear_tracks(
        self, train: TrackedTrain, path: tuple[Way, ...], reached: tuple[str, ...]
    ) -> set[str]:
        """The occupied tracks behind the front of a train, as far as one that it has cleared."""
        evidence, last = self._evidence, path[-1]
        behind = [(key, way) for way in path[:-1] for key in way.tracks]
        rear = set()
        for key, way in reversed([*behind, *((key, last) for key in reached)]):
            if self._could_be_on(key, way, train):
                rear.add(key)
            elif key in self._stuck:
                continue
            elif not way.is_whole or not any(self._against_tracks(way, train, (key,))):
                return rear
        own = self._staying.occupied_tracks(train.berth)
        own = {key for key in own if rear or not evidence.has_come_back(key, train)}
        front = max((evidence.trace(key).began for key in rear), default=self._context.now)
        return rear | {key for key in own if evidence.trace(key).began <= front}

    def _signals(self, train: TrackedTrain, path: tuple[Way, ...]) -> set[str]:
        """The signals along a path that have gone back, and are still on."""
        evidence = self._evidence
        signals = {way.signal for way in path if way.signal}
        return {
            s for s in signals if evidence.state(s) == "on" and evidence.has_gone_back(s, train)
        }
