"""A railway as another program's file has it: nodes, and the stretches of line between them.

Names are spelt as `input_name` spells them, and hold no braces. Those of points hold no brackets.
"""

from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple

from stepping_tables.diagrams.legend import ListedPlace, ListedRoute

NodeKind = Literal["plain", "buffer", "edge", "points", "diamond"]

# The ports of each kind of node. Every one is used by just one stretch.
PORTS: Final[dict[NodeKind, tuple[str, ...]]] = {
    "plain": ("a", "b"),
    "buffer": ("a",),
    "edge": ("a",),  # where trains come in and go out
    "points": ("toe", "normal", "reverse"),
    "diamond": ("a", "c", "b", "d"),  # one line is from a to c, and the other from b to d
}


class Port(NamedTuple):
    """Where a stretch joins a node."""

    node: str
    name: str


@dataclass
class Node:
    """A place where stretches meet or end. A double slip is two sets of points, toe to toe."""

    kind: NodeKind
    x: float  # in the source's units
    y: float  # downwards
    name: str = ""  # of points, which may share it; or a label for an edge or a buffer
    track: str = ""  # the track circuit over points, or over a diamond from a to c
    other_track: str = ""  # over a diamond from b to d
    sheet: int = 0  # which of the source's panels it is on


@dataclass
class Stretch:
    """Plain line between two ports."""

    one: Port
    other: Port
    track: str = ""  # empty if trains are not detected on it
    hidden: bool = False  # the source does not draw it, so its ends may be far apart
    platform: str | None = None  # the number of a platform beside it, which may be blank


@dataclass
class Signal:
    """A signal at a plain node. It governs the trains that come in by `port`."""

    name: str
    port: Port
    is_board: bool = False  # nothing reports it


class Label(NamedTuple):
    """Words to show near a place in the source, such as a station's name."""

    text: str
    x: float
    y: float
    sheet: int = 0


@dataclass
class Network:
    """All that goes into diagram.txt. The `line` of a route or a place is not used."""

    nodes: dict[str, Node] = field(default_factory=dict)
    stretches: list[Stretch] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    routes: dict[str, ListedRoute] = field(default_factory=dict)
    places: list[ListedPlace] = field(default_factory=list)
    automatic_signals: bool = False
    description_length: int = 4  # the longest that a berth must show


@dataclass
class ImportedLayout:
    """What a reader makes of a file."""

    name: str
    network: Network
    settings: str = ""  # TOML to go in area.toml, after its id and name
    railway: str = ""  # railway.toml, if the source has lengths or speeds
    timetable: list[dict[str, str]] = field(default_factory=list)  # the rows of a typed list
    notes: list[str] = field(default_factory=list)  # each thing that was guessed or left out


class LayoutError(Exception):
    """A file cannot be imported. The message is for the user."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line
