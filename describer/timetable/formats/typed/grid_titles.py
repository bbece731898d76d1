"""Says which of a grid's trains each title stands over."""

import re
from collections import defaultdict
from collections.abc import Sequence

from describer.timetable.formats.typed.grid_columns import Block
from describer.timetable.formats.typed.headings import heading_of
from describer.timetable.formats.typed.remarks import read_remark
from describer.timetable.formats.typed.titles import Titles
from describer.timetable.formats.typed.trains import MARK, TITLE, Entry, EntryError
from describer.timetable.typed_times import DAY_CODE
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import FileReport, quoted


class GridTitles:
    """The titles of a page of grids. A train is known by its first column."""

    def __init__(self, titles: Titles, report: FileReport) -> None:
        self._titles = titles
        self._report = report
        # Those over one of several tables that are side by side. They hold for the tables below.
        self._lasting: dict[int, Entry] = {}
        self._own: dict[int, list[Entry]] = {}
        self._blocks: Sequence[Block] = ()
        self._columns: list[int] = []

    def start_table(self, blocks: Sequence[Block]) -> None:
        self._own = defaultdict(list)
        self._blocks = blocks
        self._columns = [train[0] for block in blocks for train in block.trains]

    def titles_over(self, column: int) -> tuple[Entry, ...]:
        lasting = [self._lasting[column]] if column in self._lasting else []
        own = (entry for entry in self._own[column] if entry.kind == TITLE)
        return (*self._titles.use(), *lasting, *own)

    def marks_over(self, column: int) -> list[Entry]:
        return [entry for entry in self._own[column] if entry.kind == MARK]

    def add_row(self, row: PageRow) -> None:
        """Takes a row that is over the descriptions, or raises EntryError."""
        starts = []
        for at, text in enumerate(row.cells):
            if not text or at in row.spanned:
                continue
            is_mark = re.fullmatch(DAY_CODE, text.upper()) or re.fullmatch(r"\D", text)
            if at in self._columns and is_mark and text.upper() != "TO":
                for column in self._under_merge(row, at):
                    self._own[column].append(Entry(row.line, MARK, text))
            else:
                starts.append(at)
        saying = [at for at in starts if read_remark(row.cells[at]).says_when]
        if saying and self._is_for_all(row, starts, saying):
            self._lasting.clear()
            self._titles.add(row.line, ", ".join(row.cells[at] for at in starts))
            return
        for at, end in zip(saying, [*saying[1:], self._columns[-1] + 1], strict=False):
            self._add_part(row, at, end, is_alone=len(saying) == 1)

    def _is_for_all(self, row: PageRow, starts: list[int], saying: list[int]) -> bool:
        first = self._columns[0]
        if starts[0] < first and heading_of(row.cells[starts[0]]) == "start":
            return True  # as in "From, 1 April 2026, to, 5 May 2026"
        if saying[0] < first:
            # CSV splits an unquoted title at its commas.
            return not saying[1:] or saying == list(range(saying[0], saying[-1] + 1))
        return saying == [first] and starts[0] < first and not row.spanned

    def _add_part(self, row: PageRow, at: int, end: int, *, is_alone: bool) -> None:
        """Gives a title to the trains that it is merged over, or else to those up to `end`."""
        title = Entry(row.line, TITLE, row.cells[at])
        under = [column for column in self._columns if at <= column < end]
        if at + 1 in row.spanned:
            under = self._under_merge(row, at) or under
        elif is_alone and at in self._columns and all(at != b.trains[0][0] for b in self._blocks):
            raise EntryError(
                row.line,
                f"{quoted(title.text)} could be for one train or for several: "
                "put it in the first column, or in a row headed Days",
            )
        elif at in self._columns and under[1:]:
            cause = "is taken to be for the trains on its right as well"
            self._report.warning(row.line, f"{quoted(title.text)} {cause}")
        if under in ([], self._columns):
            self._lasting.clear()
            self._titles.add(row.line, title.text)
        elif any(all(train[0] in under for train in block.trains) for block in self._blocks):
            reach = range(at, max(end, under[-1] + 1))
            self._lasting |= dict.fromkeys(under if at + 1 in row.spanned else reach, title)
        else:
            for column in under:
                self._own[column].append(title)

    def _under_merge(self, row: PageRow, start: int) -> list[int]:
        end = start + 1
        while end in row.spanned:
            end += 1
        return [column for column in self._columns if start <= column < end]
