"""What it costs to suppose that an indication is wrong. Only their relative sizes matter."""

from typing import Final, NamedTuple

# A track is occupied with no train on it, or a train has gone where its signal or its row forbade.
STRAY: Final = 5
FORBIDDEN: Final = 5
# A track has not shown a train that was on it, or a route was never reported.
MISSED: Final = 4
# A signal has gone back for no train or stayed off behind one, or a track has flickered.
ODD: Final = 2
# Nothing says otherwise, but it would have had to be quick.
UNLIKELY: Final = 1
# A train is somewhere that no way leads to.
LOST: Final = 6
# It has gone over points that are detected the other way.
AGAINST_POINTS: Final = 8

# A train's place is sure when every other would cost at least this much more.
SURE: Final = 2


class Objection(NamedTuple):
    """Something seen that counts against a placing, in words for the signaller."""

    cost: int
    words: str
    faulty_track: str | None = None  # the one to blame, if the placing is right
