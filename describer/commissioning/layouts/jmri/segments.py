"""Joins the pieces of one panel by its track segments.

A file records each join twice: the segment names the piece, and the piece names the segment. They
do not always agree, so the joins on which they do are made first.
"""

from collections.abc import Iterable
from typing import Final
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import Panel, Piece, Socket
from describer.commissioning.layouts.jmri.tables import BLOCK, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.jmri.xml_file import field
from describer.commissioning.layouts.network import Node, Port, Stretch

# The leg that a segment's end is on, by the number that older files have for it.
_LEGS: Final = {
    str(first + offset): leg for first in (2, 6, 21) for offset, leg in enumerate("abcd")
}
_STUB_PIXELS: Final = 20


def join_segments(
    panel: Panel, pieces: list[Piece], tables: Tables, track: Track, notes: Notes
) -> list[tuple[str, Stretch]]:
    """Adds a stretch for each segment, and returns each with what a note calls it."""
    segments = panel.element.findall("tracksegment")
    sockets = _Sockets(pieces)
    agreed = [[sockets.agreed(segment, end) for end in "12"] for segment in segments]
    stretches = []
    for segment, found in zip(segments, agreed, strict=True):
        title = panel.title(segment)
        if None in found:
            notes.add(Note.BAD_JOIN, title)
        ends = zip("12", found, strict=True)
        ports = list(filter(None, (port or sockets.guessed(segment, end) for end, port in ends)))
        if len(ports) == 1:
            x, y = track.place(ports[0])
            buffer = Node("buffer", x + _STUB_PIXELS, y, sheet=panel.sheet)
            ports.append(Port(track.add(buffer, title), "a"))
        if ports:
            block = tables.own_name(BLOCK, field(segment, "blockname"))
            is_hidden = segment.get("hidden") == "yes"
            stretches.append((title, track.join(ports[0], ports[1], block, hidden=is_hidden)))
    return stretches


class _Sockets:
    """Gives out the sockets of a panel's pieces, each to one end of a segment."""

    def __init__(self, pieces: list[Piece]) -> None:
        self._pieces = {field(piece.element, "ident"): piece for piece in reversed(pieces)}
        self._taken: set[Port] = set()
        self._naming: dict[str, list[Socket]] = {}  # the sockets that name each segment
        for piece in pieces:
            for socket in piece.sockets.values():
                if socket.segment:
                    self._naming.setdefault(socket.segment, []).append(socket)

    def agreed(self, segment: Element, end: str) -> Port | None:
        """The port for an end, if the piece that it names also names the segment."""
        sockets, leg = self._named_by(segment, end)
        in_order = sorted(sockets.values(), key=lambda socket: socket is not sockets.get(leg))
        return self._take(each for each in in_order if each.segment == field(segment, "ident"))

    def guessed(self, segment: Element, end: str) -> Port | None:
        """A free port that the end names, or else one that names the segment."""
        sockets, leg = self._named_by(segment, end)
        has_legs = "a" in sockets
        named = (socket for each, socket in sockets.items() if each == leg or not has_legs)
        return self._take(named) or self._take(self._naming.get(field(segment, "ident"), []))

    def _named_by(self, segment: Element, end: str) -> tuple[dict[str, Socket], str]:
        """The sockets of the piece that an end names, and the leg that it names."""
        piece = self._pieces.get(field(segment, f"connect{end}name"))
        kind = field(segment, f"type{end}")
        return piece.sockets if piece else {}, _LEGS.get(kind) or kind.rpartition("_")[2].lower()

    def _take(self, sockets: Iterable[Socket]) -> Port | None:
        for socket in sockets:
            if socket.port not in self._taken:
                self._taken.add(socket.port)
                return socket.port
        return None
