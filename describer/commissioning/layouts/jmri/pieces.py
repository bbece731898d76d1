"""One thing on a panel that segments join: a point, a turnout, a crossing or a turntable."""

from dataclasses import dataclass, field
from math import cos, isfinite, radians, sin
from typing import Final, NamedTuple
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.xml_file import line_of
from describer.commissioning.layouts.network import LayoutError, Port
from stepping_tables.findings import quoted

Place = tuple[float, float]

_FURTHEST_PIXEL: Final = 1e6
_USUAL_RADIUS: Final = 25.0


class Panel(NamedTuple):
    """A Layout Editor panel."""

    element: Element
    sheet: int
    has_others: bool

    @property
    def name(self) -> str:
        return self.element.get("name") or f"panel {self.sheet + 1}"

    def title(self, element: Element) -> str:
        """What to call one of its pieces in a note."""
        ident = element.get("ident", "")
        return f"{ident} on {self.name}" if self.has_others else ident


class Socket(NamedTuple):
    """Where one segment can join a piece."""

    port: Port
    segment: str  # the one that the piece says is there


@dataclass
class Piece:
    """A piece's sockets, by the letter of the leg or the number of the road."""

    element: Element
    panel: Panel
    sockets: dict[str, Socket] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.panel.title(self.element)


def number(element: Element, name: str) -> float | None:
    """An attribute that is a believable number of pixels or degrees."""
    try:
        value = float(element.get(name, ""))
    except ValueError:
        return None
    return value if isfinite(value) and abs(value) <= _FURTHEST_PIXEL else None


def place_of(element: Element, suffix: str) -> Place | None:
    """The coordinates in attributes such as xa and ya."""
    x, y = number(element, f"x{suffix}"), number(element, f"y{suffix}")
    return None if x is None or y is None else (x, y)


def centre_of(element: Element) -> Place:
    if place := place_of(element, "cen") or place_of(element, ""):
        return place
    ident = quoted(element.get("ident", ""))
    raise LayoutError(f"the {element.tag} {ident} has no usable position", line_of(element))


def compass_point(across: float, down: float) -> str:
    """N, E, S or W. As in JMRI, a line runs north and south only if it is nearly upright."""
    if abs(down) > 2 * abs(across):
        return "S" if down > 0 else "N"
    return "E" if across >= 0 else "W"


def road_end(turntable: Element, road: Element) -> Place:
    """Where a road meets its turntable. Its angle is clockwise from the top."""
    x, y = centre_of(turntable)
    radius = number(turntable, "radius") or _USUAL_RADIUS
    angle = radians(number(road, "angle") or 0)
    return x + radius * sin(angle), y - radius * cos(angle)


def type_of(element: Element, attribute: str, words: dict[str, str]) -> str:
    """A type as a word. Older files have the numbers that are the keys of `words`."""
    text = element.get(attribute, "").strip()
    if (word := words.get(text, text)) not in words.values():
        ident = quoted(element.get("ident", ""))
        cause = f"the {element.tag} {ident} has the unknown {attribute} {quoted(text)}"
        raise LayoutError(cause, line_of(element))
    return word
