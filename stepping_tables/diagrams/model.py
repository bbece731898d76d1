"""A compiled diagram. Positions are columns and rows of the panel, from 0 at the top left."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from msgspec import Struct

Side = Literal["left", "right"]
# Level track, two slopes, a joint, a buffer stop, two arrows, and a connector to elsewhere.
Shape = Literal["-", "/", "\\", ":", "|", "<", ">", "@"]


class Piece(Struct, omit_defaults=True):
    """One character of track. Where lines cross, each has its own pieces at the same spot."""

    x: int
    y: int
    shape: Shape
    track: str = ""  # empty where no track circuit is named
    # Indexes of the pieces on each side. Points have two on one side: normal, then reverse.
    left: list[int] = []
    right: list[int] = []
    points: str = ""
    # The lies that put this piece in the path of a train, as (points, lie).
    needs: list[tuple[str, str]] = []
    # The pieces of the other line at a diamond or a slip, which two trains cannot use at once.
    crosses: list[int] = []
    # It is one of two line ends that are joined on the same side, as in a reversing loop.
    turns: bool = False

    def beside(self, side: Side) -> list[int]:
        """The indexes of the pieces that this one leads to on one side."""
        return self.right if side == "right" else self.left


class Heading(NamedTuple):
    """A piece of track, and the way that a train is going over it."""

    piece: int
    side: Side

    def reversed(self) -> "Heading":
        return Heading(self.piece, other_side(self.side))


class BerthWindow(Struct):
    """Where a berth's description is shown."""

    x: int
    y: int
    width: int
    berth: str
    position: int = 1  # 2 and 3 show the trains queued behind the one in an entry
    piece: int | None = None  # the track that it is on, if the drawing left it out


class SignalPost(Struct):
    """Where a signal is shown. It faces the way that the trains it controls are going."""

    x: int
    y: int
    name: str
    facing: Side
    joint: int  # the piece that it stands at
    is_board: bool = False  # a stop board, or a signal that nothing reports


class Lettering(Struct):
    """Fixed text. Its role decides how the panel colours it."""

    x: int
    y: int
    text: str
    role: Literal["label", "platform", "track", "points"]


class RouteLine(Struct):
    """The track that lights up when a route is set."""

    signal: str  # the one that it starts from
    # Empty if the route is to be traced from its signal over the points as they lie.
    pieces: list[int] = []


class Diagram(Struct):
    """All that a panel draws. Signals and routes are keyed by name."""

    width: int = 0
    height: int = 0
    pieces: list[Piece] = []
    windows: list[BerthWindow] = []
    signals: dict[str, SignalPost] = {}
    lettering: list[Lettering] = []
    routes: dict[str, RouteLine] = {}

    def inputs(self) -> Iterator[tuple[str, str]]:
        """Yields the kind and name of each input that is drawn, some more than once."""
        for piece in self.pieces:
            if piece.track:
                yield "track", piece.track
            if piece.points:
                yield "points", piece.points
        yield from (("signal", name) for name, post in self.signals.items() if not post.is_board)
        yield from (("route", name) for name in self.routes)

    def onward(self, at: Heading) -> list[Heading]:
        """Where a train can go next. At facing points there are two: normal, then reverse."""
        piece = self.pieces[at.piece]
        turned = other_side(at.side)
        return [
            Heading(index, turned if piece.turns and self.pieces[index].turns else at.side)
            for index in piece.beside(at.side)
        ]

    def pieces_under_berths(self) -> dict[str, int]:
        """The piece of track under each berth that is in a line."""
        piece_at = {(piece.x, piece.y): index for index, piece in enumerate(self.pieces)}
        under = (
            (window.berth, piece_at.get((window.x, window.y), window.piece))
            for window in self.windows
            if window.position == 1
        )
        return {berth: piece for berth, piece in under if piece is not None}

    def trace(self, signal: SignalPost, lie_of: Callable[[str], str]) -> Iterator[int]:
        """Yields the pieces from a signal to the next that faces the same way, as the points lie.

        It stops short at facing points that are not detected either way.
        """
        ends = {(post.joint, post.facing) for post in self.signals.values()}
        at = Heading(signal.joint, signal.facing)
        for _ in range(2 * len(self.pieces)):  # a continuous circuit has no end
            ahead = self.onward(at)
            if len(ahead) > 1:
                legs = {"normal": ahead[:1], "reverse": ahead[1:]}
                ahead = legs.get(lie_of(self.pieces[at.piece].points), [])
            if not ahead or ahead[0] in ends:
                return
            at = ahead[0]
            yield at.piece


def other_side(side: Side) -> Side:
    return "left" if side == "right" else "right"


def entry_signal(route: str, signals: set[str]) -> str | None:
    """Finds the signal that a route starts from, which is the longest that its name begins with.

    Route 210B(M) starts from signal 210, but not from 21.
    """
    for length in range(len(route), 0, -1):
        if route[length : length + 1].isdigit():
            continue
        start = route[:length]
        for name in (start, start.lstrip("0")):
            if name in signals:
                return name
    return None
