"""Which track circuits meet, and which signals stand between them, from a drawn diagram."""

from collections import defaultdict
from dataclasses import dataclass, field

from stepping_tables.diagrams.model import Diagram, Heading, Piece


@dataclass
class Adjacency:
    """How the track circuits of an area lie next to each other."""

    neighbours: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    # Tracks that a train can enter or leave unseen: at the edge, or beside a line with no name.
    open_ended: set[str] = field(default_factory=set)
    # (track in rear, track beyond) -> the signal or stop board that a train passes between them.
    signals: dict[tuple[str, str], str] = field(default_factory=dict)


def adjacency_of(diagram: Diagram) -> Adjacency:
    adjacency = Adjacency()
    pieces = diagram.pieces
    for index, piece in enumerate(pieces):
        if not piece.track:
            continue
        for side in ("left", "right"):
            tracks = {other.track for other in _next_pieces(diagram, Heading(index, side))}
            runs_off_the_edge = not tracks and piece.shape != "|"
            if runs_off_the_edge or "" in tracks:
                adjacency.open_ended.add(piece.track)
            adjacency.neighbours[piece.track] |= tracks - {"", piece.track}
    for signal in diagram.signals.values():
        at = Heading(signal.joint, signal.facing)
        for rear in diagram.onward(at.reversed()):
            for ahead in diagram.onward(at):
                adjacency.signals[pieces[rear.piece].track, pieces[ahead.piece].track] = signal.name
    return adjacency


def _next_pieces(diagram: Diagram, at: Heading) -> list[Piece]:
    """The pieces that a train can go to next, looking past a joint."""
    headings = []
    for ahead in diagram.onward(at):
        headings += diagram.onward(ahead) if diagram.pieces[ahead.piece].shape == ":" else [ahead]
    return [diagram.pieces[heading.piece] for heading in headings]
