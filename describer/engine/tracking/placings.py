"""One idea of where a train is."""

from dataclasses import dataclass, field
from typing import Literal

from describer.engine.tracking.costs import Objection
from describer.engine.tracking.nearby import TrackedTrain
from stepping_tables.plan.ways import Way

# Still in its berth; further on; never left the berth before; gone, but to nowhere known; or, of a
# marker, no train at all.
PlacingKind = Literal["stayed", "went on", "never came", "lost", "no train"]


@dataclass(slots=True, eq=False)
class Placing:
    """Where a train might be, what counts against that, and which signs of a train it explains."""

    train: TrackedTrain
    kind: PlacingKind
    # The berths that it has been in, from the one where it was placed. "" is out of the area.
    berths: tuple[str, ...]
    objections: list[Objection] = field(default_factory=list)
    # The keys of occupied tracks and of signals that went back, and "marker N" for a marker.
    explains: set[str] = field(default_factory=set)
    ways: tuple[Way, ...] = ()
    # Where it stands, if no other train can be there too: a track, or else a berth.
    spot: str | None = None
    marker: int | None = None  # it is the train that this marker has been following
    has_vanished: bool = False  # no track shows it, though one should

    @property
    def cost(self) -> int:
        return sum(objection.cost for objection in self.objections)

    @property
    def end(self) -> str | None:
        """The berth that it is in: "" if it has left the area, and None if there is none."""
        return None if self.kind in ("lost", "no train") else self.berths[-1]

    def excludes(self, other: "Placing") -> bool:
        """True if two trains could not be placed so: they would meet, or one would overtake."""
        if self.marker == other.train.occupant.train:
            return other.kind not in ("stayed", "went on")
        if other.marker == self.train.occupant.train:
            return other.excludes(self)
        is_either_gone = any(
            each.train.doubt and each.train.doubt.has_gone for each in (self, other)
        )
        if self.kind == other.kind == "stayed" and not is_either_gone:
            return False  # their descriptions are there already
        if self.spot and self.spot == other.spot:
            return True
        return self._overtakes(other) or other._overtakes(self)

    def _overtakes(self, other: "Placing") -> bool:
        if self.kind != "went on" or not other.end or not other.spot:
            return False
        start = other.train.berth
        if start not in self.berths:
            return False
        if start == self.train.berth and other.train.position > self.train.position:
            return False
        return other.end in self.berths[self.berths.index(start) :] and other.end != self.end
