"""Follows the rails of a drawing from berth to berth, to find all that a way passes."""

from dataclasses import replace
from itertools import dropwhile, islice
from typing import NamedTuple

from stepping_tables.diagrams.model import Diagram, Heading
from stepping_tables.names import key_of, opposite
from stepping_tables.plan.drawn_paths import MAX_PATHS, PathFinder, Run, Setting
from stepping_tables.plan.rails import Rails, is_named
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.ways import Way
from stepping_tables.steps.conditions import Test


class DrawnWay(NamedTuple):
    """A way, with the tracks that a train is on before it steps. "" is rail with no track."""

    way: Way
    before_step: tuple[str, ...]


class DrawnWays:
    """Finds, in one drawing, the paths that the rows of a table stand for."""

    def __init__(self, diagram: Diagram, signalling: Signalling | None) -> None:
        moves = signalling.moves if signalling else []
        ways_in = signalling.ways_in.values() if signalling else []
        signalled = {move.target for move in moves}
        self._approaches = {m.target: m.tracks for m in ways_in if m.target not in signalled}
        self._dead_ends = {
            move.target: move.way_back.tracks[::-1]
            for move in moves
            if move.way_back and move.end and move.ends_at == "buffer"
        }
        # A listed route's key -> how its points lie.
        self._listed = {
            key_of("route", route): {(lie.points, lie.lie) for lie in move.lies}
            for move in moves
            for route in move.routes
        }
        self._diagram = diagram
        self._under = diagram.pieces_under_berths()
        self._rails = signalling.rails if signalling else Rails(diagram)
        self._finder = PathFinder(self._rails, set(self._under.values()))
        self._signals = {
            Heading(post.joint, post.facing): key_of("signal", name)
            for name, post in diagram.signals.items()
            if not post.is_board
        }

    def track_under(self, berth: str) -> str:
        """The key of the track that a berth is drawn on, or "" if there is none."""
        return self._track(self._under[berth]) if berth in self._under else ""

    def tracks_around(self, berth: str) -> list[str]:
        """The keys of a berth's track, with those from an edge up to it or on to a buffer stop.

        "" is rail with no track, where a train that has been seen could hide.
        """
        approach = map(_track_key, self._approaches.get(berth, ()))
        before = dropwhile(lambda key: not key, approach)  # it has not been seen yet
        beyond = map(_track_key, self._dead_ends.get(berth, ()))
        return list(dict.fromkeys([*before, self.track_under(berth), *beyond]))

    def complete(self, way: Way) -> list[DrawnWay]:
        """The way as it is drawn, once for each path that fits it. Empty if none does."""
        if way.clears or way.is_ripple or not {way.source, way.target} <= self._under.keys():
            return []
        lies = {(test.name, test.state) for test in way.points}
        listed = [self._listed.get(route, set()) for route in way.routes]
        shared = set.intersection(*listed) if listed else set()
        return (shared and self._fitting(way, lies | shared)) or self._fitting(way, lies)

    def _fitting(self, way: Way, lies: set[Setting]) -> list[DrawnWay]:
        """The way over each of the shortest paths that has none of these points the other way."""

        def makes_the_step(run: Run) -> bool:
            if way.tracks:
                return any(self._track(at.piece) == way.tracks[0] for at in run.headings)
            return any(self._signals.get(at) == way.signal for at in run.headings)

        start, end = self._under[way.source], self._under[way.target]
        barred = {(points, opposite("points", lie)) for points, lie in lies}
        paths = self._finder.paths(start, end, barred, makes_the_step)
        fitting = list(islice(filter(None, (self._along(way, path) for path in paths)), MAX_PATHS))
        # One that sets off the other way, and comes round to the same track, is not what is meant.
        least = min((len(each.before_step) for each in fitting), default=0)
        return [each for each in fitting if len(each.before_step) == least]

    def _along(self, way: Way, path: list[Heading]) -> DrawnWay | None:
        """The way as it is over one path. None if the row could not be meant for that path."""
        onward, ends_safely = self._onward(path[-1])
        headings = path + onward
        signals = [self._signals.get(at) for at in headings]
        pieces = self._diagram.pieces
        tracks = [None if pieces[at].shape == ":" else self._track(at) for at, _ in headings]
        marks, mark = (tracks, way.tracks[0]) if way.tracks else (signals, way.signal)
        if mark not in marks[1:] or marks[0] == mark:
            return None
        step = marks.index(mark)
        lies = self._rails.lies(path)
        points = (Test("points", each.points, each.lie) for each in lies if is_named(each.points))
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

    def _onward(self, start: Heading) -> tuple[list[Heading], bool]:
        """The pieces from a berth to the end of its track circuit.

        With them, whether anything lies beyond: false at the edge of the drawing.
        """
        headings = {start: None}
        at = start
        while len(ahead := self._diagram.onward(at)) == 1 and ahead[0] not in headings:
            at = ahead[0]
            if self._diagram.pieces[at.piece].shape in ":|":
                break
            headings[at] = None
        return list(headings)[1:], bool(ahead)

    def _track(self, index: int) -> str:
        track = self._diagram.pieces[index].track
        return key_of("track", track) if track else ""


def _track_key(name: str) -> str:
    return key_of("track", name) if is_named(name) else ""
