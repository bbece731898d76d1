"""Gives each piece of track its track circuit."""

from collections import deque
from collections.abc import Iterable, Iterator

from stepping_tables.diagrams.model import Diagram, Heading, Piece
from stepping_tables.diagrams.pieces import Pieces
from stepping_tables.diagrams.rails import STEPS, is_level
from stepping_tables.diagrams.sketch import Name, Sketch


def name_tracks(sketch: Sketch, pieces: Pieces) -> list[tuple[Name, Name]]:
    """Names every piece that it can. Returns each two names that have no joint between them.

    A name covers its level stretch between joints, and then spreads to whatever is nearest to it.
    At a diamond, a line that is still without a name takes that of the other.
    """
    clashes = []
    named = []
    for before, name in zip([None, *sketch.tracks], sketch.tracks, strict=False):
        # Names are in reading order, so one whose track is named shares it with the one before.
        if before and pieces.all[pieces.at[name.spot]].track:
            clashes += [(before, name)] if before.text != name.text else []
            continue
        for index in _level_stretch(sketch, pieces, name):
            pieces.all[index].track = name.text
            named.append(index)
    diagram = Diagram(pieces=pieces.all)
    _spread(diagram, named, over_crossings=False)
    crossings = [index for index, piece in enumerate(pieces.all) if piece.crosses and piece.track]
    _spread(diagram, crossings, over_crossings=True)
    return clashes


def _level_stretch(sketch: Sketch, pieces: Pieces, name: Name) -> Iterator[int]:
    for step in STEPS.values():
        x = name.x
        while is_level(sketch.rails, (x, name.y)) and sketch.rails[x, name.y] != ":":
            yield pieces.at[x, name.y]
            second = pieces.second_at.get((x, name.y))
            if second is not None and pieces.all[second].shape == "-":
                yield second  # the other half of a double slip
            x += step


def _spread(diagram: Diagram, named: Iterable[int], *, over_crossings: bool) -> None:
    queue = deque(named)
    while queue:
        index = queue.popleft()
        piece = diagram.pieces[index]
        beside = [at.piece for side in STEPS for at in diagram.onward(Heading(index, side))]
        for other in [*beside, *piece.crosses]:
            if _is_unnamed(diagram.pieces[other]) and (
                over_crossings or other not in piece.crosses
            ):
                diagram.pieces[other].track = piece.track
                queue.append(other)


def _is_unnamed(piece: Piece) -> bool:
    return not piece.track and piece.shape != ":"
