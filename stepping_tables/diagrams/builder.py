"""Joins up a sketch: which piece of track leads to which, and whose name is whose."""

from collections import defaultdict
from collections.abc import Iterable

from stepping_tables.diagrams.model import (
    Diagram,
    Heading,
    Piece,
    RouteLine,
    Side,
    SignalPost,
    entry_signal,
)
from stepping_tables.diagrams.pieces import Pieces
from stepping_tables.diagrams.points_names import Slot, match_names
from stepping_tables.diagrams.rails import SLOPES
from stepping_tables.diagrams.sketch import Name, Sketch
from stepping_tables.diagrams.track_circuits import name_tracks
from stepping_tables.findings import FileReport


def _is_unnamed_points(piece: Piece) -> bool:
    return not piece.points and sorted((len(piece.left), len(piece.right))) in ([0, 2], [1, 2])


class DiagramBuilder:
    """Turns one sketch into a diagram, reporting whatever does not join up."""

    def __init__(self, sketch: Sketch, report: FileReport) -> None:
        self._sketch = sketch
        self._report = report
        self._pieces = Pieces(sketch)
        self._diagram = Diagram(
            sketch.width, sketch.height, self._pieces.all, sketch.windows, {}, sketch.lettering
        )

    def build(self, routes: Iterable[str]) -> Diagram:
        """Makes the diagram. `routes` are the names of those that the area's other files use."""
        diagram = self._diagram
        for piece in diagram.pieces:
            on_left, on_right = len(piece.left), len(piece.right)
            if on_left + on_right > 3 or max(on_left, on_right) > 2:
                self._error(piece, "too many lines meet: draw each set of points in its own column")
        self._link_connectors()
        self._name_points()
        for first, second in name_tracks(self._sketch, self._pieces):
            self._error(second, f"{first.text} and {second.text} need a joint (:)")
        for index, piece in enumerate(diagram.pieces):
            if piece.points:
                self._mark_legs(index)
        diagram.signals = self._place_signals()
        diagram.routes = self._route_lines(routes, set(diagram.signals))
        return diagram

    def _route_lines(self, routes: Iterable[str], signals: set[str]) -> dict[str, RouteLine]:
        """Finds each route's signal: the one that the picture states, or else by its name."""
        route_lines = {}
        listed = self._sketch.legend.routes
        for route in sorted({*routes, *listed}):
            stated = listed.get(route)
            if stated and stated.signal not in signals:
                self._report.error(stated.line, f"signal {stated.signal} is not in the picture")
            elif signal := stated.signal if stated else entry_signal(route, signals):
                route_lines[route] = RouteLine(signal)
        return route_lines

    def _error(self, at: Piece | Name, cause: str) -> None:
        self._report.error(self._sketch.lines[at.y], f"column {at.x + 1}: {cause}")

    def _link_connectors(self) -> None:
        """Joins the two line ends that have each connector's name."""
        pieces = self._pieces
        pairs = defaultdict(list)
        for connector in self._sketch.connectors:
            pairs[connector.text].append(connector)
        for name, ends in pairs.items():
            lefts = [pieces.at[end.x, end.y] for end in ends]
            rights = [pieces.at[end.x + end.width - 1, end.y] for end in ends]
            starts = [index for index in lefts if not pieces.all[index].left]
            stops = [index for index in rights if not pieces.all[index].right]
            match len(ends), starts, stops:
                case 2, [start], [stop]:
                    pieces.link(stop, "right", start)
                case 2, [one, other], []:
                    pieces.turn(one, "left", other)
                case 2, [], [one, other]:
                    pieces.turn(one, "right", other)
                case _:
                    self._error(ends[0], f"@{name} must end one line and start another")

    def _name_points(self) -> None:
        """Gives each name in brackets to its points. Those at a diamond make it a slip."""
        pieces = self._pieces
        inverted = dict(self._sketch.points)
        points = {(piece.x, piece.y) for piece in pieces.all if _is_unnamed_points(piece)}
        diamonds = {(p.x, p.y) for p in pieces.all if p.crosses and p.shape == "-"}
        slots = match_names(list(inverted), points, diamonds)
        worked = self._pieces_worked(list(slots.values()))
        for name in inverted:
            if name not in slots:
                self._error(name, f"there are no points just above or below ({name.text})")
                continue
            for piece in (pieces.all[index] for index in worked[slots[name]]):
                piece.points = name.text
                if inverted[name]:
                    piece.beside(_side_of_legs(piece)).reverse()
        for piece in pieces.all:
            if _is_unnamed_points(piece):
                self._report.warning(
                    self._sketch.lines[piece.y],
                    f"column {piece.x + 1}: name these points, or no route is shown over them",
                )

    def _pieces_worked(self, slots: list[Slot]) -> dict[Slot, list[int]]:
        """Makes the slips, and gives the sets of points that the name in each place works."""
        taken = set(slots)
        worked: dict[Slot, list[int]] = {}
        for slot in slots:
            spot, row = slot
            if row is None:
                worked[slot] = [self._pieces.at[spot]]
            elif Slot(spot, 2 * spot[1] - row) not in taken:
                worked[slot] = self._pieces.make_single_slip(spot, row)
            elif slot not in worked:
                halves = self._pieces.make_double_slip(spot)
                worked |= {Slot(spot, y): [index] for y, index in halves.items()}
        return worked

    def _mark_legs(self, index: int) -> None:
        """Notes the lie that each piece along the legs of some points needs.

        A leg goes as far as the track circuit does, or until another line comes in.
        """
        diagram = self._diagram
        points = diagram.pieces[index]
        legs = diagram.onward(Heading(index, _side_of_legs(points)))
        for leg, lie in zip(legs, ("normal", "reverse"), strict=True):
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

    def _place_signals(self) -> dict[str, SignalPost]:
        """Stands each signal and stop board at the joint above or below its arrow."""
        signals: dict[str, SignalPost] = {}
        boards = set(self._sketch.boards)
        for name, facing in self._sketch.signals + self._sketch.boards:
            x = name.x + name.width - 1 if facing == "right" else name.x
            # A signal stands on the driver's left unless there is no joint on that side.
            towards = 1 if facing == "right" else -1
            spots = ((x, name.y + towards), (x, name.y - towards))
            joints = [self._pieces.at[at] for at in spots if self._sketch.rails.get(at) == ":"]
            if not joints:
                self._error(name, f"signal {name.text} needs its arrow above or below a joint (:)")
            elif name.text in signals:
                self._error(name, f"signal {name.text} is drawn twice")
            else:
                is_board = (name, facing) in boards
                signals[name.text] = SignalPost(x, name.y, name.text, facing, joints[0], is_board)
        return signals


def _side_of_legs(points: Piece) -> Side:
    return "left" if len(points.left) == 2 else "right"
