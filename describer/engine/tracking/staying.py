"""The placings of a train that has not gone on: it is in its berth, or never came to it."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.sightings import NEVER
from describer.engine.tracking import costs
from describer.engine.tracking.costs import Objection
from describer.engine.tracking.evidence import FLICKER, Evidence
from describer.engine.tracking.nearby import TrackedTrain
from describer.engine.tracking.placings import Placing
from stepping_tables.plan.ways import Way

# A marker made by a brief occupation, which nothing else bears out, is kept for this long.
MARKER_KEPT: Final = timedelta(minutes=2)
# How long a train may take to run up behind another in a permissive platform.
_RUNNING_IN: Final = timedelta(seconds=60)


class Staying:
    """Works out what the evidence says for and against a train's not having gone on."""

    def __init__(self, context: EngineContext, evidence: Evidence) -> None:
        self._context = context
        self._evidence = evidence
        self._plan = context.area.plan

    def placings(self, train: TrackedTrain, junctions: Collection[str]) -> Iterator[Placing]:
        """`junctions` are the occupied tracks nearby that may be on ways which do not list them."""
        if train.position > 1:
            # It may be on the entry's track, if those ahead of it have gone.
            on = set(filter(self._evidence.is_occupied, self._plan.standing.get(train.berth, ())))
            spot = f"{train.berth} {train.position}"
            yield Placing(train, "stayed", (train.berth,), explains=on, spot=spot)
            return
        arrivals = self._plan.arrivals.get(train.berth, ())
        ways = [way for way in arrivals if way.source == train.came_from] or arrivals
        if not ways:
            yield from self._stayed(train, None, ())
        for way in ways:
            yield from self._stayed(train, way, junctions)
            if train.came_from and not train.is_fixed and self._may_be_false_step(train, way):
                yield self._never_came(train, way)
            elif way.tracks and self._is_unproven(train) and self._was_brief_before(train, way):
                words = f"{way.tracks[0]} was occupied with no train"
                flicker = Objection(costs.UNLIKELY, words, way.tracks[0])
                yield Placing(train, "no train", (train.berth,), [flicker])

    def spot(self, berth: str) -> str | None:
        """What stands for the place of a berth's train. None if it may have left the area."""
        definition = self._context.area.berths.get(berth)
        if definition is None or definition.shows_departed or berth not in self._plan.ways_from:
            return None
        return berth if berth in self._plan.permissive else min(self._plan.same_place[berth])

    def spot_on_arrival(self, berth: str) -> str | None:
        """The same for a train that is not yet shown there, for which an entry always has room."""
        definition = self._context.area.berths.get(berth)
        return None if definition and definition.role == "entry" else self.spot(berth)

    def occupied_tracks(self, berth: str) -> set[str]:
        """Those of a berth's section, by whichever way."""
        return set(filter(self._evidence.is_occupied, self._plan.tracks_of(berth)))

    def _stayed(
        self, train: TrackedTrain, way: Way | None, junctions: Collection[str]
    ) -> Iterator[Placing]:
        evidence = self._evidence
        standing = self._plan.standing.get(train.berth, ())
        section = list(dict.fromkeys((*(way.tracks if way else ()), *standing)))
        shown = [key for key in section if self._has_shown_since_step(key, train, way)]
        is_whole = way.is_whole if way else train.berth in self._plan.whole_entries
        placing = Placing(train, "stayed", (train.berth,), spot=self.spot(train.berth))
        placing.explains = set(filter(evidence.is_occupied, standing)) | self._under(train, shown)
        if not placing.explains.intersection((*standing, *shown[-1:])) and placing.spot:
            self._object_to_absence(placing, way, section, shown if is_whole else [])
        if way and train.came_from:
            placing.explains |= self._rear(placing, way, shown)
            placing.explains |= {key for key in junctions if self._may_be_on(key, train, way)}
            placing.objections += self._against_step(train, way)
        placing.objections = placing.objections or self._against_missed_clearing(train)
        has_come_back = shown and evidence.has_come_back(shown[-1], train)
        if not has_come_back or (way and self._plan.leaves_back_over(way, shown[-1])):
            yield placing
            return
        if not is_whole:  # it ran on out of sight, and that is another train
            yield replace(placing, explains=placing.explains - {shown[-1]})
        words = f"{shown[-1]} cleared, and is occupied again"
        cost = 0 if evidence.had_power_cut(shown[-1], train.berth) else costs.MISSED
        came_back = Objection(cost, words)
        yield replace(placing, objections=[*placing.objections, came_back])

    def _has_shown_since_step(self, key: str, train: TrackedTrain, way: Way | None) -> bool:
        """A way may come back to the track that it started from, where the train only was."""
        evidence = self._evidence
        is_met_again = (
            way and key in way.tracks[1:] and key in self._plan.standing.get(way.source, ())
        )
        is_from_before = is_met_again and evidence.trace(key).began < train.since
        return evidence.has_shown(key, train) and not is_from_before

    def _under(self, train: TrackedTrain, shown: list[str]) -> set[str]:
        """The tracks that a train is on. One that is occupied anew behind its front has another."""
        if not shown:
            return set()
        evidence = self._evidence
        latest = max(evidence.trace(shown[-1]).began, train.since)
        if train.came_from and train.berth in self._plan.permissive:
            latest = max(latest, train.since + _RUNNING_IN)
        return {k for k in shown if evidence.is_occupied(k) and evidence.trace(k).began <= latest}

    def _rear(self, placing: Placing, way: Way, shown: list[str]) -> set[str]:
        """The tracks behind its signal that it may be on, unless it has cleared one beyond."""
        has_cleared = [key for key in shown if not self._evidence.is_occupied(key)]
        if has_cleared and not (placing.has_vanished and has_cleared == shown[-1:]):
            return set()
        return self._occupied_since_before(placing.train, way)

    def _occupied_since_before(self, train: TrackedTrain, way: Way) -> set[str]:
        """The tracks of the berth that a train came from that have not cleared since it stepped."""
        behind = self.occupied_tracks(way.source)
        return {key for key in behind if self._evidence.trace(key).began <= train.since}

    def _may_be_on(self, key: str, train: TrackedTrain, way: Way) -> bool:
        """True if a track could be a later one of an undrawn way that the train is still taking."""
        evidence = self._evidence
        began = evidence.trace(key).began
        if way.is_drawn or not (way.routes or way.points) or began < train.since:
            return False
        if any(
            other.source in self._plan.same_place[train.berth]
            for other in self._plan.ways_onto[key]
        ):
            return began <= train.since + _RUNNING_IN and any(map(evidence.is_occupied, way.tracks))
        is_set = any(evidence.state(route) == "set" for route in way.routes)
        return is_set or any(evidence.is_occupied(first) for first in way.tracks)

    def _object_to_absence(
        self, placing: Placing, way: Way | None, section: list[str], shown: list[str]
    ) -> None:
        """Objects to an unseen train, if tracks have `shown` it or its signal has cleared."""
        evidence, train = self._evidence, placing.train
        if any(evidence.state(key) == "unknown" for key in section):
            return
        if shown:
            placing.has_vanished = True
            unshown = section[section.index(shown[-1]) + 1 :]
            words = f"{unshown[0]} did not show it" if unshown else f"{shown[-1]} cleared"
            placing.objections.append(Objection(costs.MISSED, words, (unshown or shown[-1:])[0]))
        elif way and way.signal and train.came_from and self._plan.guards_only(way):
            signal = evidence.trace(way.signal)
            if evidence.state(way.signal) == "off" and signal.began > train.since:
                words = f"{way.signal} cleared behind it"
                placing.objections.append(Objection(costs.MISSED, words))

    def _against_step(self, train: TrackedTrain, way: Way) -> list[Objection]:
        """Objects to a step that a brief occupation made, if nothing has borne it out."""
        evidence = self._evidence
        if not (self._has_flickered(train, way) and evidence.was_brief(way.tracks[0])):
            return []
        signal = way.signal or ""
        stayed_off = evidence.state(signal) == "off" and evidence.trace(signal).ended < train.since
        if stayed_off and (way.is_drawn or train.is_marker or self._is_protected(way.source)):
            return [Objection(costs.ODD + costs.UNLIKELY, f"{signal} did not go back")]
        if self._is_unproven(train) and self._context.now - train.since >= MARKER_KEPT:
            return [Objection(costs.MISSED, "nothing more was seen")]
        return []

    def _against_missed_clearing(self, train: TrackedTrain) -> list[Objection]:
        """Objects if the tracks that a row waits for were found clear, and not seen to clear."""
        evidence = self._evidence
        return [
            Objection(costs.MISSED, f"{key} cleared")
            for way in self._plan.ways_from.get(train.berth, ())
            if not way.routes and all(evidence.state(key) == "clear" for key in way.clears)
            for key in way.clears
            if train.since <= evidence.trace(key).ended == evidence.trace(key).found
        ][:1]

    def _is_protected(self, berth: str) -> bool:
        """True if the signal behind a berth was seen to go back, and is still on."""
        ways = self._plan.arrivals.get(berth, ())
        traces = [self._evidence.trace(way.signal) for way in ways if way.signal]
        return any(trace.state == "on" and trace.ended > trace.found for trace in traces)

    def _is_unproven(self, train: TrackedTrain) -> bool:
        """True of a marker that has made just one step, and stands in for no description."""
        number = train.occupant.train
        legs = self._context.memory.sightings.markers.get(number, ())
        if not train.is_marker or not legs or legs[0].berth != train.came_from:
            return False
        doubts = self._context.state.doubts.values()
        return not any(doubt.marker == number and doubt.is_sure for doubt in doubts)

    def _may_be_false_step(self, train: TrackedTrain, way: Way) -> bool:
        """True if its track flickered, or never showed the train, which is seen behind again."""
        if self._has_flickered(train, way):
            return True
        is_seen_behind = bool(
            self.occupied_tracks(way.source) & set(self._plan.standing.get(way.source, ()))
        )
        is_unshown = self._is_empty(train, way) and not self._evidence.has_shown(
            way.tracks[0], train
        )
        return is_unshown and is_seen_behind

    def _has_flickered(self, train: TrackedTrain, way: Way) -> bool:
        """True if the occupation that stepped a train is over, and no track beyond has shown it."""
        if not self._is_empty(train, way):
            return False
        trace = self._evidence.trace(way.tracks[0])
        is_from_gap = trace.lost != NEVER and trace.began <= trace.found
        return trace.began <= train.since <= trace.ended and not is_from_gap

    def _was_brief_before(self, train: TrackedTrain, way: Way) -> bool:
        """True if the track that stepped a train soon cleared, and is now occupied by another."""
        evidence, first = self._evidence, way.tracks[0]
        is_soon = evidence.trace(first).ended - train.since <= FLICKER
        return not way.is_whole and is_soon and evidence.has_come_back(first, train)

    def _is_empty(self, train: TrackedTrain, way: Way) -> bool:
        if not way.tracks:
            return False
        evidence, (first, *rest) = self._evidence, way.tracks
        if evidence.state(first) != "clear" or evidence.is_unwatched(first, train):
            return False
        return not any(evidence.has_become_occupied(key, way, train) for key in rest)

    def _never_came(self, train: TrackedTrain, way: Way) -> Placing:
        """The placing in which the train's last step was made by a track with no train on it."""
        evidence, first = self._evidence, way.tracks[0]
        has_flickered = self._has_flickered(train, way)
        is_brief = not has_flickered or evidence.was_brief(first)
        words = f"{first} was occupied with no train" if has_flickered else "it is still seen there"
        is_marker = self._is_unproven(train)
        if is_marker:
            cost = costs.UNLIKELY if is_brief else costs.ODD
        else:
            cost = costs.ODD if is_brief else costs.LOST
        objections = [Objection(cost, words, first if has_flickered else None)]
        # A train that passes drops its signal and its route, and clears the track that it was on.
        behind = (
            self._occupied_since_before(train, way)
            if has_flickered
            else self.occupied_tracks(way.source)
        )
        dropped = [
            key for key in (way.signal, *way.routes) if key and self._has_dropped(key, train)
        ]
        objections += [Objection(costs.ODD, f"{key} went back") for key in dropped[:1]]
        standing = self._plan.standing.get(way.source, ())
        left = [key for key in standing if not behind and self._has_dropped(key, train)]
        objections += [Objection(costs.MISSED, f"{key} cleared") for key in left[:1]]
        if is_marker:
            return Placing(train, "no train", (train.berth,), objections)
        berths = (train.berth, way.source)
        return Placing(
            train, "never came", berths, objections, behind, spot=self.spot_on_arrival(way.source)
        )

    def _has_dropped(self, key: str, train: TrackedTrain) -> bool:
        """True if an input has come to rest at about the time of a train's step, or since."""
        trace = self._evidence.trace(key)
        return trace.ended >= trace.began and train.since - trace.ended <= FLICKER
