"""Puts the tracker's one question: where are the trains near these berths?"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from math import inf
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.triggers import Firing
from describer.engine.tracking import costs
from describer.engine.tracking.costs import Objection
from describer.engine.tracking.evidence import FLICKER, Evidence
from describer.engine.tracking.going import MAX_STEPS, SHORT_GAP, STEPS_WATCHED, Going
from describer.engine.tracking.nearby import NearbyTrains, TrackedTrain
from describer.engine.tracking.placings import Placing
from describer.engine.tracking.staying import Staying
from describer.engine.tracking.weighing import Weighed, weigh
from describer.messages.records import Doubted, Leg
from stepping_tables.names import split_key
from stepping_tables.plan.ways import Way

# A track that no train has accounted for in this time has failed, and is no longer a sign of one.
_STUCK: Final = timedelta(seconds=20)
# After this, a signal that went back with no train passing is taken to have been put back.
_SIGNAL_REMEMBERED: Final = timedelta(minutes=10)
_QUEUED_TRAINS: Final = 2


@dataclass(frozen=True, slots=True)
class Verdict:
    """Where one train most probably is, and how sure that is."""

    train: TrackedTrain
    # The likeliest placing first, and then any in other places that are nearly as likely.
    likely: list[Placing]
    is_sure: bool
    # The best placing that agrees with the table, and whether that is less likely than another.
    as_shown: Placing | None
    has_gone: bool
    gap: timedelta | None  # for how long it could have moved unseen
    # What was seen that the likeliest placing explains, and the table's does not.
    signs: dict[str, Objection]
    path: tuple[Leg, ...]  # of the likeliest placing, with the times as well as they are known

    @property
    def best(self) -> Placing:
        return self.likely[0]


class Assessor:
    """Weighs the evidence about the trains near some berths. It changes nothing."""

    def __init__(self, context: EngineContext, conditions: ConditionEvaluator) -> None:
        self._context = context
        self._conditions = conditions
        self.evidence = Evidence(context, conditions)
        self.nearby = NearbyTrains(context)
        self._staying = Staying(context, self.evidence)

    def assess(
        self, berths: Iterable[str], firings: Sequence[Firing], *, after_gap: bool
    ) -> list[Verdict]:
        """A verdict on each train near these berths. `firings` are about to be carried out."""
        plan, nearby = self._context.area.plan, self.nearby
        around = nearby.berths_around(berths, MAX_STEPS if after_gap else STEPS_WATCHED)
        if doubted := list(nearby.doubted_berths()):
            # Doubts that lie near each other may be about the same signs, so are weighed together.
            within_reach = set(nearby.berths_around(around, STEPS_WATCHED + 1))
            seeds = [berth for berth in doubted if berth in within_reach]
            around = list(dict.fromkeys((*around, *nearby.berths_around(seeds, STEPS_WATCHED))))
        trains = nearby.trains_in(around, _QUEUED_TRAINS if after_gap else 1, fixed=False)
        if all(train.is_fixed for train in trains):
            return []
        # Trains further off are taken to be where they are shown, so that their tracks are theirs.
        further = nearby.berths_around(around, STEPS_WATCHED + 1)[len(around) :]
        trains += nearby.trains_in(further, 0, fixed=True)
        ways = [way for berth in (*around, *further) for way in plan.ways_from.get(berth, ())]
        occupied = {key for way in ways for key in way.tracks if self.evidence.is_occupied(key)}
        junctions = occupied & {
            key for way in ways if _is_undrawn_junction(way) for key in way.tracks[:1]
        }
        placings = [list(self._staying.placings(train, junctions)) for train in trains]
        explained = {key for each in placings for placing in each for key in placing.explains}
        # At a junction that is not drawn, an occupation is judged as it begins, and not again.
        stuck = {key for key in junctions if self._is_stuck(key, timedelta())}
        stuck |= {key for key in occupied - explained if self._is_stuck(key, _STUCK)}
        fired = {firing.row for firing in firings}
        going = Going(self._context, self._conditions, self.evidence, self._staying, fired, stuck)
        for train, each in zip(trains, placings, strict=True):
            if not train.is_fixed:
                self._add_going(train, each, going)
        signs = self._signs(placings, firings)
        for key in filter(self.evidence.is_old_news, occupied - explained):
            signs.pop(key, None)
        weights = {key: sign.cost for key, sign in signs.items() if key not in stuck}
        verdicts = [self._verdict(each, signs, firings, going) for each in weigh(placings, weights)]
        return [verdict for verdict in verdicts if verdict]

    def _is_stuck(self, key: str, after: timedelta) -> bool:
        """True of an occupation too old to be a sign of a train, unless a doubt rests on it."""
        doubts = self._context.state.doubts.values()
        trace = self.evidence.trace(key)
        is_old = self._context.now - max(trace.began, trace.found) > after
        return is_old and all(doubt.signs.get(key) != trace.began for doubt in doubts)

    def _add_going(self, train: TrackedTrain, placings: list[Placing], going: Going) -> None:
        """Adds the placings further on, and what an earlier doubt has against the others."""
        doubt = train.doubt
        if doubt and not doubt.is_sure:
            if train.position == 0:
                placings.clear()  # another train has taken its berth
            elif lapsed := self._lapsed_signs(doubt):
                # The doubt may have been wrong, and the train be stepping only now.
                afresh = replace(train, doubt=None)
                for placing in going.placings(afresh):
                    if going.is_being_stepped(placing):
                        unlikely = Objection(costs.UNLIKELY, "")
                        placings.append(
                            replace(
                                placing, train=train, objections=[*placing.objections, unlikely]
                            )
                        )
                for placing in placings:
                    placing.objections = [*placing.objections, *lapsed]
        placings += going.placings(train)
        if not placings:
            placings.append(Placing(train, "lost", (train.berth,)))

    def _lapsed_signs(self, doubt: Doubted) -> list[Objection]:
        """The occupations that raised a doubt and have since ended, which still need explaining."""
        evidence = self.evidence
        return [
            Objection(
                costs.ODD if evidence.was_brief(key) else costs.STRAY, f"{key} became occupied"
            )
            for key, began in doubt.signs.items()
            if not evidence.is_occupied(key) or evidence.trace(key).began > began
        ]

    def _signs(
        self, trains: list[list[Placing]], firings: Sequence[Firing]
    ) -> dict[str, Objection]:
        """Each sign of a train that some placing explains, and what it costs if none does."""
        evidence, now = self.evidence, self._context.now
        signs = {}
        for key in {key for each in trains for placing in each for key in placing.explains}:
            kind, name = split_key(key)
            if kind == "track":
                signs[key] = Objection(costs.STRAY, f"{key} became occupied")
            elif kind != "signal":
                signs[key] = self._marker_as_sign(int(name))
            elif now - evidence.trace(key).ended <= _SIGNAL_REMEMBERED:
                signs[key] = Objection(self._signal_as_sign(key, firings), f"{key} went back")
        return signs

    def _signal_as_sign(self, key: str, firings: Sequence[Firing]) -> int:
        """A signal that has fired a row is as good a sign as a track.

        One that was seen to trigger rows, and fired none, may only have been put back. There is
        nothing else to tell by, so it is enough for a doubt and no more.
        """
        rows, trace = self._context.area.triggered_by.get(key, ()), self.evidence.trace(key)
        if any(firing.row in rows for firing in firings):
            return costs.STRAY
        return costs.UNLIKELY if rows and trace.ended > trace.found else costs.ODD

    def _marker_as_sign(self, number: int) -> Objection:
        """A marker from nowhere is the better sign of a train, the more that has borne it out."""
        context = self._context
        start, first, *later = context.memory.sightings.markers[number]
        ways = context.area.plan.ways_from.get(start.berth, ())
        tracks = [key for way in ways if way.target == first.berth for key in way.tracks[:1]]
        if any(leg.time > first.time for leg in later):
            cost = costs.STRAY + costs.MISSED
        elif tracks and all(map(self.evidence.was_brief, tracks)):
            cost = costs.ODD
        elif tracks and context.now - first.time >= FLICKER:
            cost = costs.STRAY + costs.UNLIKELY
        else:
            cost = costs.STRAY
        return Objection(cost, f"a train with no description entered {first.berth}")

    def _verdict(
        self, weighed: Weighed, signs: dict[str, Objection], firings: Sequence[Firing], going: Going
    ) -> Verdict | None:
        cost_of = weighed.costs
        train = next(iter(cost_of)).train
        # A train in a queue is stepped once those ahead of it have been set aside.
        stepping = [f.row for f in firings if f.row.source == train.berth and train.position]
        signs_passed = set(train.doubt.signs) if train.doubt else set()

        def agrees_with_table(placing: Placing) -> bool:
            if placing.kind == "stayed":
                return True
            if len(placing.ways) != 1 or placing.ways[0].row not in stepping or placing.marker:
                return False
            # Unless it passed that track before, and this is the next train.
            return signs_passed.intersection(placing.ways[0].tracks[:1]) <= placing.explains

        ranked = sorted(
            cost_of, key=lambda p: (cost_of[p], not agrees_with_table(p), len(p.berths))
        )
        best = ranked[0]
        if train.is_fixed or cost_of[best] == inf:
            return None
        rivals = {
            (p.end, agrees_with_table(p)): p
            for p in reversed(ranked)
            if cost_of[p] < cost_of[best] + costs.SURE
        }
        likely = [placing for placing in ranked if placing in rivals.values()]
        if agrees_with_table(best):
            likely = [best, *(each for each in likely if not agrees_with_table(each))]
        as_shown = next(filter(agrees_with_table, ranked), None)
        gap = going.gap_for(train)
        is_guess = not agrees_with_table(best) and self._is_guess(best, as_shown, gap)
        unexplained = best.explains - (as_shown.explains if as_shown else set())
        return Verdict(
            train,
            likely,
            is_sure=len(likely) == 1 and weighed.is_complete and not is_guess,
            as_shown=as_shown,
            has_gone=not agrees_with_table(best),
            gap=gap,
            signs={key: signs[key] for key in sorted(unexplained & signs.keys())},
            path=self._timed_path(best, gap),
        )

    def _is_guess(self, best: Placing, as_shown: Placing | None, gap: timedelta | None) -> bool:
        """True if a placing away from the table's is too weak to act on, though it has no rival."""
        if best.kind == "lost":
            return True
        # Something must point to it. To make room for another train is no reason.
        has_sign = best.kind != "went on" or best.explains or (as_shown and as_shown.has_vanished)
        if gap is None:
            return not has_sign
        if gap > SHORT_GAP or best.has_vanished or self._was_described_unseen(best.train):
            return True
        return not (has_sign or best.spot is None or (as_shown and as_shown.cost))

    def _was_described_unseen(self, train: TrackedTrain) -> bool:
        """True if a train was described during a gap, when another may have been on its track."""
        tracks = () if train.came_from else self._context.area.plan.standing.get(train.berth, ())
        traces = map(self.evidence.trace, tracks)
        return any(t.began < t.lost < train.since < t.found <= t.ended for t in traces)

    def _timed_path(self, placing: Placing, gap: timedelta | None) -> tuple[Leg, ...]:
        """Each step of a placing, timed as it was seen or else spread evenly through the gap."""
        train, now = placing.train, self._context.now
        if placing.kind == "never came":
            return (Leg(placing.berths[-1], now),)
        legs = []
        earliest = max(train.since, now - gap) if gap is not None else train.since
        for done, way in enumerate(placing.ways):
            estimate = earliest + (now - earliest) / (len(placing.ways) - done + 1)
            seen = self.evidence.time_passed(way, train)
            earliest = min(max(seen or estimate, earliest), now)
            legs.append(
                Leg(way.target, earliest.replace(microsecond=earliest.microsecond // 1000 * 1000))
            )
        return tuple(legs)


def _is_undrawn_junction(way: Way) -> bool:
    """True if a way's first track may also be a later one of other ways, which nothing lists."""
    return not way.is_drawn and bool(way.routes or way.points)
