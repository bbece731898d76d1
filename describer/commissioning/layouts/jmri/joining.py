"""Makes one `Track` of all the panels: their pieces, their links, and the signals at points."""

from typing import Final
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.line_ends import close_ends
from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import (
    Panel,
    Piece,
    Socket,
    centre_of,
    compass_point,
    road_end,
    type_of,
)
from describer.commissioning.layouts.jmri.pointwork import POINTWORK_TAGS, Pointwork
from describer.commissioning.layouts.jmri.segments import join_segments
from describer.commissioning.layouts.jmri.tables import HEAD, MAST, Entry, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.jmri.xml_file import field
from describer.commissioning.layouts.network import Node, Port, Stretch

_TURNTABLE_TAGS: Final = ("layoutturntable", "layouttraverser")
PIECE_TAGS: Final = ("positionablepoint", *POINTWORK_TAGS, *_TURNTABLE_TAGS)

_MOST_ROADS: Final = 64  # as in JMRI
_POINT_TYPES: Final = {"1": "ANCHOR", "2": "END_BUMPER", "3": "EDGE_CONNECTOR"}


class Joining:
    """Builds `track`, on which every port has a stretch or is on a point that has none."""

    def __init__(self, panels: list[Panel], tables: Tables, notes: Notes) -> None:
        self.track = Track()
        self.segments: list[tuple[str, Stretch]] = []  # each with what a note calls it
        self._tables, self._notes = tables, notes
        self._connectors: dict[tuple[str, str], Piece] = {}  # by panel and ident
        self._bumpers: set[str] = set()
        # Where a signal stands if it is for trains that leave a panel by a linked connector.
        self._signal_places: dict[str, Port] = {}
        points = []
        for panel in panels:
            pieces = [self._piece(each, panel) for each in panel.element if each.tag in PIECE_TAGS]
            self.segments += join_segments(panel, pieces, tables, self.track, notes)
            points += [piece for piece in pieces if piece.element.tag == "positionablepoint"]
        self._link_connectors()
        for point in points:
            self._place_signals(point)
        edges = {piece.sockets["1"].port.node for piece in self._connectors.values()}
        close_ends(self.track, edges, self._bumpers, notes)

    def _piece(self, element: Element, panel: Panel) -> Piece:
        if element.tag in POINTWORK_TAGS:
            return Pointwork(element, panel, self._tables, self.track).build()
        piece = Piece(element, panel)
        if element.tag in _TURNTABLE_TAGS:
            self._build_turntable(piece)
        else:
            self._build_point(piece)
        return piece

    def _build_point(self, piece: Piece) -> None:
        element, panel = piece.element, piece.panel
        kind = type_of(element, "type", _POINT_TYPES)
        node = self.track.add(Node("plain", *centre_of(element), sheet=panel.sheet), piece.title)
        first, second = field(element, "connect1name"), field(element, "connect2name")
        piece.sockets["1"] = Socket(Port(node, "a"), first or second)
        if kind == "ANCHOR":
            piece.sockets["2"] = Socket(Port(node, "b"), second)
        elif kind == "END_BUMPER":
            self._bumpers.add(node)
        else:
            self._connectors.setdefault((panel.name, field(element, "ident")), piece)

    def _build_turntable(self, piece: Piece) -> None:
        for index, road in enumerate(piece.element.findall("*[@connectname]")[:_MOST_ROADS]):
            buffer = Node("buffer", *road_end(piece.element, road), sheet=piece.panel.sheet)
            node = self.track.add(buffer, piece.title)
            piece.sockets[f"road {index}"] = Socket(Port(node, "a"), field(road, "connectname"))
            self._notes.add(Note.TURNTABLE, piece.title, at=node)

    def _link_connectors(self) -> None:
        """Joins each pair of edge connectors. It is enough that one of them names the other."""
        joined = self.track.stretch_at
        for piece in self._connectors.values():
            link = field(piece.element, "linkedpanel"), field(piece.element, "linkpointid")
            if (other := self._connectors.get(link, piece)) is piece:
                continue
            near, far = (each.sockets["1"].port for each in (piece, other))
            one, two = Port(near.node, "b"), Port(far.node, "b")
            if near in joined and far in joined and one not in joined and two not in joined:
                # The block changes at the first of them, so the signals for both ways go there.
                self.track.join(one, two, self.track.block_at(far), hidden=True)
                self._signal_places |= {near.node: near, far.node: one}

    def _place_signals(self, point: Piece) -> None:
        track = self.track
        a, b = track.ports(point.sockets["1"].port.node)
        east, west = (self._post(point.element, way) for way in ("eastbound", "westbound"))
        from_a, from_b = (east, west) if self._is_eastbound(a, b) else (west, east)
        if self._support(from_a, a, b) + self._support(from_b, b, a) < 0:
            from_a, from_b = from_b, from_a
            for head in from_a + from_b:
                self._notes.add(Note.TURNED_SIGNAL, head.name, at=a.node)
        if a.node in self._signal_places:
            a, b = self._signal_places[a.node], self._signal_places[track.far_end(b).node]
        if from_a:
            track.posts[a] = from_a
        if from_b:
            # A connector repeats the signal of the one that it is linked to, which knows best.
            track.posts.setdefault(b, from_b)

    def _support(self, post: tuple[Entry, ...], rear: Port, beyond: Port) -> int:
        """Above 0 if a head's logic says that it faces this way, and below if the other way.

        Heads work whichever is called eastbound, so an owner may never see that they are swapped.
        """
        if not (post and rear in self.track.stretch_at and beyond in self.track.stretch_at):
            return 0
        protects, block_at = self._tables.protects, self.track.block_at
        return protects(post[0], block_at(beyond)) - protects(post[0], block_at(rear))

    def _is_eastbound(self, a: Port, b: Port) -> bool:
        """Whether JMRI calls a train from a to b eastbound, which also means southbound."""
        track = self.track
        is_on_this_panel = b in track.stretch_at and b.node not in self._signal_places
        x1, y1 = track.place(track.far_end(a) if a in track.stretch_at else a)
        x2, y2 = track.place(track.far_end(b) if is_on_this_panel else b)
        return compass_point(x2 - x1, y2 - y1) in "ES"

    def _post(self, point: Element, way: str) -> tuple[Entry, ...]:
        for object_type, attribute in ((MAST, f"{way}signalmast"), (HEAD, f"{way}signal")):
            if name := field(point, attribute):
                return (self._tables.find(object_type, name),)
        return ()
