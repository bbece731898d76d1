"""Gathers the trains that are near some berths on the plan, as the tracker believes them to be."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.sightings import NEVER
from describer.messages.records import Doubted, Occupant
from stepping_tables.names import MARKER

# Of the trains in doubt that were last in one berth and are shown nowhere, the latest are followed.
_UNSHOWN: Final = 2


@dataclass(frozen=True, slots=True, eq=False)
class TrackedTrain:
    """A train, and the berth that it is taken to have been in at a time."""

    occupant: Occupant
    berth: str
    since: datetime
    came_from: str = ""  # the berth before, if it came by a step
    position: int = 1  # in an entry's queue. 0 is ahead of the train that is shown in the berth
    doubt: Doubted | None = None
    # It accounts for the tracks that it is on, but is not the tracker's to move or to doubt.
    is_fixed: bool = False

    @property
    def is_marker(self) -> bool:
        return self.occupant.description == MARKER


class NearbyTrains:
    """Finds trains by walking the plan, so the work does not grow with the area."""

    def __init__(self, context: EngineContext) -> None:
        self._context = context
        self._state = context.state
        self._sightings = context.memory.sightings

    def berths_around(self, berths: Iterable[str], steps: int) -> list[str]:
        """These berths, and those within a number of steps of them."""
        plan = self._context.area.plan
        found = dict.fromkeys(berths)
        edge = list(found)
        for _ in range(steps):
            around = dict.fromkeys(other for berth in edge for other in plan.neighbours(berth))
            edge = [berth for berth in around if berth not in found]
            found.update(around)
        return list(found)

    def trains_in(self, berths: Iterable[str], queued: int, *, fixed: bool) -> list[TrackedTrain]:
        """The trains in these berths, with up to `queued` of those behind each entry."""
        wanted = dict.fromkeys(berths)
        by_berth = defaultdict(list)
        for train in self._unshown_trains():
            by_berth[train.berth].append(train)
        unshown = [train for berth in wanted for train in by_berth.get(berth, [])[-_UNSHOWN:]]
        shown = [train for berth in wanted for train in self._shown_in(berth, queued, fixed)]
        return unshown + shown

    def doubted_berths(self) -> Iterator[str]:
        """The berths in which new evidence could change a doubt. A marker is followed as itself."""
        for doubt in self._state.doubts.values():
            if doubt.is_sure and doubt.marker is None and self.is_followed(doubt):
                yield doubt.path[-1].berth
            elif not doubt.is_sure and (
                self._state.place_of(doubt.train) or self.is_followed(doubt)
            ):
                yield from doubt.berths

    def is_followed(self, doubt: Doubted) -> bool:
        """False once another train has stepped out of the berth that this one was last put in.

        What is seen there after that may be the other train's doing.
        """
        if doubt.is_sure and not doubt.path:
            return False
        berth = doubt.path[-1].berth if doubt.is_sure else doubt.berth
        place = self._context.area.plan.same_place.get(berth, ())
        return all(self._sightings.left_at.get(each, NEVER) <= doubt.since for each in place)

    def _shown_in(self, berth: str, queued: int, fixed: bool) -> Iterator[TrackedTrain]:
        state, sightings = self._state, self._sightings
        if berth not in state.berths:
            return
        since = max(state.filled_at[berth], sightings.vouched_at.get(berth, NEVER))
        for position, occupant in enumerate(state.approaching(berth)[: queued + 1], 1):
            doubt = None if occupant.copy else state.doubts.get(occupant.train)
            if doubt and doubt.is_sure:
                continue  # its train is elsewhere
            came_from = sightings.came_from.get(berth, "") if position == 1 else ""
            is_fixed = fixed or occupant.copy or state.is_held(berth)
            start = min(since, doubt.since) if doubt and doubt.berth == berth else since
            yield TrackedTrain(occupant, berth, start, came_from, position, doubt, is_fixed)

    def _unshown_trains(self) -> Iterator[TrackedTrain]:
        """The trains in doubt that are not where any description or marker is shown."""
        for doubt in self._state.doubts.values():
            if not self.is_followed(doubt):
                continue
            if doubt.is_sure and doubt.marker is None and doubt.path[-1].berth:
                *_, came_from, berth = doubt.berth, *(leg.berth for leg in doubt.path)
                yield TrackedTrain(doubt.occupant, berth, doubt.since, came_from, 0, doubt)
            elif not doubt.is_sure and self._state.place_of(doubt.train) is None:
                yield TrackedTrain(doubt.occupant, doubt.berth, doubt.since, "", 0, doubt)
