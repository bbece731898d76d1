"""Reads a timetable as it is printed, with a column for each train and a row for each place."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Final

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import is_filler, is_time
from describer.timetable.formats.typed.footnotes import Footnotes
from describer.timetable.formats.typed.grid_body import Body, body_of
from describer.timetable.formats.typed.grid_calls import calls_in, drift, with_places
from describer.timetable.formats.typed.grid_columns import (
    NO_DESCRIPTIONS,
    Block,
    blocks_of,
    event_row_of,
    header_of,
    no_description,
)
from describer.timetable.formats.typed.grid_rows import (
    Table,
    is_header,
    is_timed,
    label_of,
    rows_of_places,
    tables_in,
)
from describer.timetable.formats.typed.grid_titles import GridTitles
from describer.timetable.formats.typed.titles import Titles, is_comment
from describer.timetable.formats.typed.trains import Entry, EntryError, TypedTrain
from stepping_tables.files.cell_marks import is_ditto
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import FileReport

_READ_UP: Final = re.compile(r"(?i)read(s|ing)? up|↑")


def is_grid(rows: Sequence[PageRow]) -> bool:
    """Whether the top of a page has a row of descriptions, and times under it."""
    described: set[int] = set()
    for row in rows:
        if is_header(row):
            described |= {at for at, cell in enumerate(row.cells) if len(cell.split()) in (1, 2, 3)}
        elif any(is_time(row.cell(at)) for at in described) and is_timed(row):
            names = (cell for cell in row.cells if re.search(r"[^\W\d]", cell))
            if not all(map(is_time, names)):
                return True
    return False


class GridReader:
    """Reads one page of grids. `line_of` gives the line of the cell in a row and a column."""

    def __init__(
        self,
        titles: Titles,
        footnotes: Footnotes,
        report: FileReport,
        line_of: Callable[[PageRow, int], int] = lambda row, column: row.line,
    ) -> None:
        self._titles = titles
        self._footnotes = footnotes
        self._report = report
        self._line_of = line_of
        self._over = GridTitles(titles, report)

    def trains(self, rows: Sequence[PageRow]) -> list[TypedTrain]:
        rows = [row for row in rows if not self._is_apart(row)]
        trains: list[TypedTrain] = []
        for table in tables_in(rows):
            if len(stray := rows_of_places(table.above)) > 1:
                self._report.error(
                    stray[0].line, f"these trains have no descriptions: {NO_DESCRIPTIONS}"
                )
            elif not table.headers:
                for row in table.above:
                    self._titles.add_row(row)
            else:
                trains += self._checked(table)
        return trains

    def turned(self, rows: Sequence[PageRow]) -> list[TypedTrain]:
        """Reads one table that has been turned on its side, and so has no titles."""
        headers = [row for row in rows if h.heading_of(row.cells[0]) == "train"]
        timed = [row for row in rows if row not in headers and is_timed(row)]
        return self._checked(Table([], headers, list(rows), timed))

    def _checked(self, table: Table) -> list[TypedTrain]:
        try:
            if not table.timed:
                raise EntryError(table.headers[0].line, "these trains have no times")
            return list(self._table(table))
        except EntryError as error:
            self._report.error(error.line, str(error))
            return []

    def _is_apart(self, row: PageRow) -> bool:
        """Whether a row is a footnote, a rule across the page, or a row put out of use."""
        if row.line in self._footnotes.lines:
            return True
        return all(map(is_filler, row.cells)) or (is_comment(row) and bool(row.own_cells[1:]))

    def _table(self, table: Table) -> Iterator[TypedTrain]:
        header = header_of(table)
        blocks = [block for block in blocks_of(table, header) if block.trains]
        if not blocks:
            raise EntryError(header.line, f"no column has a description: {NO_DESCRIPTIONS}")
        facts = [row for row in table.above if _holds_facts(row, blocks)]
        self._over.start_table(blocks)
        for row in table.above:
            if row not in facts:
                self._over.add_row(row)
        described = {column for block in blocks for train in block.trains for column in train}
        labels = ["" if at in described else text for at, text in enumerate(header.cells)]
        self._over.add_row(PageRow(header.line, labels))
        says_up = any(
            _READ_UP.search(cell) for row in table.above + table.rows for cell in row.cells
        )
        for block in blocks:
            body = body_of(table, facts, block, header, self._report)
            yield from self._block(table, header, block, body, says_up)

    def _block(
        self, table: Table, header: PageRow, block: Block, body: Body, says_up: bool
    ) -> Iterator[TypedTrain]:
        events = event_row_of(table)
        upwards = _directions(block, body, says_up)
        # The columns of arr and dep that some train reads downwards.
        read_down = {block.beside(at, block.events) for at in upwards if not upwards[at]}
        for columns in block.trains:
            first = columns[0]
            if not header.cell(first) or h.heading_of(header.cell(first)) == "train":
                raise no_description(first, table)
            train = TypedTrain(
                self._line_of(header, first),
                header.cell(first),
                self._footnotes,
                (*self._over.titles_over(first), *body.titles),
                [*self._over.marks_over(first), *self._facts(body, block, columns)],
                table=(header.line, block.places, first < block.places),
                in_grid=True,
            )
            is_read_up = block.beside(first, block.events) not in read_down
            lines = with_places(body.lines(first), upwards=is_read_up)
            kinds = {at: h.event_of(events.cell(at)) if events else None for at in columns}
            try:
                train.calls = calls_in(lines, kinds, self._line_of, upwards=upwards[first])
            except EntryError as error:
                self._report.error(error.line, f"{train.description}: {error}")
                continue
            if not train.calls:
                self._report.warning(
                    train.line, f"{train.description} has no times, so is left out"
                )
                continue
            body.add_details(train, first, self._line_of)
            yield train

    def _facts(self, body: Body, block: Block, columns: list[int]) -> Iterator[Entry]:
        for row, kind in body.facts:
            at = next((column for column in columns if row.cell(column)), columns[0])
            line = self._line_of(row, at)
            while is_ditto(row.cell(at)) and at > block.trains[0][0]:
                at -= 1
            text = "" if is_filler(row.cell(at)) else row.cell(at)
            if text or kind in h.TICK_COLUMNS:
                yield Entry(line, kind, text)


def _holds_facts(row: PageRow, blocks: Sequence[Block]) -> bool:
    """Whether a row over the descriptions has a heading, and values in the trains' columns."""
    columns = [train[0] for block in blocks for train in block.trains]
    label, heading = label_of(row), row.own_cells[0]
    values = [row.cell(at) for at in columns if row.cell(at) not in ("", heading)]
    if any(h.heading_of(value) in ("start", "end") for value in values):
        return False  # as in "From, 1 April 2026, to, 5 May 2026"
    if not (label and values) or row.cells.index(heading) in columns:
        return False
    return label not in h.TICK_COLUMNS or all(len(value) <= len("FALSE") for value in values)


