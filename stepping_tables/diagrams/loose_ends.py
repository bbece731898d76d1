"""Reports what is left over when a sketch has been joined up, each slip once and with its mend."""

from typing import Final

from stepping_tables.diagrams.breaks import breaks_in
from stepping_tables.diagrams.mistakes import Mistakes, Region, move
from stepping_tables.diagrams.model import Diagram
from stepping_tables.diagrams.points import is_unnamed_points
from stepping_tables.diagrams.rails import SLOPES, Spot, is_level, joins
from stepping_tables.diagrams.sketch import Name, Sketch

# Mistakes that are within this many columns and rows are taken to be one slip.
_ONE_SLIP: Final = 3, 2
# How far from a name its points are looked for, to say how to move it there.
_SEARCHED: Final = 8, 3


class LooseEnds:
    """The names with no points, points with no name, and lines that stop short, in one diagram."""

    def __init__(self, sketch: Sketch, diagram: Diagram, mistakes: Mistakes) -> None:
        self._sketch = sketch
        self._diagram = diagram
        self._mistakes = mistakes
        self._breaks = breaks_in(diagram) | self._signals_read_as_track()
        for spot in self._pluses_with_no_branch():
            self._breaks[spot] = "this + has no branch: draw / or \\ diagonally next to it"
        self._ranks = {spot: rank for rank, spot in enumerate(self._breaks)}
        self._unnamed = {(p.x, p.y) for p in diagram.pieces if is_unnamed_points(p)}

    def report(self, lost_points: list[Name], clashes: list[tuple[Name, Name]]) -> None:
        """Takes the points names that have no points, and the track names that have no joint."""
        mistakes = self._mistakes
        for first, second in clashes:
            between = range(first.x - 1, second.x + second.width + 1)
            if not mistakes.has_error_in(Region(between, range(first.y - 1, first.y + 2))):
                self._report_clash(first, second)
        explained = {name for name in lost_points if self._has_error_near(name)}
        for name in lost_points:
            if name not in explained:
                self._report_lost_points(name)
        for spot, cause in self._breaks.items():
            if not mistakes.has_any_in(Region.around(spot, *_ONE_SLIP)):
                mistakes.warning(spot, cause)
        unnamed = [
            at for at in self._unnamed if not mistakes.has_any_in(Region.around(at, *_ONE_SLIP))
        ]
        for spot in sorted(unnamed):
            mistakes.warning(spot, "name these points, or no route is shown over them")

    def _has_error_near(self, name: Name) -> bool:
        return self._mistakes.has_error_in(Region.around(name, *_ONE_SLIP))

    def _report_clash(self, first: Name, second: Name) -> None:
        row = self._sketch.text[self._sketch.lines[first.y] - 1]
        between = row[first.x + first.width : second.x]
        arrowed = [n for n in (first, second) if row[n.x + n.width :].startswith(">")]
        arrowed += [n for n in (first, second) if row[: n.x].endswith("<")]
        cause = f"{first.text} and {second.text} need a joint (:) between them"
        if between == "-":
            cause += f"; if they are one name, write {{{first.text}-{second.text}}}"
        elif "|" in between:
            cause += "; | is a buffer stop"
        elif "@" in row[max(second.x - 2, 0) : second.x] + row[max(first.x - 2, 0) : first.x]:
            cause += "; a connector's name goes in braces if it is long, @{so}"
        if arrowed:
            cause += f"; if {arrowed[0].text} is a signal, it goes above or below the line"
        self._mistakes.error(second.spot, cause)

    def _report_lost_points(self, name: Name) -> None:
        rails = self._sketch.rails
        cause = f"there are no points just above or below ({name.text})"
        near = [spot for spot in Region.around(name, *_ONE_SLIP).spots() if spot in self._breaks]
        free = self._unnamed.intersection(Region.around(name, *_SEARCHED).spots())
        if all(is_level(rails, (x, name.y)) for x in (name.x - 1, name.x + name.width)):
            cause = f"({name.text}) breaks the line: draw + there, with the name above or below it"
        elif near:
            spot = min(near, key=self._ranks.__getitem__)
            if spot not in self._mistakes.errors:
                self._mistakes.error(spot, self._breaks[spot])
            return
        elif free:
            spot = min(sorted(free), key=lambda at: sum(map(abs, _way_to(at, name))))
            cause += f": {move(*_way_to(spot, name))}"
            self._unnamed.remove(spot)
        self._mistakes.error(name.spot, cause)

    def _pluses_with_no_branch(self) -> list[Spot]:
        """Each + that no slope joins. One that is a column from its slope is taken as meant."""
        rails = self._sketch.rails

        def has_slope(spot: Spot) -> bool:
            joined = joins(rails, spot, "left") + joins(rails, spot, "right")
            return any(not is_level(rails, other) for other in joined)

        return [
            (x, y)
            for (x, y), shape in rails.items()
            if shape == "+"
            and not any(has_slope(at) for at in ((x - 1, y), (x, y), (x + 1, y)) if at in rails)
        ]

    def _signals_read_as_track(self) -> dict[Spot, str]:
        """Each line that is only a name and an arrow, as in >5 or 6<, or those and a berth."""
        rails = self._sketch.rails
        in_berths = {(x, w.y) for w in self._sketch.windows for x in range(w.x, w.x + w.width)}
        slopes = {(p.x, p.y) for p in self._diagram.pieces if p.shape in SLOPES}

        def line_beside(name: Name, step: int) -> str:
            """What the line has on one side of a name, to its end and less berths."""
            x = name.x - 1 if step < 0 else name.x + name.width
            found = ""
            while (x, name.y) in rails and len(found) < 2:
                found += "" if (x, name.y) in in_berths else rails[x, name.y]
                x += step
            return found + ("/" if {(x, name.y - 1), (x, name.y + 1)} & slopes else "")

        return {
            name.spot: f"this is read as track: a signal is {name.text}> or <{name.text}, "
            "with a space on each side"
            for name in self._sketch.tracks
            if line_beside(name, -1) + line_beside(name, 1) in ("<", ">")
        }


def _way_to(points: Spot, name: Name) -> tuple[int, int]:
    """The columns and rows that a name must move to be just above or below some points."""
    x, y = points
    columns = x - min(max(x, name.x), name.x + name.width - 1)
    return columns, y - name.y - (1 if y >= name.y else -1)
