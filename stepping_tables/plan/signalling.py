"""Every move that a drawing lets a train make, worked out with no help from the table."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import groupby

from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.plan.line_ends import LineEnds
from stepping_tables.plan.moves import Doubt, Move, Turning, WayBack
from stepping_tables.plan.rails import Lie, Path, Rails, agree, is_named
from stepping_tables.plan.signalled_paths import Naming, SignalledPaths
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
        self._ends = LineEnds(self.rails, self.stands, list(self._seen(moves)))
        self.moves = list(self._told_apart(self._ends.moves()))
        # Signal -> the way in from an edge, for a train whose description starts in its berth.
        self.ways_in = self._ways_in(paths)
        self._from: defaultdict[str, list[Move]] = defaultdict(list)
        for move in self.moves:
            self._from[move.signal].append(move)
        self._sidings: defaultdict[str, dict[Turning, None]] = defaultdict(dict)
        for move in self.moves:
            if (way := move.way_back) and not move.end:
                self._sidings[way.stand.signal][Turning(move.target, way.named_lies)] = None
        self._over: defaultdict[str, list[Move]] = defaultdict(list)
        onward = (*self.moves, *self.ways_in.values())
        for move in (*onward, *filter(None, map(_setting_back, onward))):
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

    def needs_signal(self, move: Move) -> bool:
        """True if only its signal being off tells a move from a rival, so its row must say so."""
        assert move.start
        could_use_signal = not (move.is_by_route or move.start.post.is_board)
        return could_use_signal and bool(self.step_track(move) and self.rivals(move))

    def rival_berths(self, move: Move) -> list[str]:
        """Where each of a move's rivals has its description, just before it occupies that track."""
        track = self.step_track(move)
        berths = (
            rival.source if rival.start and self.step_track(rival) == track else rival.target
            for rival in self.rivals(move)
        )
        return [berth for berth in dict.fromkeys(berths) if berth]

    def rivals_alongside(self, move: Move) -> list[Move]:
        """The rivals that are on another line of the same track circuit, and so would step it."""
        own = {at.piece for at in move.path}
        rivals = (rival for rival in self.rivals(move) if rival.path)
        return [rival for rival in rivals if own.isdisjoint(at.piece for at in rival.path)]

    def turnings(self, stand: Stand) -> list[Turning]:
        """The sidings behind a signal, or the other end of its both-way stretch.

        The second is left out if a ripple can bring its description here, as the signal clears.
        """
        other = self.stands.other_end(stand)
        if other and other.berths != stand.berths and not self.tells_direction(stand):
            return [Turning(other.berths[0])]
        return list(self._sidings[stand.signal])

    def can_turn(self, turning: Turning, move: Move) -> bool:
        """False if nothing would show that a train had turned back to make this move."""
        assert move.start
        if not agree(turning.lies, move.lies):
            return False
        if self.tells_direction(move.start):
            return True
        goes_either_way = any(rival.source == turning.berth for rival in self.rivals(move))
        could_be_arriving = turning.berth in self.rival_berths(move)
        return not goes_either_way and (is_named(move.start.track) or not could_be_arriving)

    def shares_track(self, move: Move) -> bool:
        """True if any other move uses one of a move's tracks, or crosses it."""
        crosses = any(self.rails.pieces[at.piece].crosses for at in move.path)
        return crosses or any(len(self._over[track]) > 1 for track in move.tracks)

    def _seen(self, moves: list[Move]) -> Iterator[Move]:
        """Leaves out the moves in which a description would have nowhere else to go."""
        for move in moves:
            assert move.start
            post = move.start.post
            if move.end is move.start:
                words = f"a line leads from signal {post.name} round to itself: add one on the way"
                self.doubts.append(Doubt(self.drawing.lines[post.y], words))
            elif not (post.is_board and move.ends_at == "buffer") or self.step_track(move):
                yield move  # it is not a shunt that never leaves its track

    def _told_apart(self, moves: list[Move]) -> Iterator[Move]:
        """Leaves out each move that only unnamed points tell from a straighter one."""
        for _, of_signal in groupby(moves, lambda move: move.signal):
            kept: list[Move] = []
            for move in of_signal:
                assert move.start
                has_unnamed = any(lie.facing and not is_named(lie.points) for lie in move.lies)
                if has_unnamed and not move.routes and any(self._is_like(move, m) for m in kept):
                    words = (
                        f"only points with no name turn trains from signal {move.signal} to "
                        f"{move.target or 'the end of the line'}, so they are taken not to go there"
                    )
                    self.doubts.append(Doubt(self.drawing.lines[move.start.post.y], words))
                else:
                    kept.append(move)
            yield from kept

    def _is_like(self, move: Move, other: Move) -> bool:
        """True if nothing that is reported would tell two moves apart, though they part."""
        has_same_track = self.step_track(move) == self.step_track(other)
        is_alike = has_same_track and agree(self.telling_lies(move), self.telling_lies(other))
        return is_alike and move.target != other.target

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
            way_back=self._way_to_other_end(end, path) if end else None,
        )

    def _way_to_other_end(self, end: Stand, path: Path) -> WayBack | None:
        """How a train that has come right through a both-way stretch gets back to its start."""
        other = self.stands.other_end(end)
        if other is None or other.rear[0] not in path:
            return None
        return WayBack(other, self.rails.tracks(end.rear), ())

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
        for move in map(self._ends.at_its_signal, moves):
            if not (move.end and move.tracks):
                continue
            against = self.rails.signals_against(move.path)
            arrows = self.rails.arrows(move.path)
            is_plain = not (move.lies or against)
            is_exit = move.path[0].piece in exits and True not in arrows
            has_other_way = move.end.signal in signalled_into
            is_likely = False not in arrows and not (is_exit and has_other_way)
            if is_plain or is_likely:
                yield move


def _setting_back(move: Move) -> Move | None:
    """What a train occupies as it goes back to a signal, once it has made a move and turned."""
    if (way := move.way_back) is None:
        return None
    return Move(None, (), way.tracks[1:], way.lies, "signal", way.stand, move.target)


def _reversed_points(move: Move) -> int:
    return sum(lie.lie == "reverse" for lie in move.lies)