def _directions(block: Block, body: Body, says_up: bool) -> dict[int, bool]:
    """Whether each train, by its first column, is read upwards.

    Times that fall are not enough where they could be a slip: something else must bear them out.
    """
    steps = {}
    for columns in block.trains:
        lines = [line for line in body.lines(columns[0]) if line.kind not in h.CALL_COLUMNS]
        texts = [next(filter(is_time, map(line.row.cell, columns)), "") for line in lines]
        steps[columns[0]] = drift(texts)
    if block.is_central:
        falling = {True: 0, False: 0}
        for at, own in steps.items():
            falling[at < block.places] += sum((step < 0) - (step > 0) for step in own)
        return {at: falling[at < block.places] > 0 for at in steps}
    kinds = [line.kind for line in body.lines(block.trains[0][0])]
    kinds = [kind for kind in kinds if kind in ("arrive", "depart")]
    falls = [own for own in steps.values() if sum(own) < 0]
    if kinds[:1] == ["depart"] and kinds[-1] == "arrive":
        is_borne_out = says_up
    else:
        is_labelled = kinds[:1] == ["arrive"] and kinds[-1] == "depart"
        is_clear = any(len(own) > 1 and max(own) <= 0 for own in falls)
        is_borne_out = says_up or is_labelled or is_clear or len(falls) == len(steps) > 1
    return {at: is_borne_out and sum(own) < 0 for at, own in steps.items()}
