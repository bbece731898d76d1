"""Makes nodes of a turnout, a crossover, a slip or a level crossing.

Each is a few ways between legs called a to d. A leg that has two ways is the toe of a set of
points, and the ways a-c and b-d cross on a diamond. Every leg ends at a plain node, where a signal
can stand and the block can change.
"""

from typing import Final
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.pieces import (
    Panel,
    Piece,
    Place,
    Socket,
    centre_of,
    place_of,
    type_of,
)
from describer.commissioning.layouts.jmri.tables import BLOCK, HEAD, MAST, TURNOUT, Entry, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.jmri.xml_file import field
from describer.commissioning.layouts.network import Node, Port

POINTWORK_TAGS: Final = ("layoutturnout", "layoutSlip", "levelxing")

# Each way, such as "ac", with whether each turnout is closed for it.
_Ways = dict[str, dict[str, bool]]

_THROWN: Final = "4"
_TURNOUT_TYPES: Final = {
    "1": "RH_TURNOUT",
    "2": "LH_TURNOUT",
    "3": "WYE_TURNOUT",
    "4": "DOUBLE_XOVER",
    "5": "RH_XOVER",
    "6": "LH_XOVER",
}
_SLIP_TYPES: Final = {"7": "SINGLE_SLIP", "8": "DOUBLE_SLIP"}
# The ways that go straight on, and those that diverge.
_TURNOUT_WAYS: Final = {
    "DOUBLE_XOVER": (("ab", "cd"), ("ac", "bd")),
    "RH_XOVER": (("ab", "cd"), ("ac",)),
    "LH_XOVER": (("ab", "cd"), ("bd",)),
}
# JMRI's own states for a slip's two turnouts, for a file that gives none.
_SLIP_STATES: Final = {
    "SINGLE_SLIP": {"ac": "24", "bd": "42", "ad": "44"},
    "DOUBLE_SLIP": {"ac": "22", "bd": "44", "ad": "24", "bc": "42"},
}
_OPPOSITE: Final = {"a": "c", "c": "a", "b": "d", "d": "b"}


