"""The length of a train on the track: which tracks it is on, and when it clears each."""

from collections import deque
from typing import Final, NamedTuple

import simpy

from drivers.simulator.interlocking import Interlocking, Process

_ROUNDING_METRES: Final = 0.001


class _OccupiedTrack(NamedTuple):
    """A track that is under the train."""

    name: str
    clear_at_metres: float  # how far the train will have run when its rear leaves the track


class TrainBody:
    """Occupies and clears tracks as one train moves."""

    def __init__(
        self, number: int, metres: float, clock: simpy.Environment, interlocking: Interlocking
    ) -> None:
        self._number = number
        self.metres = metres
        self._clock = clock
        self._interlocking = interlocking
        self._metres_run = 0.0
        self._tracks: deque[_OccupiedTrack] = deque()  # rearmost first

    def enter(self, track: str, metres_ahead: float) -> None:
        """Puts the front of the train on a track, with so far to go to its end."""
        self._interlocking.enter(track, self._number)
        self._tracks.append(_OccupiedTrack(track, self._metres_run + metres_ahead + self.metres))

    def run(self, metres: float, speed: float) -> Process:
        """Moves the train forward, clearing each track as its rear leaves it."""
        end = self._metres_run + metres
        while self._tracks and self._tracks[0].clear_at_metres <= end + _ROUNDING_METRES:
            track, clear_at = self._tracks.popleft()
            yield self._clock.timeout(max(clear_at - self._metres_run, 0) / speed)
            self._metres_run = clear_at
            self._interlocking.leave(track, self._number)
        yield self._clock.timeout(max(end - self._metres_run, 0) / speed)
        self._metres_run = end

    def turn(self) -> None:
        """Changes ends. The train is then wholly on its last track, and at the far end of it."""
        self._leave_all_but(1)
        self._tracks[0] = self._tracks[0]._replace(clear_at_metres=self._metres_run + self.metres)

    def lift(self) -> Process:
        yield from self._interlocking.blank(track.name for track in self._tracks)
        self._leave_all_but(0)

    def _leave_all_but(self, count: int) -> None:
        while len(self._tracks) > count:
            self._interlocking.leave(self._tracks.popleft().name, self._number)
