"""Every move that a drawing lets a train make, worked out with no help from the table."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import islice

from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.plan.moves import Move
from stepping_tables.plan.rails import Lie, Rails, agree, is_named, turned
from stepping_tables.plan.signalled_paths import MAX_PATHS, Naming, Path, SignalledPaths
from stepping_tables.plan.stands import Stand, Stands


class Signalling:
    """A drawing's signals with their berths, and the moves between them.

    A table is derived from it, checked against it, and tried under trains that run on it. A berth
    that is not drawn is taken to be there only if it is among `existing`, or that is None.
    """

    def __init__(self, drawing: Drawing, existing: Container[str] | None = None) -> None:
        self.drawing = drawing
        self.rails = Rails(drawing.diagram)
        self.stands = Stands(self.rails, existing)
        paths = SignalledPaths(drawing, self.rails, self.stands)
        self.doubts = paths.doubts
        moves = [
            self._move(stand, path, naming)
            for stand in self.stands.by_signal.values()
            for path, naming in paths.by_signal[stand.signal].items()
        ]
        self.moves = self._with_end_berths(self._with_dead_ends(moves, moves))
        # Signal -> the way in from an edge, for a train whose description starts in its berth.
        self.ways_in = self._ways_in(paths)
        self._from: defaultdict[str, list[Move]] = defaultdict(list)
        for move in self.moves:
            self._from[move.signal].append(move)
        self._over: defaultdict[str, list[Move]] = defaultdict(list)
        for move in (*self.moves, *self.ways_in.values()):
            for track in dict.fromkeys(move.tracks):
                self._over[track].append(move)

    def moves_from(self, stand: Stand) -> list[Move]:
        return self._from[stand.signal]

    def tells_direction(self, stand: Stand) -> bool:
        """True if a signal is off only when a train is to pass it."""
        return not (stand.post.is_board or self.drawing.legend.automatic_signals)

    def step_track(self, move: Move) -> str | None:
        """The track that shows that a train has passed the signal, if there is one.

        It is the first. Where the signal cannot be relied on in its place, a later one will do.
        """
        assert move.start
        tracks = move.tracks[:1] if self.tells_direction(move.start) else move.tracks
        return next((t for t in tracks if is_named(t) and t != move.start.track), None)

    def telling_lies(self, move: Move) -> list[Lie]:
        """The points that tell a move from others: all that face, and any as far as its step."""
        track = self.step_track(move)
        near = move.tracks[: move.tracks.index(track) + 1 if track else 1]
        lies = (lie for lie in move.lies if lie.facing or lie.track in near)
        return list({lie.points: lie for lie in lies if is_named(lie.points)}.values())

    def rivals(self, move: Move) -> list[Move]:
        """Other signals' moves that occupy a move's step track with the points as it has them."""
        lies = self.telling_lies(move)
        others = self._over[self.step_track(move) or ""]
        return [
            other for other in others if other.signal != move.signal and agree(lies, other.lies)
        ]

    def rival_berths(self, move: Move) -> list[str]:
        """Where each of a move's rivals has its description, just before it occupies that track."""
        track = self.step_track(move)
        berths = (
            rival.source if rival.start and self.step_track(rival) == track else rival.target
            for rival in self.rivals(move)
        )
        return [berth for berth in dict.fromkeys(berths) if berth]

    def shares_track(self, move: Move) -> bool:
        """True if any other move uses one of a move's tracks, or crosses it."""
        crosses = any(self.rails.pieces[at.piece].crosses for at in move.path)
        return crosses or any(len(self._over[track]) > 1 for track in move.tracks)

    def _move(self, start: Stand | None, path: Path, naming: Naming) -> Move:
        rails = self.rails
        end = self.stands.at(path[-1]) if len(path) > 1 else None
        return Move(
            start=start,
            path=path,
            tracks=rails.tracks(path),
            lies=rails.lies(path),
            ends_at="signal" if end else "buffer" if rails.end_of(path) == "buffer" else "edge",
            end=end,
            target=end.filling_order[-1] if end else "",
            routes=tuple(naming.routes),
            is_within_route=naming.is_within_route,
        )

    def _with_dead_ends(self, moves: list[Move], signalled: list[Move]) -> list[Move]:
        """Ends each move to a buffer stop in the berth of the signal that lets trains out."""
        arrived_at = {
            move.end.signal for move in signalled if move.ends_at == "signal" and move.end
        }

        def ended(move: Move) -> Move:
            passed = filter(None, (self.stands.at(turned(at)) for at in reversed(move.path)))
            way_out = next(passed, None) if move.ends_at == "buffer" else None
            if way_out is None or way_out.signal in arrived_at or self._has_line_behind(way_out):
                return move
            return replace(move, end=way_out, target=way_out.filling_order[-1])

        return [ended(move) for move in moves]

    def _has_line_behind(self, stand: Stand) -> bool:
        """True if there is more than a fan of sidings behind a signal."""
        paths = self.rails.paths(stand.rear[0], lambda at: self.stands.at(at) is not None)
        return any(
            path and self.rails.end_of(path) != "buffer" for path in islice(paths, MAX_PATHS)
        )

    def _with_end_berths(self, moves: list[Move]) -> list[Move]:
        """Gives a berth to each move that leaves the signals behind.

        It is the last spare one that the move passes, or else one named after its last track.
        """
        spare = {move: self.stands.spare_berths(move.path) for move in moves if not move.end}
        names = {move: _end_name(move) for move, berths in spare.items() if not berths}
        undrawn = self.stands.undrawn(list(names.values()))
        targets = {move: berths[-1] for move, berths in spare.items() if berths}
        targets |= {move: undrawn.get(name, "") for move, name in names.items()}
        return [replace(move, target=targets.get(move, move.target)) for move in moves]

    def _ways_in(self, paths: SignalledPaths) -> dict[str, Move]:
        """Picks the straightest way in to each signal that trains reach from an edge."""
        moves = [self._move(None, path, Naming()) for path in paths.from_edges()]
        ways_in: dict[str, Move] = {}
        for move in sorted(self._entering(moves), key=_reversed_points):
            assert move.end
            ways_in.setdefault(move.end.signal, move)
        return ways_in

    def _entering(self, moves: list[Move]) -> Iterator[Move]:
        """Leaves out the ways from an edge that are really ways out, followed backwards."""
        exits = {move.path[-1].piece for move in self.moves if move.ends_at == "edge"}
        signalled_into = {move.end.signal for move in self.moves if move.end}
        for move in self._with_dead_ends(moves, self.moves):
            if not (move.end and move.tracks):
                continue
            against = self.rails.signals_against(move.path)
            arrows = self.rails.arrows(move.path)
            is_plain = not (move.lies or against)
            is_exit = move.path[0].piece in exits and True not in arrows
            has_other_way = move.end.signal in signalled_into
            is_likely = False not in arrows and len(against) < 2 and not (is_exit and has_other_way)
            if is_plain or is_likely:
                yield move


def _reversed_points(move: Move) -> int:
    return sum(lie.lie == "reverse" for lie in move.lies)


def _end_name(move: Move) -> str:
    """What to call the berth at an end of the line that has none drawn."""
    if move.tracks and is_named(move.tracks[-1]):
        return move.tracks[-1]
    return f"{'OUT' if move.ends_at == 'edge' else 'END'}{move.source.lstrip('0')}"
