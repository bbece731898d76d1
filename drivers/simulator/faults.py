"""The things that can be made to go wrong."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Faults:
    """The chance of each kind of fault, from 0 to 1."""

    # For each track that a train enters: detection is lost for under 2.5 s.
    bobbing: float = 0
    # For each track that a train leaves: it goes on showing occupied for some minutes.
    failed_track: float = 0
    # For each train: it arrives with no description.
    undescribed: float = 0
    # For each route: news that it is set comes up to 40 s late, perhaps after the train has gone.
    late_route: float = 0
    # For each train: it reaches the area up to 12 minutes late.
    late_train: float = 0
