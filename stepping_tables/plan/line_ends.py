"""Gives a berth to each move that ends at a buffer stop or at the edge of the drawing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from stepping_tables.diagrams.model import Heading
from stepping_tables.plan.moves import Move, WayBack
from stepping_tables.plan.rails import MAX_PATHS, Rails, agree, is_named
from stepping_tables.plan.stands import Stand, Stands


class LineEnds:
    """Decides where a description goes when its train runs past the last signal.

    At a buffer stop, that is the berth of the signal that lets the train out. If there are points
    in between, each siding has a berth of its own, so long as the points say which a train is in.
    """

    def __init__(self, rails: Rails, stands: Stands, moves: Sequence[Move]) -> None:
        self._rails = rails
        self._stands = stands
        self._arrived_at = {move.end.signal for move in moves if move.end}
        self._moves = moves

    def moves(self) -> list[Move]:
        """The moves, each with its target and any way back."""
        ways_back = {move: way for move in self._moves if (way := self.way_back(move))}
        sidings = self._sidings(ways_back)
        # A train that came into a siding some other way has the same berth, and the same way out.
        first_at = {move.path[-1]: move for move in reversed(sidings)}
        for move in self._moves:
            if move not in sidings and (first := first_at.get(move.path[-1])):
                sidings[move], ways_back[move] = sidings[first], ways_back[first]
        ended = {move: self.at_its_signal(move) for move in self._moves if move not in sidings}
        open_ended = [move for move, with_end in ended.items() if not with_end.end]
        names = {move: _end_name(move) for move in open_ended}
        targets = self._targets(open_ended, names)
        return [
            replace(move, target=sidings[move], way_back=ways_back[move])
            if move in sidings
            else replace(ended[move], target=targets.get(move, ended[move].target))
            for move in self._moves
        ]

    def way_back(self, move: Move) -> WayBack | None:
        """From a buffer stop to the last signal that the train passed from behind."""
        path = []
        for at in reversed(move.path) if move.ends_at == "buffer" else ():
            path.append(at.reversed())
            if stand := self._stands.at(path[-1]):
                return WayBack(stand, self._rails.tracks(path), self._rails.lies(path))
        return None

    def at_its_signal(self, move: Move) -> Move:
        """Ends a move to a buffer stop in its way out's berth, unless other lines lead to that."""
        way = self.way_back(move)
        if way is None or way.stand.signal in self._arrived_at or self._has_line_behind(way.stand):
            return move
        return replace(move, end=way.stand, target=way.stand.filling_order[-1], way_back=way)

    def _has_line_behind(self, stand: Stand) -> bool:
        """True if there is more than a fan of sidings behind a signal."""
        paths = self._rails.paths(stand.rear[0], lambda at: self._stands.at(at) is not None)
        ends = (self._rails.end_of(path) for path in islice(paths, MAX_PATHS) if path)
        return any(end != "buffer" for end in ends)

    def _sidings(self, ways_back: dict[Move, WayBack]) -> dict[Move, str]:
        """The berth of each move to a siding that has its own."""
        confused = set(self._confused_buffers(ways_back))
        moves = [
            move
            for move, way in ways_back.items()
            if way.named_lies and move.path[-1] not in confused
        ]
        # A siding is named after its track if it has that to itself, and is numbered otherwise.
        buffers_on = defaultdict(set)
        for move in self._moves:
            for track in move.tracks:
                buffers_on[track].add(move.path[-1])
        pieces = self._rails.pieces
        buffers = sorted({m.path[-1] for m in moves}, key=lambda at: (pieces[at.piece].y, at))
        names = {
            move: move.tracks[-1]
            if is_named(move.tracks[-1]) and len(buffers_on[move.tracks[-1]]) == 1
            else f"SDG{buffers.index(move.path[-1]) + 1}"
            for move in moves
        }
        targets = self._targets(moves, names, own_road=True)
        return {move: berth for move, berth in targets.items() if berth}

    def _confused_buffers(self, ways_back: dict[Move, WayBack]) -> Iterator[Heading]:
        """Those that no named points tell from another behind the same signal."""
        behind = defaultdict(set)
        for move, way in ways_back.items():
            behind[way.stand.signal].add((move.path[-1], way.named_lies))
        for roads in behind.values():
            for (one, lies), (other, other_lies) in combinations(roads, 2):
                if one != other and agree(lies, other_lies):
                    yield from (one, other)

    def _targets(
        self, moves: list[Move], names: dict[Move, str], *, own_road: bool = False
    ) -> dict[Move, str]:
        """For each move, the last spare berth that it passes, or else an undrawn one so named."""
        drawn = {}
        for move in moves:
            road = self._rails.back_from_end(move.path)[::-1] if own_road else move.path
            if spare := self._stands.spare_berths(road):
                drawn[move] = spare[-1]
        undrawn = self._stands.undrawn([names[move] for move in moves if move not in drawn])
        return {move: drawn.get(move) or undrawn.get(names[move], "") for move in moves}


def _end_name(move: Move) -> str:
    """What to call the berth at an end of the line that has none drawn."""
    if move.tracks and is_named(move.tracks[-1]):
        return move.tracks[-1]
    return f"{'OUT' if move.ends_at == 'edge' else 'END'}{move.source.lstrip('0')}"
