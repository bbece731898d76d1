"""Reads the cells under one header: dittos, merges, and columns that are not understood."""

import re

from stepping_tables.files.cell_marks import (
    is_ditto,
    may_be_ditto,
    means_nothing,
    spreadsheet_error,
)
from stepping_tables.files.headings import NOTES, Columns, Header
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import FileReport, line_name, nearest, quoted

# Three words or more, of which the last is in small letters.
_SENTENCE = re.compile(r"(\S+\s+){2,}\W?[a-z]{2,}\W*")


class CellReader:
    """Gives each row's cells by column name, and reports those that would be lost or misread."""

    def __init__(self, header: Header, columns: Columns, report: FileReport) -> None:
        self._header = header
        self._columns = columns
        self._report = report
        self._names: dict[int, str] = {}
        self._notes: list[int] = []
        self._usable = True
        for position, (_, name) in enumerate(header.headings):
            if name == NOTES:
                self._notes.append(position)
            elif name in self._names.values():
                report.error(header.line, f"there are two {name} columns")
                self._usable = False
            elif name:
                self._names[position] = name
        self._required = [at for at, name in self._names.items() if name in columns.required]
        self._understood = {*self._names, *self._notes}
        self._reported: set[int] = set()  # columns that are not understood
        self._blank = dict.fromkeys(columns.names, "")
        self._above = self._blank
        self.has_refused = False  # the last row that was read
        self.has_notes = bool(self._notes)
        self.first_position = min(self._names)

    def required_text(self, row: PageRow) -> str:
        return "".join(map(row.cell, self._required))

    def notes(self, row: PageRow) -> list[str]:
        return [row.cell(position) for position in self._notes]

    def forget_row_above(self) -> None:
        """Notes that a row has been passed over, so that a ditto under it has no clear meaning."""
        self._above = self._blank

    def read(self, row: PageRow) -> dict[str, str] | None:
        """Returns a cell for every column, or None if the row has none filled or is reported."""
        if not self._usable:
            return None
        self.has_refused = False
        cells = self._blank.copy()
        try:
            for position, text in enumerate(row.cells):
                if not text:
                    continue
                if name := self._names.get(position):
                    cells[name] = self._value(name, text, row.line)
                elif position not in self._understood and position not in row.spanned:
                    self._not_understood(position, text, row.line)
            if row.spanned and any(cells.values()):
                self._check_merges(row)
        except ValueError as error:
            self._report.error(row.line, str(error))
            self.has_refused = True
            self.forget_row_above()
            return None
        self._above = cells.copy()
        return cells if any(cells.values()) else None

    def _value(self, name: str, text: str, line: int) -> str:
        if error := spreadsheet_error(text):
            raise ValueError(f"the {name} cell holds {error}")
        if "\n" in text and name not in self._columns.with_lines:
            text = " ".join(text.split())
        if name in self._columns.as_typed:
            return text
        above = self._above[name]
        if is_ditto(text):
            if not above:
                raise ValueError(f"the {name} cell is a ditto, with no value above it to repeat")
            return above
        if may_be_ditto(text) and above != above.lower():
            self._report.warning(line, f"{text!r} is taken as a ditto; for a name, write DO")
            return above
        return "" if means_nothing(text) else text

    def _check_merges(self, row: PageRow) -> None:
        """Refuses a cell that is merged over two columns, which could be meant for either."""
        covered: list[str] = []
        for position, text in enumerate(row.cells):
            if position not in row.spanned:
                covered = []
            if position in self._names and not means_nothing(text):
                covered.append(self._names[position])
            if covered[1:] and not set(covered) <= set(self._columns.may_share):
                raise ValueError(
                    f"{quoted(text)} is merged over the columns {' and '.join(covered)}: "
                    "give each its own cell"
                )

    def _not_understood(self, position: int, text: str, line: int) -> None:
        """Reports a value that is in no known column, unless it is plainly a note."""
        headings = self._header.headings
        heading = headings[position].text if position < len(headings) else ""
        if position in self._reported or means_nothing(text):
            return
        if heading:
            self._reported.add(position)
            self._report.error(self._header.line, self._unknown_column(heading, text, line))
        elif text.startswith("#") or (position < self.first_position and _is_row_number(text)):
            return
        elif _SENTENCE.fullmatch(text[:200]) and position < len(headings):
            self._report.warning(line, f"{quoted(text)} has no heading, so it is taken as a note")
        elif position < len(headings):
            raise ValueError(f"{quoted(text)} has no heading: give its column one, such as notes")
        else:
            raise ValueError(
                f"more cells than columns, from {quoted(text)}: give it a heading, such as notes, "
                "or put a cell that holds the separator in quotes"
            )

    def _unknown_column(self, heading: str, text: str, line: int) -> str:
        absent = [name for name in self._columns.names if name not in self._names.values()]
        if meant := nearest(heading.lower(), absent, cutoff=0.75):
            return f"unknown column {quoted(heading)} (did you mean {meant}?)"
        choices = f"one of {', '.join(absent)}; or " if absent else ""
        return (
            f"unknown column {quoted(heading)}, which has {quoted(text)} on line "
            f"{line_name(line)}: head it {choices}notes, to have it passed over"
        )


def _is_row_number(text: str) -> bool:
    return text.rstrip(".)").isdigit()
