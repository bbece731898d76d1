"""Which track circuits meet, and which signals stand between them, from a drawn diagram."""

from collections import defaultdict
from dataclasses import dataclass, field

from stepping_tables.diagrams.model import Diagram, Piece, Side, other_side


@dataclass
class Adjacency:
    """How the track circuits of an area lie next to each other."""

    neighbours: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    # Tracks that a train can enter or leave unseen: at the edge, or beside a line with no name.
    open_ended: set[str] = field(default_factory=set)
    # (track in rear, track beyond) -> the signal that a train passes between them.
    signals: dict[tuple[str, str], str] = field(default_factory=dict)


def adjacency_of(diagram: Diagram) -> Adjacency:
    adjacency = Adjacency()
    pieces = diagram.pieces
    for piece in pieces:
        if not piece.track:
            continue
        for side in ("left", "right"):
            tracks = {other.track for other in _next_pieces(diagram, piece, side)}
            runs_off_the_edge = not tracks and piece.shape != "|"
            if runs_off_the_edge or "" in tracks:
                adjacency.open_ended.add(piece.track)
            adjacency.neighbours[piece.track] |= tracks - {"", piece.track}
    for signal in diagram.signals.values():
        joint = pieces[signal.joint]
        for rear in joint.beside(other_side(signal.facing)):
            for ahead in joint.beside(signal.facing):
                adjacency.signals[pieces[rear].track, pieces[ahead].track] = signal.name
    return adjacency


def _next_pieces(diagram: Diagram, piece: Piece, side: Side) -> list[Piece]:
    """The pieces that one leads to on a side, looking past a joint."""
    indexes = []
    for index in piece.beside(side):
        neighbour = diagram.pieces[index]
        indexes += neighbour.beside(side) if neighbour.shape == ":" else [index]
    return [diagram.pieces[index] for index in indexes]
