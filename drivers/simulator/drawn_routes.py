"""Makes the simulator's tracks and routes from the moves that a drawing allows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Final

from drivers.simulator.model import METRES_PER_SECOND_IN_MPH, Route, Track
from stepping_tables.findings import FileReport, some_of
from stepping_tables.names import in_number_order
from stepping_tables.plan.moves import Move
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.stands import Stand

_PLAIN_LINE: Final = Track(500)
_BOTH_WAY: Final = Track(300, 50 * METRES_PER_SECOND_IN_MPH)
_DEAD_END: Final = Track(250, 20 * METRES_PER_SECOND_IN_MPH)
_POINTWORK: Final = Track(100, 40 * METRES_PER_SECOND_IN_MPH)
_CLASS: Final = re.compile(r"\(\w\)$")


def drawn_tracks(signalling: Signalling) -> dict[str, Track]:
    """Gives every track a length and a speed that suit what is drawn on it."""
    rails = signalling.rails
    names = [rails.track_at(index) for index in range(len(rails.pieces))]
    tracks = dict.fromkeys(filter(None, names), _PLAIN_LINE)
    for name, piece in zip(names, rails.pieces, strict=True):
        if name and (len(piece.left + piece.right) > 2 or piece.crosses):
            tracks[name] = _POINTWORK
    for stand in signalling.stands.by_signal.values():
        if stand.track:  # trains stand here, so it is long enough for one
            tracks[stand.track] = _BOTH_WAY if stand.starts_at == "signal" else _PLAIN_LINE
    for name, piece in zip(names, rails.pieces, strict=True):
        if piece.shape == "|":
            tracks[name] = _DEAD_END
    return tracks


class DrawnRoutes:
    """A route for each move, or for each of its names. `moves` has the move of each, by name."""

    def __init__(self, signalling: Signalling, report: FileReport) -> None:
        self._signalling = signalling
        self._report = report
        rails = signalling.rails
        # Points -> the tracks that they are in. Both ends of a crossover may have one name.
        self._tracks_of: defaultdict[str, list[str]] = defaultdict(list)
        for index, piece in enumerate(rails.pieces):
            if piece.points:
                self._tracks_of[piece.points].append(rails.track_at(index))
        self._unlisted: defaultdict[str, list[str]] = defaultdict(list)  # routes, by their signals
        listed = {name for move in signalling.moves for name in move.routes}
        for name, line in signalling.drawing.diagram.routes.items():
            if name not in listed:
                self._unlisted[line.signal].append(name)
        # Move -> the berths at boards whose descriptions its train would step.
        self._disturbed: defaultdict[Move, list[str]] = defaultdict(list)
        for move in signalling.moves:
            for rival in signalling.rivals(move) if move.start and move.start.post.is_board else ():
                self._disturbed[rival].append(move.source)
        self.routes: dict[str, Route] = {}
        self.moves: dict[str, Move] = {}
        for stand in signalling.stands.by_signal.values():
            for move, names in self._route_names(stand).items():
                for route in self._routes(stand, move, names) if move.tracks else ():
                    self.routes[route.name] = route
                    self.moves[route.name] = move

    def way_in(self, move: Move) -> Route:
        """The route from an edge to the first signal."""
        assert move.end
        return Route(
            name=f"in to {move.target}",
            signal="",
            tracks=move.tracks,
            berths=move.end.filling_order,
            points=_points(move),
            is_reported=False,
            locks=self._locks(move),
            place=self.place(move.end),
        )

    def place(self, stand: Stand) -> tuple[str, ...]:
        """What a train holds while it stands at a signal, apart from its tracks."""
        other = self._signalling.stands.other_end(stand)
        return tuple(map(berth_lock, (*stand.berths, *(other.berths if other else ()))))

    def _route_names(self, stand: Stand) -> dict[Move, tuple[str, ...]]:
        """The names of the routes for each move from a signal.

        Routes that the area has, and its drawing does not list, go to the straightest moves first.
        """
        moves = self._signalling.moves_from(stand)
        unlisted = sorted(self._unlisted[stand.signal], key=in_number_order)
        if not unlisted or any(move.routes for move in moves):
            return {move: move.routes for move in moves}
        by_stem = defaultdict(list)
        for name in sorted(unlisted, key=lambda name: "(M)" not in name):
            by_stem[_CLASS.sub("", name)].append(name)
        stems = sorted(by_stem, key=in_number_order)
        straightest = sorted(moves, key=_bends)
        names = {move: tuple(by_stem[stem]) for move, stem in zip(straightest, stems, strict=False)}
        if len(moves) > 1:
            guesses = [f"{routes[0]} to {move.target}" for move, routes in names.items()]
            example = f"route {by_stem[stems[0]][0]} from {stand.signal} to {straightest[0].target}"
            self._report.warning(
                self._signalling.drawing.lines[stand.post.y],
                f"the simulator guesses that signal {stand.signal} has {some_of(guesses)}: "
                f"say where each goes, with a line such as '{example}'",
            )
        return names

    def _routes(self, stand: Stand, move: Move, names: tuple[str, ...]) -> Iterator[Route]:
        signalling = self._signalling
        step_track = signalling.step_track(move)
        step_at = move.tracks.index(step_track) if step_track else 0
        berths = move.end.filling_order if move.end else tuple(filter(None, [move.target]))
        call_ons = [name for name in names[1:] if "(C)" in name and len(berths) > 1]
        place = self.place(move.end) if move.end else tuple(map(berth_lock, berths))
        for name in [name for name in names if name not in call_ons] or [self._made_name(move)]:
            yield Route(
                name=name,
                signal="" if stand.post.is_board else stand.signal,
                tracks=move.tracks[step_at:],
                berths=berths,
                points=_points(move),
                automatic=not names and self._is_automatic(stand, move),
                is_reported=bool(names),
                call_on=next(iter(call_ons), None),
                from_track=stand.track,
                lead_in=move.tracks[:step_at],
                is_seen_by_signal=step_track is None,
                # While a route is shown as set, another train on its first track would step it.
                locks=(*self._locks(move), *(move.tracks[:-1][:1] if names else ())),
                place=() if call_ons or move.ends_at == "edge" else place,
            )

    def rival_berths(self, move: Move) -> list[str]:
        """The berths that must be empty for a move to be told from another train's."""
        assert move.start
        signalling = self._signalling
        return [] if signalling.tells_direction(move.start) else signalling.rival_berths(move)

    def _made_name(self, move: Move) -> str:
        """Names a route after its signal, and after where it goes if there is a choice."""
        assert move.start
        name = move.signal.replace(" ", "_")
        if len(self._signalling.moves_from(move.start)) > 1:
            name += f"-{move.target.lstrip('0') or 'OUT'}"
        taken = self.routes.keys() | self._signalling.drawing.diagram.routes.keys()
        others = (f"{name}/{number}" for number in range(2, len(taken) + 2))
        return next(each for each in (name, *others) if each not in taken)

    def _is_automatic(self, stand: Stand, move: Move) -> bool:
        """True of a signal on plain one-way line, where no other train could be signalled."""
        signalling = self._signalling
        is_plain = not (move.lies or signalling.shares_track(move) or stand.post.is_board)
        is_one_way = stand.starts_at in ("edge", "other") and not signalling.turnings(stand)
        return is_plain and is_one_way and signalling.step_track(move) == move.tracks[0]

    def _locks(self, move: Move) -> tuple[str, ...]:
        berths = [*self._disturbed[move], *(self.rival_berths(move) if move.start else ())]
        return (*self._fouled(move), *map(berth_lock, dict.fromkeys(berths)))

    def _fouled(self, move: Move) -> tuple[str, ...]:
        """The other tracks that a move blocks: across diamonds, and at the far ends of points."""
        rails = self._signalling.rails
        crossed = (index for at in move.path for index in rails.pieces[at.piece].crosses)
        tracks = [rails.track_at(index) for index in crossed]
        tracks += [
            t for lie in move.lies if lie.lie == "reverse" for t in self._tracks_of[lie.points]
        ]
        return tuple(track for track in dict.fromkeys(tracks) if track and track not in move.tracks)


def berth_lock(berth: str) -> str:
    """A berth's name among the things that trains book. Tracks' names are in capitals."""
    return f"berth {berth}"


def _points(move: Move) -> tuple[tuple[str, str], ...]:
    return tuple(dict.fromkeys((lie.points, lie.lie) for lie in move.lies))


def _bends(move: Move) -> int:
    return sum(lie.facing and lie.lie == "reverse" for lie in move.lies)
