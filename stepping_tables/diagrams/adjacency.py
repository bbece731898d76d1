"""Which track circuits meet, and which signals stand between them, from a drawn diagram."""

from collections import defaultdict
from dataclasses import dataclass, field

from stepping_tables.diagrams.model import Diagram, other_side


@dataclass
class Adjacency:
    neighbours: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    # Tracks that a train can enter or leave unseen: at the edge, or beside a line with no name.
    open_ended: set[str] = field(default_factory=set)
    # (track in rear, track beyond) -> the signal that a train passes between them.
    signals: dict[tuple[str, str], str] = field(default_factory=dict)


def adjacency_of(diagram: Diagram) -> Adjacency:
    found = Adjacency()
    pieces = diagram.pieces
    for piece in (piece for piece in pieces if piece.track):
        for side in ("left", "right"):
            beside = [pieces[at] for at in piece.beside(side)]
            beyond = [
                other
                for each in beside
                for other in (
                    [pieces[at] for at in each.beside(side)] if each.shape == ":" else [each]
                )
            ]
            if not all(other.track for other in beyond) or not (beyond or piece.shape == "|"):
                found.open_ended.add(piece.track)
            found.neighbours[piece.track] |= {other.track for other in beyond} - {"", piece.track}
    for signal in diagram.signals.values():
        joint = pieces[signal.joint]
        for rear in joint.beside(other_side(signal.facing)):
            for ahead in joint.beside(signal.facing):
                found.signals[pieces[rear].track, pieces[ahead].track] = signal.name
    return found
