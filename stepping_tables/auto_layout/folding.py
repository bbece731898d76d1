"""Cuts a part that is too wide into bands, with a pair of connectors on each line that is cut."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, count
from typing import Final

from stepping_tables.auto_layout.cells import Cell, connector_cell
from stepping_tables.auto_layout.columns import Part
from stepping_tables.auto_layout.ladders import LANE_ROWS
from stepping_tables.auto_layout.lines import Line
from stepping_tables.auto_layout.placing import Placing
from stepping_tables.auto_layout.sections import Section
from stepping_tables.diagrams.model import Side
from stepping_tables.diagrams.sketch import MAX_WIDTH

WIDTH: Final = 158  # what a console of 160 columns can show

# A fold cuts no more lines than this, unless the band would be too wide for any drawing.
_MOST_LINES_CUT: Final = 5
_WIDEST_BAND: Final = MAX_WIDTH - 200
# As shares of the page's width: the shortest band, and what is given up to cut one line fewer.
_SHORTEST_BAND: Final = 0.5
_WORTH_OF_A_LINE: Final = 0.12
_MOST_TRIES: Final = 3
_WITH_GAPS: Final = 1.1  # the power of the number of lines abreast that gives the likely lanes


class Folding:
    """Folds one part. Each band is placed afresh, so it has only the lanes that it needs."""

    def __init__(self, whole: Placing, cells: dict[Section, Cell]) -> None:
        self._whole = whole
        self._cells = cells
        self.next_connector = self._first_at_start = 0
        part = whole.part
        self._spans = part.spans()
        self._end = max(part.slots.values()) + 1
        self._lines_cut = Counter(slot for span in self._spans.values() for slot in span[1:])
        self._abreast = Counter(slot for span in self._spans.values() for slot in span)
        # About how far along the whole picture each slot begins.
        reach = [0] * (self._end + 1)
        for section in whole.cells:
            slot = part.slots[section] + 1
            reach[slot] = max(reach[slot], whole.columns_of(section).stop)
        self._x = list(accumulate(reach, max))

    def likely_sizes(self, width: int) -> Iterator[tuple[int, float]]:
        """A quick guess at the columns and rows of each band."""
        start = 0
        while start < self._end:
            stop = self._cut(start, width, width)
            lanes = max(self._abreast[slot] for slot in range(start, stop))
            yield self._x[stop] - self._x[start], 1 + LANE_ROWS * lanes**_WITH_GAPS
            start = stop

    def bands(self, width: int, first_connector: int) -> Iterator[Placing]:
        """Afterwards, `next_connector` is the first number that is still not used."""
        self.next_connector = self._first_at_start = first_connector
        if self._whole.width <= _most(width):
            yield self._whole
            return
        start = 0
        while start < self._end:
            stop = self._cut(start, width, width)
            band = self._band(start, stop)
            # A band's width is known only once it is placed, so one that is too wide is cut again.
            for _ in range(_MOST_TRIES):
                room = self._x[stop] - self._x[start] - (band.width - width)
                if band.width <= _most(width) or (sooner := self._cut(start, room, width)) >= stop:
                    break
                stop, band = sooner, self._band(start, sooner)
            yield band
            self._first_at_start = self.next_connector
            self.next_connector += self._lines_cut[stop]
            start = stop

    def _cut(self, start: int, room: int, width: int) -> int:
        """The first slot of the next band: as far on as there is room, where few lines are cut."""
        if start + 2 > self._end or self._x[-1] - self._x[start] <= room + _most(width) - width:
            return self._end
        reach = {slot: self._x[slot] - self._x[start] for slot in range(start + 2, self._end + 1)}
        # A band begins with a column, so that no line there has only a connection.
        later = [s for s in reach if s % 2 == 0 and reach[s] >= _SHORTEST_BAND * width]
        narrow = [slot for slot in later if self._lines_cut[slot] <= _MOST_LINES_CUT] + [self._end]
        if fitting := [slot for slot in narrow if reach[slot] <= room]:
            worth = _WORTH_OF_A_LINE * width
            return max(fitting, key=lambda slot: reach[slot] - worth * self._lines_cut[slot])
        possible = [slot for slot in later if reach[slot] <= _WIDEST_BAND]
        return narrow[0] if reach[narrow[0]] <= _WIDEST_BAND or not possible else possible[-1]

    def _band(self, start: int, stop: int) -> Placing:
        whole = self._whole.part
        kept = {each: slot for each, slot in whole.slots.items() if start <= slot < stop}
        band = Part({}, slots=kept)
        arriving, leaving = count(self._first_at_start), count(self.next_connector)
        for line in whole.lines:
            span = self._spans[line]
            if span.start < stop and span.stop > start:
                piece = Line([each for each in line.sections if each in kept])
                if span.start < start:
                    piece.sections.insert(0, self._connector(next(arriving), "left"))
                    kept[piece.sections[0]] = start - 2
                if span.stop > stop:
                    piece.sections.append(self._connector(next(leaving), "right"))
                    kept[piece.sections[-1]] = stop
                band.lines.append(piece)
                band.line_of |= dict.fromkeys((*line.sections, *piece.sections), piece)
        band.connections = [join for join in whole.connections if join in kept]
        band.neighbours = [n for n in whole.neighbours if n.one in kept and n.other in kept]
        return Placing(band, self._cells)

    def _connector(self, number: int, side: Side) -> Section:
        section = Section(connector=(number, side), is_fold=True)
        self._cells[section] = connector_cell(number, side)
        return section


def _most(width: int) -> int:
    """The widest that a band should be. Only a page that fits a console must keep to its width."""
    return width if width == WIDTH else round(width * (1 + _WORTH_OF_A_LINE))
