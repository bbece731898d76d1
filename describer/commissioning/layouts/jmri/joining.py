"""Makes one `Track` of all the panels: their pieces, their links, and the signals at points."""

from typing import Final
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import (
    Panel,
    Piece,
    Socket,
    centre_of,
    road_end,
    type_of,
)
from describer.commissioning.layouts.jmri.pointwork import POINTWORK_TAGS, Pointwork
from describer.commissioning.layouts.jmri.segments import join_segments
from describer.commissioning.layouts.jmri.tables import HEAD, MAST, Entry, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.jmri.xml_file import field
from describer.commissioning.layouts.network import Node, NodeKind, Port

TURNTABLE_TAGS: Final = ("layoutturntable", "layouttraverser")
PIECE_TAGS: Final = ("positionablepoint", *POINTWORK_TAGS, *TURNTABLE_TAGS)

_POINT_TYPES: Final = {"1": "ANCHOR", "2": "END_BUMPER", "3": "EDGE_CONNECTOR"}


class Joining:
    """Builds `track`. Its notes wait in `remarks`, by node, until we know what is kept."""

    def __init__(self, panels: list[Panel], tables: Tables, notes: Notes) -> None:
        self.track = Track()
        self.remarks: list[tuple[str, Note, str]] = []
        self.titles: dict[str, str] = {}  # the piece that each node is part of
        self._tables = tables
        self._pieces: list[Piece] = []
        self._connectors: dict[tuple[str, str], Piece] = {}  # by panel and ident
        for panel in panels:
            pieces = [self._piece(each, panel) for each in panel.element if each.tag in PIECE_TAGS]
            by_ident = {field(piece.element, "ident"): piece for piece in reversed(pieces)}
            join_segments(panel, by_ident, tables, self.track, notes)
            self._pieces += pieces
        self._link_connectors()
        for piece in self._pieces:
            if piece.element.tag == "positionablepoint":
                self._place_signals(piece)
        for piece in self._pieces:
            self._close_ends(piece)

    def _piece(self, element: Element, panel: Panel) -> Piece:
        first = len(self.track.nodes)
        if element.tag in POINTWORK_TAGS:
            piece = Pointwork(element, panel, self._tables, self.track).build()
        elif element.tag in TURNTABLE_TAGS:
            piece = self._turntable(element, panel)
        else:
            piece = self._point(element, panel)
        self.titles |= {f"n{each}": piece.title for each in range(first, len(self.track.nodes))}
        return piece

    def _point(self, element: Element, panel: Panel) -> Piece:
        piece = Piece(element, panel)
        kind = type_of(element, "type", _POINT_TYPES)
        node = self.track.add(Node("plain", *centre_of(element), sheet=panel.sheet))
        first, second = field(element, "connect1name"), field(element, "connect2name")
        piece.sockets["1"] = Socket(Port(node, "a"), first or second)
        if kind == "ANCHOR":
            piece.sockets["2"] = Socket(Port(node, "b"), second)
        elif kind == "EDGE_CONNECTOR":
            self._connectors.setdefault((panel.name, field(element, "ident")), piece)
        return piece

    def _turntable(self, element: Element, panel: Panel) -> Piece:
        piece = Piece(element, panel)
        for index, road in enumerate(element.iterfind("*[@connectname]")):
            node = self.track.add(Node("buffer", *road_end(element, road), sheet=panel.sheet))
            piece.sockets[f"road {index}"] = Socket(Port(node, "a"), field(road, "connectname"))
            self.remarks.append((node, Note.TURNTABLE, piece.title))
        return piece

    def _link_connectors(self) -> None:
        """Joins each pair of edge connectors. It is enough that one of them names the other."""
        for piece in self._connectors.values():
            link = field(piece.element, "linkedpanel"), field(piece.element, "linkpointid")
            if (other := self._connectors.get(link, piece)) is piece:
                continue
            inner = [each.sockets["1"].port for each in (piece, other)]
            one, two = (Port(port.node, "b") for port in inner)
            joined = self.track.stretch_at
            if all(port in joined for port in inner) and one not in joined and two not in joined:
                self.track.join(one, two, self.track.block_at(inner[1]), hidden=True)

    def _place_signals(self, piece: Piece) -> None:
        node = piece.sockets["1"].port.node
        a, b = self.track.ports(node)
        if a not in self.track.stretch_at and b not in self.track.stretch_at:
            return
        east, west = (self._post(piece.element, way) for way in ("eastbound", "westbound"))
        # A connector's other side is on another panel, so only its own segment gives a direction.
        is_anchor = "2" in piece.sockets
        from_a, from_b = (east, west) if self._is_east(a, b, is_anchor) else (west, east)
        posts = self.track.posts
        if from_a:
            posts[a] = from_a
        if from_b and not is_anchor and b in self.track.stretch_at:
            # It stands at the linked connector, which may name it too.
            posts.setdefault(Port(self.track.far_end(b).node, "a"), from_b)
        elif from_b:
            posts[b] = from_b

    def _is_east(self, a: Port, b: Port, is_anchor: bool) -> bool:
        """Whether JMRI calls a train from a to b eastbound, which also means southbound."""
        track = self.track
        x1, y1 = track.place(track.far_end(a) if a in track.stretch_at else a)
        x2, y2 = track.place(track.far_end(b) if is_anchor and b in track.stretch_at else b)
        return (y2 - y1 if abs(y2 - y1) > 2 * abs(x2 - x1) else x2 - x1) >= 0

    def _post(self, point: Element, way: str) -> tuple[Entry, ...]:
        for object_type, attribute in ((MAST, f"{way}signalmast"), (HEAD, f"{way}signal")):
            if name := field(point, attribute):
                return (self._tables.find(object_type, name),)
        return ()

    def _close_ends(self, piece: Piece) -> None:
        """Ends the line wherever a piece has no segment."""
        is_connector = self._connectors.get((piece.panel.name, field(piece.element, "ident")))
        for node in dict.fromkeys(socket.port.node for socket in piece.sockets.values()):
            free = [port for port in self.track.ports(node) if port not in self.track.stretch_at]
            if len(free) != 1 or self.track.nodes[node].kind != "plain":
                continue
            if is_connector is piece:
                self.remarks.append((node, Note.EDGE, piece.title))
            elif len(piece.sockets) > 1:
                self.remarks.append((node, Note.LOOSE_END, piece.title))
            self._end_line(free[0], "edge" if is_connector is piece else "buffer")

    def _end_line(self, free: Port, kind: NodeKind) -> None:
        track = self.track
        node, (used,) = track.nodes[free.node], track.ways_out(free)
        posts = [port for port in (used, free) if port in track.posts]
        if posts and kind == "edge":
            # Its signals need a plain node, so the edge goes just beyond.
            x, y = track.place(track.far_end(used))
            edge = Node(
                kind, node.x + (node.x - x) / 4, node.y + (node.y - y) / 4, sheet=node.sheet
            )
            track.join(free, Port(track.add(edge), "a"), "")
            return
        for port in posts:
            self.remarks += [(port.node, Note.BUFFER_SIGNAL, e.name) for e in track.posts.pop(port)]
        node.kind = kind
        far_end, stretch = track.far_end(used), track.stretch_at.pop(used)
        track.join(far_end, Port(free.node, "a"), stretch.track, hidden=stretch.hidden)
