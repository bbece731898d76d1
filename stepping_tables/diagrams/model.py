"""A compiled diagram. Positions are columns and rows of the panel, from 0 at the top left."""

from collections.abc import Callable, Iterator
from typing import Literal

from msgspec import Struct

Side = Literal["left", "right"]


class Piece(Struct, omit_defaults=True):
    """One character of track. Every link leads left or right, so trains never turn round."""

    x: int
    y: int
    shape: Literal["-", "/", "\\", ":", "|", "<", ">", "@"]
    track: str = ""  # empty where no track circuit is named
    # Indexes of the pieces on each side. Points have two on one side: normal, then reverse.
    left: list[int] = []
    right: list[int] = []
    points: str = ""
    # The lies that put this piece in the path of a train, as (points, lie).
    needs: list[tuple[str, str]] = []

    def beside(self, side: Side) -> list[int]:
        return self.right if side == "right" else self.left


class BerthWindow(Struct):
    x: int
    y: int
    width: int
    berth: str
    position: int = 1


class SignalPost(Struct):
    x: int
    y: int
    name: str
    facing: Side
    joint: int  # the piece that it stands at


class Lettering(Struct):
    x: int
    y: int
    text: str
    role: Literal["label", "platform", "track", "points"]


class RouteLine(Struct):
    signal: str
    # Empty if the route is to be traced from its signal over the points as they lie.
    pieces: list[int] = []


class Diagram(Struct):
    width: int = 0
    height: int = 0
    pieces: list[Piece] = []
    windows: list[BerthWindow] = []
    signals: dict[str, SignalPost] = {}
    lettering: list[Lettering] = []
    routes: dict[str, RouteLine] = {}

    def inputs(self) -> Iterator[tuple[str, str]]:
        for piece in self.pieces:
            if piece.track:
                yield "track", piece.track
            if piece.points:
                yield "points", piece.points
        yield from (("signal", name) for name in self.signals)
        yield from (("route", name) for name in self.routes)

    def trace(self, signal: SignalPost, lie_of: Callable[[str], str]) -> Iterator[int]:
        """The pieces from a signal to the next that faces the same way, as the points lie."""
        ends = {post.joint for post in self.signals.values() if post.facing == signal.facing}
        at = signal.joint
        for _ in self.pieces:  # a continuous circuit has no end
            piece = self.pieces[at]
            ahead = piece.beside(signal.facing)
            if len(ahead) > 1:
                lie = lie_of(piece.points)
                ahead = ahead[:1] if lie == "normal" else ahead[1:] if lie == "reverse" else []
            if not ahead or (at := ahead[0]) in ends:
                return
            yield at


def other_side(side: Side) -> Side:
    return "left" if side == "right" else "right"


def entry_signal(route: str, signals: set[str]) -> str | None:
    """A route is named after the signal that it starts from: 210B(M) from 210, but not from 21."""
    starts = (route[:n] for n in range(len(route), 0, -1) if not route[n : n + 1].isdigit())
    return next(
        (name for start in starts for name in (start, start.lstrip("0")) if name in signals), None
    )
