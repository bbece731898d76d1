"""Follows the rails of a drawing from berth to berth, to find all that a way passes."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Final, NamedTuple

from stepping_tables.diagrams.model import Diagram, Side, other_side
from stepping_tables.names import key_of
from stepping_tables.plan.ways import Way
from stepping_tables.steps.conditions import Test

# These bound the search for a row's path. Berths for the other direction lie along it too.
_MAX_BERTHS_PASSED: Final = 8
_MAX_FORKS: Final = 200
_MAX_PATHS: Final = 4

_LIES: Final = ("normal", "reverse")


class DrawnWay(NamedTuple):
    """A way, with the tracks that a train is on before it steps. "" is rail with no track."""

    way: Way
    before_step: tuple[str, ...]


class _Path(NamedTuple):
    """The pieces of rail from one berth to another, and the direction of travel."""

    pieces: list[int]
    side: Side


class DrawnWays:
    """Finds, in one drawing, the paths that the rows of a table stand for."""

    def __init__(self, diagram: Diagram) -> None:
        self._pieces = diagram.pieces
        at = {(piece.x, piece.y): index for index, piece in enumerate(diagram.pieces)}
        # Berth -> the piece of rail under it, for those that are drawn in the line.
        self._under = {
            window.berth: at[window.x, window.y]
            for window in diagram.windows
            if window.position == 1 and (window.x, window.y) in at
        }
        self._berth_pieces = set(self._under.values())
        self._signals = {(post.joint, post.facing): name for name, post in diagram.signals.items()}

    def track_under(self, berth: str) -> str:
        """The key of the track that a berth is drawn on, or "" if there is none."""
        return self._track(self._under[berth]) if berth in self._under else ""

    def complete(self, way: Way) -> list[DrawnWay]:
        """The way as it is drawn, once for each path that fits it. Empty if none does."""
        if way.clears or way.is_ripple or not {way.source, way.target} <= self._under.keys():
            return []
        paths = sorted(self._paths(way.source, way.target), key=lambda path: len(path.pieces))
        fitting = (self._along(way, path) for path in paths)
        return [drawn for drawn in fitting if drawn][:_MAX_PATHS]

    def _paths(self, source: str, target: str) -> Iterator[_Path]:
        """Each path between two berths that needs no reversal."""
        start, end = self._under[source], self._under[target]
        pending = deque([_Path([start], "right"), _Path([start], "left")])
        for _ in range(_MAX_FORKS):
            if not pending:
                return
            path = pending.popleft()
            legs = self._run_on(path, end)
            if path.pieces[-1] == end:
                yield path
            pending += [_Path([*path.pieces, leg], path.side) for leg in legs]

    def _run_on(self, path: _Path, end: int) -> list[int]:
        """Lengthens a path as far as `end` or the next facing points, and gives their legs."""
        pieces, side = path
        berths_passed = sum(index in self._berth_pieces for index in pieces)
        while pieces[-1] != end and berths_passed <= _MAX_BERTHS_PASSED:
            ahead = self._pieces[pieces[-1]].beside(side)
            if len(ahead) != 1:
                return ahead
            if len(pieces) > len(self._pieces):
                break  # a continuous circuit
            pieces.append(ahead[0])
            berths_passed += ahead[0] in self._berth_pieces
        return []

    def _along(self, way: Way, path: _Path) -> DrawnWay | None:
        """The way as it is over one path. None if the row could not be meant for that path."""
        onward, ends_safely = self._onward(path.pieces[-1], path.side)
        pieces = path.pieces + onward
        signals = [self._signal_at(index, path.side) for index in pieces]
        tracks = [None if self._pieces[at].shape == ":" else self._track(at) for at in pieces]
        marks, mark = (tracks, way.tracks[0]) if way.tracks else (signals, way.signal)
        if mark not in marks[1:] or marks[0] == mark:
            return None
        step = marks.index(mark)
        points = tuple(self._lies(path))
        if any(a.key == b.key and a.state != b.state for a in points for b in way.points):
            return None
        beyond = tuple(dict.fromkeys(key for key in tracks[step:] if key is not None))
        passed = [signal for signal in signals[: step + 1] if signal]
        drawn = replace(
            way,
            signal=way.signal if way.needs_signal or not passed else passed[-1],
            tracks=tuple(filter(None, beyond)),
            is_drawn=True,
            is_whole=ends_safely and all(beyond),
            points=tuple(dict.fromkeys((*way.points, *points))),
        )
        before = tuple(dict.fromkeys(key for key in tracks[:step] if key is not None))
        return DrawnWay(drawn, before)

    def _onward(self, start: int, side: Side) -> tuple[list[int], bool]:
        """The pieces from a berth to the end of its track circuit.

        With them, whether anything lies beyond: false at the edge of the drawing.
        """
        pieces: list[int] = []
        at = start
        while len(ahead := self._pieces[at].beside(side)) == 1 and ahead[0] != start:
            at = ahead[0]
            if self._pieces[at].shape in ":|":
                return pieces, True
            pieces.append(at)
        return pieces, bool(ahead)

    def _lies(self, path: _Path) -> Iterator[Test]:
        """How each set of named points on a path must lie, whether facing or trailing."""
        for behind, ahead in zip(path.pieces, path.pieces[1:], strict=False):
            for at, leg, side in (
                (behind, ahead, path.side),
                (ahead, behind, other_side(path.side)),
            ):
                piece = self._pieces[at]
                if piece.points and len(piece.beside(side)) == len(_LIES):
                    yield Test("points", piece.points, _LIES[piece.beside(side).index(leg)])

    def _track(self, index: int) -> str:
        track = self._pieces[index].track
        return key_of("track", track) if track else ""

    def _signal_at(self, index: int, side: Side) -> str | None:
        name = self._signals.get((index, side))
        return key_of("signal", name) if name else None
