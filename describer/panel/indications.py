"""What the rails and the lamps of a diagram show."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Final, Literal, NamedTuple

from describer.messages.state import AreaState, Reading
from stepping_tables.diagrams.model import Diagram, Piece, SignalPost
from stepping_tables.names import UNDETECTED, UNKNOWN, key_of

# An `unreported` rail has no track circuit. One that is `aside` is beyond points that do not lie
# towards it.
Rail = Literal["clear", "route", "occupied", "unknown", "unreported", "aside"]
Lamp = Literal["on", "off", "subsidiary", "unknown", "board"]

_TRACK_STATES: Final[dict[str, Rail]] = {"clear": "clear", "occupied": "occupied"}
# Matches the name of a shunt or call-on route, such as 210B(S) or 210BC.
_SUBSIDIARY_CLASS: Final = re.compile(r"\([SC]\)|\d[A-Z]?\d?[SC]$")


class _SetRoute(NamedTuple):
    """A route that is set."""

    name: str  # empty if it is only implied by a signal that is off
    signal: str
    reading: Reading  # of the route, or of that signal


class _Way(NamedTuple):
    """The pieces under a route, by track, for as long as the facing points keep these lies."""

    pieces: dict[str, list[int]]
    lies: dict[str, str]


class RouteWays:
    """Finds the pieces under a diagram's routes. Keep one, and it traces only what has changed."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self._known: dict[tuple[str, str], _Way] = {}  # by route and signal

    def pieces_by_track(self, route: str, signal: str, state: AreaState) -> dict[str, list[int]]:
        way = self._known.get((route, signal))
        if way is None or not _all_lie(state, way.lies.items()):
            way = self._known[route, signal] = self._trace(route, signal, state)
        return way.pieces

    def _trace(self, route: str, signal: str, state: AreaState) -> _Way:
        diagram, way = self.diagram, _Way(defaultdict(list), {})

        def lie_of(points: str) -> str:
            return way.lies.setdefault(points, state.state_of("points", points))

        pieces: Iterable[int] = diagram.routes[route].pieces if route else []
        if not pieces and (post := diagram.signals.get(signal)):
            pieces = diagram.trace(post, lie_of)
        for index in pieces:
            way.pieces[diagram.pieces[index].track].append(index)
        return way


class Indications:
    """The rails and lamps of one diagram, at one moment."""

    def __init__(self, ways: RouteWays, state: AreaState) -> None:
        self._state = state
        routes = list(_set_routes(ways.diagram, state))
        self._subsidiary = {r.signal for r in routes if _SUBSIDIARY_CLASS.search(r.name)}
        # The indexes of the pieces under set routes, less those that a train has since passed over.
        self.routed: set[int] = set()
        for route in routes:
            for track, pieces in ways.pieces_by_track(route.name, route.signal, state).items():
                last = state.inputs.get(key_of("track", track))
                if not (last and last.was == "occupied" and last.since > route.reading.since):
                    self.routed.update(pieces)

    def rail(self, track: str, needs: Iterable[tuple[str, str]], *, is_routed: bool) -> Rail:
        """What a rail shows, given its track circuit and the lies that put it in a train's path."""
        if not _all_lie(self._state, needs):
            return "aside"
        if not track:
            return "route" if is_routed else "unreported"
        shown = _TRACK_STATES.get(self._state.state_of("track", track), "unknown")
        return "route" if is_routed and shown == "clear" else shown

    def is_undetected(self, points: str) -> bool:
        """True of named points that are not known to lie either way."""
        return bool(points) and self._state.state_of("points", points) in (UNDETECTED, UNKNOWN)

    def lamp(self, post: SignalPost) -> Lamp:
        if post.is_board:
            return "board"
        match self._state.state_of("signal", post.name):
            case "on":
                return "on"
            case "off":
                return "subsidiary" if post.name in self._subsidiary else "off"
        return "unknown"


def lies_of_legs(points: Piece) -> dict[int, str]:
    """The first piece of each leg of some points, and the lie that leads to it."""
    legs = points.left if len(points.left) > len(points.right) else points.right
    return dict(zip(legs, ("normal", "reverse"), strict=False))


def _all_lie(state: AreaState, lies: Iterable[tuple[str, str]]) -> bool:
    return all(state.state_of("points", points) == lie for points, lie in lies)


def _set_routes(diagram: Diagram, state: AreaState) -> Iterator[_SetRoute]:
    """The routes that are set. Where none are reported, each signal that is off implies one."""
    if diagram.routes:
        for name, line in diagram.routes.items():
            reading = state.inputs.get(key_of("route", name))
            if reading and reading.state == "set":
                yield _SetRoute(name, line.signal, reading)
    else:
        for signal in diagram.signals:
            reading = state.inputs.get(key_of("signal", signal))
            if reading and reading.state == "off":
                yield _SetRoute("", signal, reading)
