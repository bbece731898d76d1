"""Lays a report out in columns that fit the room, without losing how late a train is."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import wrap
from typing import Final

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from describer.messages.enquiries import Table
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.lists.lines import Line

_GAP: Final = "  "
_DATE_LENGTH: Final = len("2026-03-02 ")
# The columns, by heading, that are given up for want of room, in that order.
_DISPENSABLE: Final = ("direction", "origin", "destination", "line", "working", "id", "train")
# Those that can be cut, to no less than `_LEAST_WIDTH`. A sentence is wrapped instead.
_NAMES: Final = ("location", "journey", "section", "by", "text")
_LEAST_WIDTH: Final = 8
_SHORT_HEADINGS: Final = {
    "description": "descr",
    "platform": "plat",
    "position": "pos",
    "by hand": "hand",
    "estimated": "est",
    "within 2 min %": "2 min %",
    "within 5 min %": "5 min %",
    "within 10 min %": "10 min %",
}


@dataclass
class _Column:
    heading: str
    cells: list[str]
    most: int | None = None  # its width, if it has been cut

    @property
    def width(self) -> int:
        return self.most or max(map(cell_len, [self.heading, *self.cells]))


def table_lines(table: Table, width: int, colours: Colours) -> Iterator[Line]:
    """A report's lines, coloured by direction, and newest first if it has times."""
    title = (printable(table.title), "bold")
    yield Line(Text.assemble(title, "" if table.rows else ": nothing to report"))
    columns = [_Column(heading, cells) for heading, *cells in zip(*table.as_text(), strict=True)]
    _fit(columns, width)
    widths = [column.width for column in columns]
    headings = [column.heading.upper() for column in columns]
    yield Line(Text.assemble((_laid_out(headings, widths), "dim")))
    wrapped = headings.index("TEXT") if "TEXT" in headings else None
    numbers = range(len(table.rows))
    for number in reversed(numbers) if "time" in table.columns else numbers:
        style = colours.get(f"{table.rows[number].get('direction')}_train", "")
        cells = [column.cells[number] for column in columns]
        for row in [cells] if wrapped is None else _wrap(cells, wrapped, widths[wrapped]):
            yield Line(Text.assemble((_laid_out(row, widths), style)))


def _fit(columns: list[_Column], width: int) -> None:
    """Narrows a table, by the steps that lose least, until it fits or nothing more can go."""

    def excess() -> int:
        return sum(column.width + len(_GAP) for column in columns) - len(_GAP) - width

    for column in columns if excess() > 0 else ():
        column.heading = _SHORT_HEADINGS.get(column.heading, column.heading)
        if column.heading in ("time", "since"):
            column.cells = _short_times(column.cells)
    for heading in _DISPENSABLE:
        if excess() > 0:  # but never the first, which says what the row is about
            columns[1:] = [column for column in columns[1:] if column.heading != heading]
    names = [column for column in columns if column.heading in _NAMES]
    for column in sorted(names, key=lambda column: -column.width):
        if excess() > 0 and column.width > _LEAST_WIDTH:
            column.most = max(column.width - excess(), _LEAST_WIDTH)
    late = [column for column in columns if column.heading == "running"]
    if excess() > 0 and late:  # the right-hand end will be cut off
        columns.remove(late[0])
        columns.insert(2, late[0])


def _short_times(cells: list[str]) -> list[str]:
    """Dates and times without the date if they all share it, and otherwise without the year."""
    is_one_day = len({cell[:_DATE_LENGTH] for cell in cells if cell}) <= 1
    return [cell[_DATE_LENGTH if is_one_day else len("2026-") :] for cell in cells]


def _wrap(cells: list[str], index: int, width: int) -> Iterator[list[str]]:
    """A row, and more under it for what does not fit of the cell at `index`."""
    for part in wrap(cells[index], width) or [""]:
        yield [*cells[:index], part, *cells[index + 1 :]]
        cells = [""] * len(cells)


def _laid_out(cells: list[str], widths: list[int]) -> str:
    return _GAP.join(
        set_cell_size(cell, width - 1) + "…"
        if cell_len(cell) > width
        else set_cell_size(cell, width)
        for cell, width in zip(cells, widths, strict=True)
    )
