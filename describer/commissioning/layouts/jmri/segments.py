"""Joins the pieces of one panel by its track segments.

A file records each join twice: the segment names the piece, and the piece names the segment. They
do not always agree, so the joins on which they do are made first.
"""

from collections.abc import Iterator
from typing import Final
from xml.etree.ElementTree import Element

from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.pieces import Panel, Piece, Socket
from describer.commissioning.layouts.jmri.tables import BLOCK, Tables
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.jmri.xml_file import field
from describer.commissioning.layouts.network import Node, Port

# The leg that a segment's end is on, by the number that older files have for it.
_LEGS: Final = {
    str(first + offset): leg for first in (2, 6, 21) for offset, leg in enumerate("abcd")
}
_STUB_PIXELS: Final = 20


def join_segments(
    panel: Panel, pieces: dict[str, Piece], tables: Tables, track: Track, notes: Notes
) -> None:
    """Adds a stretch for each segment. `pieces` are the panel's, by their idents."""
    segments = panel.element.findall("tracksegment")
    ends = _Ends(pieces)
    agreed = [ends.agreed(segment, "1") + ends.agreed(segment, "2") for segment in segments]
    for segment, found in zip(segments, agreed, strict=True):
        ports = [port for _, port in found]
        if len(ports) < 2:
            notes.add(Note.BAD_JOIN, panel.title(segment))
            ports += ends.guessed(segment, {"1", "2"} - {end for end, _ in found})
        if len(ports) == 1:
            x, y = track.place(ports[0])
            ports.append(
                Port(track.add(Node("buffer", x + _STUB_PIXELS, y, sheet=panel.sheet)), "a")
            )
        if ports:
            block = tables.own_name(BLOCK, field(segment, "blockname"))
            track.join(ports[0], ports[1], block, hidden=segment.get("hidden") == "yes")


class _Ends:
    """Gives out the sockets of a panel's pieces, each to one segment."""

    def __init__(self, pieces: dict[str, Piece]) -> None:
        self._pieces = pieces
        self._taken: set[Port] = set()
        self._naming: dict[str, list[Socket]] = {}  # the sockets that name each segment
        for piece in pieces.values():
            for socket in piece.sockets.values():
                self._naming.setdefault(socket.segment, []).append(socket)

    def agreed(self, segment: Element, end: str) -> list[tuple[str, Port]]:
        """One end with its port, if the piece that it names also names it."""
        ident = field(segment, "ident")
        sockets = [each for each in self._sockets(segment, end, True) if each.segment == ident]
        return [(end, port) for port in self._take(sockets)]

    def guessed(self, segment: Element, ends: set[str]) -> Iterator[Port]:
        """A port for each of some ends: one that the segment names, or else that names it."""
        for end in sorted(ends):
            naming = self._naming.get(field(segment, "ident") or "?", [])
            yield from self._take(self._sockets(segment, end, False) + naming)

    def _sockets(self, segment: Element, end: str, any_leg: bool) -> list[Socket]:
        """The sockets of the piece that an end names, starting with the leg that it names."""
        if not (piece := self._pieces.get(field(segment, f"connect{end}name"))):
            return []
        kind = field(segment, f"type{end}")
        named = piece.sockets.get(_LEGS.get(kind) or kind.rpartition("_")[2].lower())
        others = list(piece.sockets.values()) if any_leg or "a" not in piece.sockets else []
        return [named, *others] if named else others

    def _take(self, sockets: list[Socket]) -> list[Port]:
        free = [socket.port for socket in sockets if socket.port not in self._taken][:1]
        self._taken.update(free)
        return free
