"""Walks the rails of a drawing, and says which tracks and points a walk passes over."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import Final, Literal, NamedTuple

from stepping_tables.diagrams.model import Diagram, Heading, SignalPost, other_side
from stepping_tables.names import STATES

End = Literal["signal", "buffer", "edge"]
Path = tuple[Heading, ...]  # one train's headings, piece by piece

MAX_PATHS: Final = 200  # that are looked at from one place
LIES: Final = STATES["points"]
# Starts the name that is made up for a track or points that have none. Real names are in capitals.
_UNNAMED: Final = "unnamed "
_ARROWS: Final = {">": "right", "<": "left"}


class Lie(NamedTuple):
    """How one set of points must lie for a train."""

    points: str
    lie: str
    facing: bool  # they choose where the train goes
    track: str


class Run(NamedTuple):
    """The rail up to the next signal for either direction, facing points or end of the line."""

    path: Path  # without the piece that it starts from
    lies: tuple[Lie, ...]


def is_named(name: str) -> bool:
    """False for a track or points that the drawing does not name, and so nothing reports."""
    return not name.startswith(_UNNAMED)


def agree(some: Iterable[Lie], others: Iterable[Lie]) -> bool:
    """True unless some points would have to lie both ways."""
    needed = {(lie.points, lie.lie) for lie in (*some, *others)}
    return len(needed) == len({points for points, _ in needed})


class Rails:
    """A drawing's rails, and the paths along them."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.pieces = diagram.pieces
        self.posts = {Heading(post.joint, post.facing): post for post in diagram.signals.values()}
        self._posts_against = {at.reversed(): post for at, post in self.posts.items()}
        self._tracks = self._name_every_track()
        self._forks = {
            i for i, p in enumerate(self.pieces) if len(LIES) in (len(p.left), len(p.right))
        }
        self.runs_from = cache(self._runs_from)

    def track_at(self, piece: int) -> str:
        """The track that a piece is in. It is empty for a joint."""
        return self._tracks[piece]

    def tracks(self, path: Iterable[Heading]) -> tuple[str, ...]:
        names = filter(None, (self._tracks[at.piece] for at in path))
        return tuple(name for name, _ in groupby(names))

    def lies(self, path: Sequence[Heading]) -> tuple[Lie, ...]:
        """The points on a path, in order."""
        forks = self._forks
        pairs = (
            pair for pair in pairwise(path) if pair[0].piece in forks or pair[1].piece in forks
        )
        return tuple(lie for here, ahead in pairs for lie in self.lies_between(here, ahead))

    def lies_between(self, here: Heading, ahead: Heading) -> Iterator[Lie]:
        """The points that a train passes over between one piece and the next."""
        for at, leg, facing in ((here, ahead.piece, True), (ahead.reversed(), here.piece, False)):
            piece = self.pieces[at.piece]
            if len(legs := piece.beside(at.side)) == len(LIES):
                name = piece.points or f"{_UNNAMED}{at.piece}"
                yield Lie(name, LIES[legs.index(leg)], facing, self._tracks[at.piece])

    def end_of(self, path: Sequence[Heading]) -> End:
        """What a path that has gone as far as it may has come to."""
        last = path[-1]
        if self.pieces[last.piece].shape == "|":
            return "buffer"
        return "signal" if last in self.posts and len(path) > 1 else "edge"

    def edges(self) -> Iterator[Heading]:
        """Where a train could come in: each end of a line that has no buffer stop."""
        for index, piece in enumerate(self.pieces):
            if piece.shape != "|" and bool(piece.left) != bool(piece.right):
                yield Heading(index, "right" if piece.right else "left")

    def is_at_signal(self, at: Heading) -> bool:
        """True at the joint of a signal for either direction."""
        return at in self.posts or at in self._posts_against

    def onward(self, at: Heading) -> list[Heading]:
        """Where a train can go next. It never runs through a buffer stop."""
        piece = self.pieces[at.piece]
        came_from_rail = bool(piece.beside(other_side(at.side)))
        return [] if piece.shape == "|" and came_from_rail else self.diagram.onward(at)

    def plain_line(self, start: Heading, stops_at: Callable[[Heading], bool]) -> list[Heading]:
        """The path from `start` as far as the first points, or wherever it is told to stop."""
        path = {start: None}
        at = start
        while len(ahead := self.onward(at)) == 1 and ahead[0] not in path:
            if any(self.lies_between(at, ahead[0])):
                break
            path[at := ahead[0]] = None
            if stops_at(at):
                break
        return list(path)

    def back_from_end(self, path: Path) -> Path:
        """The plain line from the end of a path, back as far as the last points."""
        return tuple(self.plain_line(path[-1].reversed(), lambda _: False))

    def paths(self, start: Heading, stops_at: Callable[[Heading], bool]) -> Iterator[Path | None]:
        """Yields each path to the end of a line or a signal where it stops, the straightest first.

        It yields None for one that goes round for ever, or needs some points both ways. So a
        caller that takes only so many is never kept long.
        """
        pending: list[tuple[Path, tuple[Lie, ...], frozenset[Heading]]] = [
            ((start,), (), frozenset())
        ]
        while pending:
            path, lies, passed = pending.pop()
            at = path[-1]
            if (passed and stops_at(at)) or not (runs := self.runs_from(at)):
                yield path if agree(lies, ()) else None
            elif at in passed:
                yield None
            else:
                pending += [(path + run, lies + more, passed | {at}) for run, more in runs[::-1]]

    def signals_against(self, path: Sequence[Heading]) -> list[SignalPost]:
        """The signals for the other direction that a path passes, other than at its ends."""
        return [post for at in path[1:-1] if (post := self._posts_against.get(at))]

    def arrows(self, path: Iterable[Heading]) -> set[bool]:
        """For each track on a path that has arrows: True if one of them points the path's way."""
        with_path: dict[str, bool] = {}
        for at in path:
            if side := _ARROWS.get(self.pieces[at.piece].shape):
                track = self._tracks[at.piece]
                with_path[track] = with_path.get(track, False) or side == at.side
        return set(with_path.values())

    def _runs_from(self, start: Heading) -> list[Run]:
        runs = []
        for at in self.onward(start):
            path = {at: None}
            while not self.is_at_signal(at):
                ahead = self.onward(at)
                if len(ahead) != 1 or ahead[0] in path:  # the second is a continuous circuit
                    break
                path[at := ahead[0]] = None
            runs.append(Run(tuple(path), self.lies((start, *path))))
        return runs

    def _name_every_track(self) -> list[str]:
        """Each piece's track, with a name made up for each stretch between joints that has none."""
        tracks = ["" if piece.shape == ":" else piece.track for piece in self.pieces]
        for first in range(len(tracks)):
            spreading = [first]
            while spreading:
                piece = self.pieces[index := spreading.pop()]
                if not tracks[index] and piece.shape != ":":
                    tracks[index] = f"{_UNNAMED}{first}"
                    spreading += piece.left + piece.right
        return tracks
