"""Chooses, of all the paths that the rails allow, those that trains are signalled along."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Final

from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.legend import ListedRoute
from stepping_tables.diagrams.model import Heading
from stepping_tables.findings import some_of
from stepping_tables.names import berths_named_after
from stepping_tables.plan.listed_routes import path_of
from stepping_tables.plan.moves import Doubt
from stepping_tables.plan.rails import MAX_PATHS, Path, Rails
from stepping_tables.plan.stands import Stand, Stands

# In all paths together. After that, only the straightest from each place is followed.
MAX_PIECES_WALKED: Final = 1_000_000
# A path that passes this many one-way signals from behind is taken to be on the wrong line.
_WRONG_LINE_SIGNALS: Final = 2


@dataclass
class Naming:
    """The listed routes that use a path."""

    routes: list[str] = field(default_factory=list)  # those that start at its signal
    is_within_route: bool = False


class SignalledPaths:
    """The paths from each signal to the next: those listed, or else all that make sense."""

    def __init__(self, drawing: Drawing, rails: Rails, stands: Stands) -> None:
        self._drawing = drawing
        self._rails = rails
        self._stands = stands
        self._pieces_walked = 0
        self.doubts: list[Doubt] = []
        self.by_signal: defaultdict[str, dict[Path, Naming]] = defaultdict(dict)
        routes = {
            name: route
            for name, route in drawing.legend.routes.items()
            if route.signal in stands.by_signal
        }
        for name, route in routes.items():
            if route.end:
                self._add_listed(name, route)
        with_list = {route.signal for route in routes.values() if route.end}
        for stand in stands.by_signal.values():
            if stand.signal not in with_list:
                for path in self._sensible(stand):
                    self.by_signal[stand.signal].setdefault(path, Naming())
        for name, route in routes.items():
            if not route.end:
                self._add_unended(name, route)

    def from_edges(self) -> Iterator[Path]:
        """Each path from an edge of the drawing to the first signal, or to a buffer stop.

        It may pass one signal from behind, as at the near end of a platform, but not two.
        """
        stands = self._stands

        def is_at_a_signal(at: Heading) -> bool:
            return bool(stands.at(at) or stands.at(at.reversed()))

        for edge in self._rails.edges():
            for path in self._every_path(edge, is_at_a_signal):
                last = path[-1]
                if stands.at(last) or not is_at_a_signal(last):
                    yield path
                else:
                    yield from (path + rest[1:] for rest in self._every_path(last, is_at_a_signal))

    def _every_path(self, start: Heading, stops_at: Callable[[Heading], bool]) -> list[Path]:
        """The straightest paths. There is one more than `_most_paths` if some are left out."""
        found = islice(self._rails.paths(start, stops_at), self._most_paths + 1)
        paths = [path for path in found if path]
        self._pieces_walked += sum(map(len, paths))
        return paths

    @property
    def _most_paths(self) -> int:
        return MAX_PATHS if self._pieces_walked < MAX_PIECES_WALKED else 1

    def _add_listed(self, name: str, route: ListedRoute) -> None:
        """Adds a route's path, cut at each signal that it passes."""
        path = path_of(route, self._rails, lambda path: self._is_end(route.end, path))
        if path is None:
            over = " over those points" if route.via else ""
            words = f"route {name} is left out: no line leads from {route.signal} to {route.end}"
            self.doubts.append(Doubt(route.line, words + over))
            return
        cuts = [index for index, at in enumerate(path[:-1]) if self._stands.at(at)]
        for first, last in zip(cuts, [*cuts[1:], len(path) - 1], strict=True):
            signal = self._rails.posts[path[first]].name
            naming = self.by_signal[signal].setdefault(path[first : last + 1], Naming())
            if first:
                naming.is_within_route = True
            else:
                naming.routes.append(name)

    def _is_end(self, name: str, path: Path) -> bool:
        """True if a path ends at the signal, the berth or the track of this name."""
        rails, stands = self._rails, self._stands
        [berth] = berths_named_after([name]).values()
        if rails.end_of(path) == "signal":
            stand = stands.at(path[-1])
            return stand is not None and (stand.signal == name or berth in stand.berths)
        berths = stands.berths_along(rails.back_from_end(path))
        return name in rails.tracks(path)[-1:] or berth in berths

    def _add_unended(self, name: str, route: ListedRoute) -> None:
        paths = self.by_signal[route.signal]
        if len(paths) == 1:
            next(iter(paths.values())).routes.append(name)
        elif paths:
            example = f"route {name} from {route.signal} to SIGNAL"
            self.doubts.append(Doubt(route.line, f"say where route {name} goes: {example}"))

    def _sensible(self, stand: Stand) -> list[Path]:
        """The paths from a signal, less those that run along the wrong line."""
        post = stand.post
        line = self._drawing.lines[post.y]
        most = self._most_paths
        paths = self._every_path(
            Heading(post.joint, post.facing), lambda at: bool(self._stands.at(at))
        )
        if len(paths) > most:
            words = (
                f"signal {post.name} has too many ways to go to follow them all: list its routes"
            )
            self.doubts.append(Doubt(line, words))
        paths = [path for path in paths[:most] if False not in self._rails.arrows(path)]
        against = {path: self._one_way_signals_against(path) for path in paths}
        wrong = [path for path in paths if len(against[path]) >= _WRONG_LINE_SIGNALS]
        if self._drawing.legend.automatic_signals or len(wrong) == len(paths):
            wrong = []
        for signals in dict.fromkeys(some_of(against[path]) for path in wrong):
            words = (
                f"a way from signal {post.name} runs against signals {signals}, and is left out: "
                f"if trains take it, list the routes from {post.name}"
            )
            self.doubts.append(Doubt(line, words, is_mistake=False))
        if not paths:
            self.doubts.append(Doubt(line, f"no train can go anywhere from signal {post.name}"))
        return [path for path in paths if path not in wrong]

    def _one_way_signals_against(self, path: Path) -> list[str]:
        """Leaves out signals at dead ends and both-way platforms, and all if an arrow allows it."""
        if self._rails.arrows(path):
            return []
        stands = (self._stands.by_signal.get(p.name) for p in self._rails.signals_against(path))
        return [s.signal for s in stands if s and s.starts_at not in ("buffer", "signal")]
