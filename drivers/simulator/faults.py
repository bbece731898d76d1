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

    # The rest damage only what the describer hears. The trains run just as they would have.
    # For each track that a train enters: it never shows the train.
    dead_track: float = 0
    # For each track that a train enters: detection is lost for 4 to 12 s.
    long_bob: float = 0
    # For each track that a train leaves: it later shows occupied for up to 6 s, with no train.
    flicker: float = 0
    # For each route: it is never reported set.
    lost_route: float = 0
    # For each movement of points: they are not detected for 20 to 60 s.
    undetected_points: float = 0
    # For each half hour: every track shows clear for 5 to 30 s.
    power_cut: float = 0
    # For each half hour: every input is unknown for 20 to 60 s.
    feed_gap: float = 0