class Pointwork:
    """Adds one element's nodes to the track."""

    def __init__(self, element: Element, panel: Panel, tables: Tables, track: Track) -> None:
        self._element, self._panel, self._tables, self._track = element, panel, tables, track
        self._centre = centre_of(element)
        self._ways = self._read_ways()
        self._legs = sorted(set("".join(self._ways)))

    def build(self) -> Piece:
        piece = Piece(self._element, self._panel)
        inner = {}
        for leg in self._legs:
            end = self._add(Node("plain", *self._place(leg)))
            inner[leg] = Port(end, "a")
            piece.sockets[leg] = Socket(Port(end, "b"), field(self._element, f"connect{leg}name"))
            if post := self._post(leg):
                self._track.posts[Port(end, "b")] = post
        if not self._build_toe_to_toe(inner):
            self._build_ways(inner)
        return piece

    def _read_ways(self) -> _Ways:
        if self._element.tag == "levelxing":
            return {"ac": {}, "bd": {}}
        return self._slip_ways() if self._element.tag == "layoutSlip" else self._turnout_ways()

    def _turnout_ways(self) -> _Ways:
        element = self._element
        kind = type_of(element, "type", _TURNOUT_TYPES)
        straight, diverging = _TURNOUT_WAYS.get(kind, (("ab",), ("ac",)))
        is_closed = field(element, "continuing") != _THROWN
        # A second turnout moves with the first, so it matters only if it is alone.
        if not (turnout := self._named(TURNOUT, "turnoutname")):
            turnout = self._named(TURNOUT, "secondturnoutname")
            is_closed ^= field(element, "secondturnoutinverted") in ("true", "yes")
        return {way: {turnout: is_closed == (way in straight)} for way in straight + diverging}

    def _slip_ways(self) -> _Ways:
        ways: _Ways = {}
        for way, usual in _SLIP_STATES[type_of(self._element, "slipType", _SLIP_TYPES)].items():
            ways[way] = {}
            for tag, usual_state in zip(("turnout", "turnoutB"), usual, strict=True):
                state = field(self._element, f"states/{'-'.join(way.upper())}/{tag}")
                ways[way].setdefault(self._named(TURNOUT, tag), (state or usual_state) != _THROWN)
        return ways

    def _build_toe_to_toe(self, inner: dict[str, Port]) -> bool:
        """Builds a double slip in which one turnout chooses a or b, and the other c or d."""
        if "bc" not in self._ways:
            return False
        choices = {
            "ab": self._choice(["ac", "ad"], ["bc", "bd"]),
            "cd": self._choice(["ac", "bc"], ["ad", "bd"]),
        }
        if None in choices.values() and any(self._ways["ac"]):
            return False
        toes = []
        for legs, choice in choices.items():
            turnout, is_first_normal = choice or ("", True)
            place = _between(self._centre, _between(*map(self._place, legs)))
            points = self._add(Node("points", *place, turnout, self._block("a")))
            for leg, lie in zip(legs, _lies(is_first_normal), strict=True):
                self._track.join(Port(points, lie), inner[leg], self._block(leg))
            toes.append(Port(points, "toe"))
        self._track.join(toes[0], toes[1], self._block("a"))
        return True

    def _build_ways(self, inner: dict[str, Port]) -> None:
        ends: dict[tuple[str, str], Port] = {}  # where each way starts from each of its legs
        for leg in self._legs:
            ways = [way for way in self._ways if leg in way]
            if len(ways) == 1:
                ends[ways[0], leg] = inner[leg]
                continue
            turnout, is_first_normal = self._choice(ways[:1], ways[1:]) or ("", True)
            points = self._add(Node("points", *self._toe(leg, ways[0]), turnout, self._block(leg)))
            self._track.join(inner[leg], Port(points, "toe"), self._block(leg))
            for way, lie in zip(ways, _lies(is_first_normal), strict=True):
                ends[way, leg] = Port(points, lie)
        crossed = ("ac", "bd") if {"ac", "bd"} <= self._ways.keys() else ()
        if crossed:
            blocks = self._block("a"), self._block("b")
            diamond = self._add(Node("diamond", *self._centre, "", *blocks))
        for way in self._ways:
            if way in crossed:
                for leg in way:
                    self._track.join(ends[way, leg], Port(diamond, leg), self._block(leg))
            else:
                self._join_legs(way, ends[way, way[0]], ends[way, way[1]])

    def _join_legs(self, way: str, one: Port, other: Port) -> None:
        """Joins the two ends of a way, with a joint in the middle if their blocks differ."""
        first, second = map(self._block, way)
        if first != second:
            place = _between(self._track.place(one), self._track.place(other))
            joint = self._add(Node("plain", *place))
            self._track.join(one, Port(joint, "a"), first)
            one = Port(joint, "b")
        self._track.join(one, other, second)

    def _choice(self, these: list[str], those: list[str]) -> tuple[str, bool] | None:
        """The turnout that tells some ways from others, and whether it is closed for the first."""
        for turnout, is_closed in sorted(self._ways[these[0]].items(), key=lambda lie: not lie[0]):
            if all((self._ways[w][turnout] == is_closed) == (w in these) for w in these + those):
                return turnout, is_closed
        return None

    def _add(self, node: Node) -> str:
        node.sheet = self._panel.sheet
        return self._track.add(node, self._panel.title(self._element))

    def _toe(self, leg: str, way: str) -> Place:
        """Where to put the points at a leg: a quarter of the way along, if there are others."""
        if "d" not in self._legs:
            return self._centre
        return _between(self._place(leg), _between(*map(self._place, way)))

    def _place(self, leg: str) -> Place:
        """Where a leg ends. Older files leave out those that mirror others."""
        if place := place_of(self._element, leg):
            return place
        mirrored = _OPPOSITE[leg] if "d" in self._legs else "b"
        x, y = place_of(self._element, mirrored) or self._centre
        return 2 * self._centre[0] - x, 2 * self._centre[1] - y

    def _block(self, leg: str) -> str:
        if self._element.tag == "levelxing":
            return self._named(BLOCK, "blocknameac" if leg in "ac" else "blocknamebd")
        return self._named(BLOCK, f"block{leg}name") or self._named(BLOCK, "blockname")

    def _post(self, leg: str) -> tuple[Entry, ...]:
        """The mast, or else the heads, for a train that enters by a leg."""
        if mast := field(self._element, f"signal{leg.upper()}Mast"):
            return (self._tables.find(MAST, mast),)
        heads = [field(self._element, f"signal{leg}{arm}name") for arm in ("", "1", "2", "3")]
        return tuple(dict.fromkeys(self._tables.find(HEAD, head) for head in heads if head))

    def _named(self, object_type: str, attribute: str) -> str:
        return self._tables.own_name(object_type, field(self._element, attribute))


def _lies(is_first_normal: bool) -> tuple[str, str]:
    return ("normal", "reverse") if is_first_normal else ("reverse", "normal")


def _between(one: Place, other: Place) -> Place:
    return (one[0] + other[0]) / 2, (one[1] + other[1]) / 2
