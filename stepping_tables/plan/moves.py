"""A move that a train can make on a drawn railway, and what can be told about it."""

from dataclasses import dataclass
from typing import NamedTuple

from stepping_tables.diagrams.model import Heading
from stepping_tables.plan.rails import End, Lie, is_named
from stepping_tables.plan.stands import Stand


class WayBack(NamedTuple):
    """How a train that has turned back gets to the signal that it leaves by."""

    stand: Stand
    tracks: tuple[str, ...]
    lies: tuple[Lie, ...]

    @property
    def named_lies(self) -> tuple[Lie, ...]:
        """Those of the points that are reported, and so can say which way it has come."""
        return tuple(lie for lie in self.lies if is_named(lie.points))


@dataclass(frozen=True, slots=True, eq=False)
class Move:
    """A train's path from a signal to the next, or to the end of the line.

    Some of its tracks and points may have no names: see `rails.is_named`.
    """

    start: Stand | None  # None for the way in from an edge of the drawing
    path: tuple[Heading, ...]
    tracks: tuple[str, ...]
    lies: tuple[Lie, ...]
    ends_at: End
    # The signal in whose berth it then stands. At a buffer stop, that is one that lets it out.
    end: Stand | None
    # The berth that its description steps to. It is empty at an end of the line that has none.
    target: str
    # The routes that are listed for it.
    routes: tuple[str, ...] = ()
    # It is also part of a longer route, so none of `routes` need be set.
    is_within_route: bool = False
    # If the train can turn back there. With this and no `end`, the target is a siding's berth.
    way_back: WayBack | None = None

    @property
    def signal(self) -> str:
        return self.start.signal if self.start else ""

    @property
    def source(self) -> str:
        """The berth at its signal."""
        return self.start.berths[0] if self.start else ""

    @property
    def is_by_route(self) -> bool:
        """True if one of its routes is set whenever a train makes it."""
        return bool(self.routes) and not self.is_within_route


class Turning(NamedTuple):
    """A berth, not a signal's own, whose train may turn back and leave by that signal."""

    berth: str
    lies: tuple[Lie, ...] = ()  # the named points on its way to the signal


class Doubt(NamedTuple):
    """Something that a drawing leaves open, and the line of the file that it is about."""

    line: int
    words: str
    is_mistake: bool = True  # or else a choice that is usually right
