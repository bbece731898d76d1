"""Writes small JMRI panel files, and reads what the importer makes of them."""

from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from describer.commissioning.layouts.jmri import read_jmri
from describer.commissioning.layouts.network import PORTS, Port

_END_TYPES = {"layoutturnout": "TURNOUT", "layoutSlip": "SLIP", "levelxing": "LEVEL_XING"}
_THROUGH = {"a": "c", "c": "a", "b": "d", "d": "b"}


def add(parent, tag, children=None, **attributes):
    """Adds an element. `children` has the text at each of some paths below it."""
    element = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    for path, text in (children or {}).items():
        at = element
        for step in path.split("/"):
            at = SubElement(at, step) if at.find(step) is None else at.find(step)
        at.text = str(text)
    return element


class PanelFile:
    """Pieces are added to the latest panel."""

    def __init__(self):
        self.root = Element("layout-config")
        self.new_panel("Hillside")

    def new_panel(self, name):
        self.panel = add(self.root, "LayoutEditor", name=name)

    def row(self, object_type, system_name, user_name="", **attributes):
        names = {"systemName": system_name, "userName": user_name}
        return add(add(self.root, f"{object_type}s"), object_type, names, **attributes)

    def detect(self, *blocks):
        """Gives each block a sensor of its own."""
        for block in blocks:
            number = len(self.root)
            self.row("sensor", f"LS{number}")
            self.row("block", f"IB{number}", block)
            self.row("layoutblock", f"ILB{number}", block, occupancysensor=f"LS{number}")

    def find(self, ident):
        return self.panel.find(f"*[@ident='{ident}']")

    def point(self, ident, x, y=0, type="ANCHOR", **more):
        return add(self.panel, "positionablepoint", ident=ident, type=type, x=x, y=y, **more)

    def pointwork(self, ident, tag="layoutturnout", children=None, x=0, y=0, **more):
        """Adds a piece with leg a to the west. A turnout needs its `type`."""
        legs = {"xcen": x, "ycen": y, "xb": x + 20, "yb": y, "xc": x + 20, "yc": y + 10}
        if tag != "layoutturnout":
            legs = {"xcen": x, "ycen": y, "xa": x - 20, "ya": y, "xb": x - 14, "yb": y + 14}
        return add(self.panel, tag, children, ident=ident, **legs | more)

    def segment(self, one, other, block="", **more):
        """Joins two ends, each a point or a leg such as TO1.a."""
        ident = f"T{len(self.panel)}"
        segment = add(self.panel, "tracksegment", ident=ident, blockname=block, **more)
        for number, end in enumerate((one, other), 1):
            name, _, leg = end.partition(".")
            piece = self.find(name)
            segment.set(f"connect{number}name", name)
            segment.set(
                f"type{number}", f"{_END_TYPES[piece.tag]}_{leg.upper()}" if leg else "POS_POINT"
            )
            piece.set(f"connect{leg or 1 + ('connect1name' in piece.attrib)}name", ident)
        return segment

    def spurs(self, ident, legs):
        """Leads each leg to a buffer stop, on a block named after the leg."""
        for index, leg in enumerate(legs):
            self.point(f"{ident}{leg}", 300 if index else -300, 50 * index, "END_BUMPER")
            self.segment(f"{ident}.{leg}", f"{ident}{leg}", leg.upper())

    def line(self, *blocks, ends="END_BUMPER", y=0, prefix="A"):
        """A straight line eastwards, with the points A0, A1 and so on. With no `ends`, a ring."""
        names = [f"{prefix}{each}" for each in range(len(blocks) + bool(ends))]
        for index, name in enumerate(names):
            self.point(
                name, 200 * index, y, ends if ends and index in (0, len(blocks)) else "ANCHOR"
            )
        for block, pair in zip(blocks, pairwise([*names, names[0]]), strict=False):
            self.segment(*pair, block)
        return self

    def data(self):
        return tostring(self.root).replace(b"><", b">\n<")

    def read(self):
        return Imported(self.data())


class Imported:
    """An imported layout, which is known to keep the rules of a network."""

    def __init__(self, data):
        self.layout = read_jmri(data)
        self.network = network = self.layout.network
        self.nodes = network.nodes
        ends = [port for each in network.stretches for port in (each.one, each.other)]
        ports = [Port(key, name) for key, node in self.nodes.items() for name in PORTS[node.kind]]
        assert sorted(ends) == sorted(ports)
        assert len({signal.name for signal in network.signals}) == len(network.signals)
        assert len({signal.port for signal in network.signals}) == len(network.signals)
        assert all(self.nodes[signal.port.node].kind == "plain" for signal in network.signals)
        self._at = {port: each for each in network.stretches for port in (each.one, each.other)}
        self.tracks = {stretch.track for stretch in network.stretches}
        self.kinds = sorted(node.kind for node in self.nodes.values() if node.kind != "plain")
        self.signals = self._posts(is_board=False)
        self.boards = self._posts(is_board=True)

    def note(self, words):
        """The one note that has some words in it, or else nothing."""
        [note] = [note for note in self.layout.notes if words in note] or [""]
        return note

    def ways(self, first_track):
        """Each way from a dead end: its tracks, then the lie of each set of points."""
        ends = (Port(key, "a") for key, node in self.nodes.items() if len(PORTS[node.kind]) == 1)
        [start] = [port for port in ends if self._at[port].track == first_track]
        return sorted(self._ways(start, [], set()))

    def _ways(self, port, tracks, lies):
        stretch = self._at[port]
        tracks = tracks if tracks[-1:] == [stretch.track] else [*tracks, stretch.track]
        key, name = stretch.other if port == stretch.one else stretch.one
        node = self.nodes[key]
        if node.kind in ("buffer", "edge"):
            yield " ".join([">".join(tracks), *sorted(lies)])
        elif node.kind == "points":
            for out in ("normal", "reverse") if name == "toe" else ("toe",):
                lie = f"{node.name}:{'N' if 'normal' in (name, out) else 'R'}"
                yield from self._ways(Port(key, out), tracks, lies | {lie})
        else:
            out = _THROUGH[name] if node.kind == "diamond" else "ab"[name == "a"]
            yield from self._ways(Port(key, out), tracks, lies)

    def _posts(self, is_board):
        """Each name, with the track in rear and the track beyond."""
        return {
            each.name: ">".join(
                self._at[Port(each.port.node, side)].track
                for side in ("ab" if each.port.name == "a" else "ba")
            )
            for each in self.network.signals
            if each.is_board == is_board
        }
