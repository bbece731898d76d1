"""Makes the named points and slips of a diagram, and marks which track each lie leads to."""

from stepping_tables.diagrams.model import Diagram, Heading, Piece, Side
from stepping_tables.diagrams.pieces import Pieces
from stepping_tables.diagrams.points_names import Slot, match_names
from stepping_tables.diagrams.rails import SLOPES
from stepping_tables.diagrams.sketch import Name, Sketch


def is_unnamed_points(piece: Piece) -> bool:
    return not piece.points and (len(piece.left) == 2) != (len(piece.right) == 2)


def name_points(sketch: Sketch, pieces: Pieces) -> list[Name]:
    """Gives each name in brackets to its points. Returns the names that have none."""
    inverted = dict(sketch.points)
    points = {(piece.x, piece.y) for piece in pieces.all if is_unnamed_points(piece)}
    diamonds = {(piece.x, piece.y) for piece in pieces.all if piece.crosses and piece.shape == "-"}
    slots = match_names(list(inverted), points, diamonds)
    worked = _pieces_worked(pieces, list(slots.values()))
    for name, slot in slots.items():
        for piece in (pieces.all[index] for index in worked[slot]):
            piece.points = name.text
            if inverted[name]:
                piece.beside(_side_of_legs(piece)).reverse()
    return [name for name in inverted if name not in slots]


def mark_legs(diagram: Diagram) -> None:
    """Notes the lie that each piece along the legs of any named points needs."""
    for index, points in enumerate(diagram.pieces):
        if points.points:
            legs = diagram.onward(Heading(index, _side_of_legs(points)))
            for leg, lie in zip(legs, ("normal", "reverse"), strict=True):
                _mark_leg(diagram, points, leg, lie)


def _mark_leg(diagram: Diagram, points: Piece, leg: Heading, lie: str) -> None:
    """A leg goes as far as the track circuit does, or until another line comes in."""
    need = points.points, lie
    ahead = [leg]
    while ahead:
        at = ahead.pop()
        piece = diagram.pieces[at.piece]
        joined = len(diagram.onward(at.reversed())) > 1
        beyond = piece.track != points.track and piece.shape not in SLOPES
        if not (beyond or piece.shape == ":" or joined or need in piece.needs):
            piece.needs.append(need)
            ahead += diagram.onward(at)


def _pieces_worked(pieces: Pieces, slots: list[Slot]) -> dict[Slot, list[int]]:
    """Makes the slips, and gives the sets of points that the name in each place works."""
    taken = set(slots)
    worked: dict[Slot, list[int]] = {}
    for slot in slots:
        spot, row = slot
        if row is None:
            worked[slot] = [pieces.at[spot]]
        elif Slot(spot, 2 * spot[1] - row) not in taken:
            worked[slot] = pieces.make_single_slip(spot, row)
        elif slot not in worked:
            worked |= {Slot(spot, y): [half] for y, half in pieces.make_double_slip(spot).items()}
    return worked


def _side_of_legs(points: Piece) -> Side:
    return "left" if len(points.left) == 2 else "right"
