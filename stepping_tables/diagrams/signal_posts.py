"""Stands each signal and stop board at its joint."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final, NamedTuple

from stepping_tables.diagrams.mistakes import Mistakes, Region, move, row_towards
from stepping_tables.diagrams.model import Side, SignalPost
from stepping_tables.diagrams.pieces import Pieces
from stepping_tables.diagrams.rails import STEPS, Spot, is_level
from stepping_tables.diagrams.sketch import Name, Sketch
from stepping_tables.findings import some_of

# How far from a signal a joint is looked for, to say how to move the signal there.
_COLUMNS_SEARCHED: Final = 4
_ROWS_SEARCHED: Final = 3


class _Signal(NamedTuple):
    name: Name
    facing: Side
    is_board: bool

    @property
    def arrow(self) -> Spot:
        name = self.name
        return name.x + name.width - 1 if self.facing == "right" else name.x, name.y

    def spots_beside(self, columns: int = 0) -> list[Spot]:
        """Below and above the arrow. The one that puts it on the driver's left comes first."""
        x, y = self.arrow
        return [(x + columns, y + STEPS[self.facing]), (x + columns, y - STEPS[self.facing])]


class SignalPlacer:
    """Finds the joint above or below each arrow, or else the only free one a column away."""

    def __init__(self, sketch: Sketch, mistakes: Mistakes, lacking_joints: set[Spot]) -> None:
        """`lacking_joints` is the track between each two names that have no joint between them."""
        self._sketch = sketch
        self._mistakes = mistakes
        self._lacking_joints = lacking_joints
        self._taken: set[tuple[Spot, Side]] = set()

    def place(self, pieces: Pieces) -> dict[str, SignalPost]:
        signals = [_Signal(*each, is_board=False) for each in self._sketch.signals]
        signals += [_Signal(*each, is_board=True) for each in self._sketch.boards]
        joints = self._joints(signals)
        posts: dict[str, SignalPost] = {}
        self._report_lost([signal for signal in signals if signal not in joints])
        for signal in filter(joints.__contains__, signals):
            name = signal.name.text
            if name in posts:
                line = self._sketch.lines[posts[name].y]
                cause = f"signal {name} is drawn twice: it is on line {line} too"
                self._mistakes.error(signal.name.spot, cause)
            else:
                joint = pieces.at[joints[signal]]
                posts[name] = SignalPost(*signal.arrow, name, signal.facing, joint, signal.is_board)
        return posts

    def _joints(self, signals: list[_Signal]) -> dict[_Signal, Spot]:
        joints = {}
        for signal in signals:
            if exact := [spot for spot in signal.spots_beside() if self._is_joint(spot)]:
                joints[signal] = exact[0]
        self._taken = {(spot, signal.facing) for signal, spot in joints.items()}
        for signal in signals:
            if signal in joints:
                continue
            near = list(self._free(signal, signal.spots_beside(-1) + signal.spots_beside(1)))
            if len({x for x, _ in near}) == 1:
                joints[signal] = near[0]
                self._taken.add((near[0], signal.facing))
        return joints

    def _is_joint(self, spot: Spot) -> bool:
        return self._sketch.rails.get(spot) == ":"

    def _free(self, signal: _Signal, spots: list[Spot]) -> Iterator[Spot]:
        """Those spots that are joints with no signal for the same direction."""
        return (at for at in spots if self._is_joint(at) and (at, signal.facing) not in self._taken)

    def _report_lost(self, signals: list[_Signal]) -> None:
        """Those in one row that need the same move share a message: their line has been shifted."""
        alike = defaultdict(list)
        for signal in signals:
            if self._sketch.unread.isdisjoint(Region.around(signal.name, 1, 1).spots()):
                alike[signal.name.y, self._mend(signal)].append(signal)
        for (_, mend), (first, *others) in alike.items():
            cause = f"signal {first.name.text} needs its arrow above or below a joint (:){mend}"
            if others:
                cause += f"; the same goes for {some_of([other.name.text for other in others])}"
            self._mistakes.error(first.arrow, cause)
            self._mistakes.errors.update(other.arrow for other in others)

    def _mend(self, signal: _Signal) -> str:
        name = signal.name
        x, y = signal.arrow
        if self._are_level((name.x - 2, y), (name.x + name.width + 1, y)):
            return ": take it out of the line, and put it in the row above or below"
        rows = [row for _, row in signal.spots_beside() if self._is_in_a_line(x, row)]
        lacking = [row for row in rows if (x, row) in self._lacking_joints]
        # Beside a line, it belongs to that line.
        moves = [by for by in self._moves(signal) if not (rows and by[1])]
        if moves and not lacking:
            return f": {move(*min(moves, key=lambda by: abs(by[0]) + 3 * abs(by[1])))}"
        if rows:
            return f": put : at column {x + 1} of {row_towards((lacking or rows)[0] - y)}"
        return ", and there is no track there"

    def _is_in_a_line(self, x: int, y: int) -> bool:
        return self._are_level((x, y)) or self._are_level((x - 1, y), (x + 1, y))

    def _are_level(self, *spots: Spot) -> bool:
        return all(is_level(self._sketch.rails, spot) for spot in spots)

    def _moves(self, signal: _Signal) -> list[tuple[int, int]]:
        """The columns and rows that would take a signal to each free joint near it."""
        x, y = signal.arrow
        region = Region.around(signal.name, _COLUMNS_SEARCHED, _ROWS_SEARCHED)
        return [
            (column - x, row - y - (1 if row >= y else -1))
            for column, row in self._free(signal, region.spots())
        ]
