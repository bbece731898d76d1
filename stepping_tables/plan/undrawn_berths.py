"""Finds room on the panel for the berths that a drawing leaves out."""

from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile
from typing import Final

from msgspec.structs import replace

from stepping_tables.diagrams.model import BerthWindow, Diagram, Heading, Piece
from stepping_tables.plan.signalling import Signalling

_LEAST_WIDTH: Final = 6  # for a description and its brackets


def with_berths_shown(signalling: Signalling, berths: Collection[str]) -> Diagram:
    """The diagram, with a window for each of these berths that belongs to a signal or a line's end.

    It goes in the line if there is room, and otherwise beside it.
    """
    diagram = signalling.drawing.diagram
    room = _Room(diagram)
    windows = list(diagram.windows)
    for berth, (path, side) in dict(_places_for_berths(signalling)).items():
        if berth in berths and (window := room.take(berth, _last_track(signalling, path), side)):
            windows.append(window)
    return replace(
        diagram,
        windows=windows,
        width=max([diagram.width, *(window.x + window.width for window in windows)]),
        height=max([diagram.height, *(window.y + 1 for window in windows)]),
    )


def _places_for_berths(
    signalling: Signalling,
) -> Iterator[tuple[str, tuple[Sequence[Heading], int]]]:
    """Each berth's line, from its end backwards, and its signal's side: -1 above, or 1 below."""
    rails = signalling.rails
    for move in signalling.moves:
        if not move.end:
            yield move.target, (rails.back_from_end(move.path), 1)
    for stand in signalling.stands.by_signal.values():
        is_above = stand.post.y < rails.pieces[stand.post.joint].y
        yield stand.berths[0], (stand.rear[1:], -1 if is_above else 1)


def _last_track(signalling: Signalling, path: Sequence[Heading]) -> list[int]:
    """The pieces of a path as far as its first joint."""
    return list(takewhile(signalling.rails.track_at, (at.piece for at in path)))


class _Room:
    """The spots of a diagram, and which of them are taken."""

    def __init__(self, diagram: Diagram) -> None:
        self._pieces = diagram.pieces
        self._rails = {(piece.x, piece.y) for piece in diagram.pieces}
        self._written: set[tuple[int, int]] = set()
        for text in diagram.lettering:
            self._written.update(_spots(text.x, text.y, len(text.text)))
        for window in diagram.windows:
            self._written.update(_spots(window.x, window.y, window.width))
        for post in diagram.signals.values():
            left = post.x - len(post.name) if post.facing == "right" else post.x
            self._written.update(_spots(left, post.y, len(post.name) + 1))

    def take(self, berth: str, track: list[int], side: int) -> BerthWindow | None:
        """Makes a window as near as it can to the first of these pieces."""
        width = max(len(berth) + 2, _LEAST_WIDTH)
        pieces = [self._pieces[index] for index in track]
        for x, y in self._places(pieces, width, side):
            if self._written.isdisjoint(spots := _spots(x, y, width)):
                self._written.update(spots)
                return BerthWindow(x, y, width, berth, piece=track[0])
        return None

    def _places(self, pieces: list[Piece], width: int, side: int) -> Iterator[tuple[int, int]]:
        """Where a window could start: on plain level track, and then on blank space near it."""
        level = [p for p in pieces if p.shape == "-" and not (p.points or p.crosses)]
        plain = {(piece.x, piece.y) for piece in level}
        starts = [(x, p.y) for p in pieces for x in (p.x, p.x - width + 1)]
        if pieces and pieces[-1].x < pieces[0].x:  # so that it lies along the track
            starts = [(x, p.y) for p in pieces for x in (p.x - width + 1, p.x)]
        yield from (start for start in starts if plain.issuperset(_spots(*start, width)))
        for rows in (side, -side, 2 * side, -2 * side):
            for x, y in starts:
                if min(x, y + rows) >= 0 and self._rails.isdisjoint(_spots(x, y + rows, width)):
                    yield x, y + rows


def _spots(x: int, y: int, width: int) -> list[tuple[int, int]]:
    return [(column, y) for column in range(x, x + width)]
