"""Finds a sheet's header, which may take several rows, and says which column is which."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Final, NamedTuple

from stepping_tables.files.pages import MAX_COLUMNS, PageRow

HEADER_SEARCH_ROWS: Final = 30
MAX_HEADER_ROWS: Final = 3
TOP_ROWS: Final = HEADER_SEARCH_ROWS + MAX_HEADER_ROWS  # all that a header can reach
# Stands for the name of a column that is plainly for notes.
NOTES: Final = "#"

_LONGEST_HEADING: Final = 80
_UNIT: Final = re.compile(
    r"\((s|secs?|seconds|hex|0-7|h+[:.]?mm(:ss)?|24 ?hr?|optional|if any)\)", re.IGNORECASE
)
# A last word that adds nothing, as in "Route No."
_FILLERS: Final = {"no", "number", "name", "id", "identity", "ref", "code"}
# Words as `_words` gives them. One of these makes a heading one for notes.
_NOTE_WORDS: Final = {"note", "comment", "remark", "memo", "explanation"}
# So does having only these.
_OFFICE_WORDS: Final = {
    *("confidence", "evidence", "reason", "purpose", "info", "information"),
    *("checked", "tested", "approved", "signed", "verified", "prepared", "by", "initial"),
    *("author", "rev", "revision", "issue", "version", "drawing", "page", "sheet"),
    *("no", "number", "item", "row", "index", "seq", "serial", "ref", "reference", "unnamed"),
}


def _words(heading: str) -> tuple[str, ...]:
    """A heading without its case, punctuation, plurals and units: "T.C.s (hex)" is ("tc",)."""
    text = re.sub(r"[.']", "", _UNIT.sub("", heading[:_LONGEST_HEADING].lower()))
    return tuple(word.removesuffix("s") or word for word in re.findall(r"[^\W_]+", text))


@dataclass(frozen=True)
class Columns:
    """The columns that one kind of sheet has, and how their cells are to be taken."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # Another heading that is accepted -> the column that it means. Plurals need not be listed.
    other_headings: Mapping[str, str] = field(default_factory=dict)
    # Headings that are for notes in this kind of sheet, besides those that always are.
    notes: tuple[str, ...] = ()
    # Columns in which NIL, a dash or a ditto is a value like any other.
    as_typed: tuple[str, ...] = ()
    # Columns in which a line break means something. In the others it is a space.
    with_lines: tuple[str, ...] = ()
    # Columns that one merged cell may cover, giving its value to each.
    may_share: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.required + self.optional

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], str]:
        headings = {**dict.fromkeys(self.notes, NOTES), **self.other_headings}
        headings |= {name: name for name in self.names}
        by_words = {_words(heading): name for heading, name in headings.items()}
        return {("".join(words),): name for words, name in by_words.items()} | by_words

    def column_for(self, heading: str) -> str | None:
        """The column that a heading stands for, or NOTES, or None if it is not understood."""
        return self._remembered(heading[:_LONGEST_HEADING])

    @cached_property
    def _remembered(self) -> Callable[[str], str | None]:
        return lru_cache(maxsize=4096)(self._column_for)

    def _column_for(self, heading: str) -> str | None:
        if name := self._named(_words(heading)):
            return name
        words = set(_words(heading))
        # "Notes and conditions" is not plainly for notes.
        parts = re.split(r"[/&,]|\band\b", heading.lower())
        if words & _NOTE_WORDS and not any(self._named(_words(part)) for part in parts):
            return NOTES
        letters = {word for word in words if not word.isdigit()}
        is_marked = heading.startswith("#")
        return NOTES if is_marked or (letters and letters <= _OFFICE_WORDS) else None

    def _named(self, words: tuple[str, ...]) -> str | None:
        if words not in self._by_words and words[1:] and words[-1] in _FILLERS:
            words = words[:-1]
        return self._by_words.get(words)


class Heading(NamedTuple):
    """What stands over one column."""

    text: str  # as typed, with its rows joined
    name: str | None  # as `Columns.column_for` gives it


class Header(NamedTuple):
    """A sheet's headings, from the left."""

    line: int
    headings: list[Heading]
    # How many of the rows that were searched it takes, with the titles above it.
    length: int


def find_header(rows: Sequence[PageRow], columns: Columns) -> Header | None:
    """Finds the first place where the required columns are all named."""
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        stack = list(rows[max(0, index + 1 - MAX_HEADER_ROWS) : index + 1])
        headings = _headings(stack, columns)
        if not set(columns.required) <= {heading.name for heading in headings}:
            continue
        length = index + 1
        for below in rows[length : index + MAX_HEADER_ROWS]:
            if not _carries_on(headings, stack, below, columns):
                break
            stack.append(below)
            headings = _headings(stack, columns, settled=headings)
            length += 1
        return Header(row.line, headings, length)
    return None


def _headings(
    stack: Sequence[PageRow], columns: Columns, settled: Sequence[Heading] = ()
) -> list[Heading]:
    """Names each column from the rows over it. The lowest row has the last word.

    `settled` are the headings without that row, if those were already a header.
    """
    lowest = stack[-1]
    width = min(max(len(row.cells) for row in stack), MAX_COLUMNS)
    headings = [_heading(stack, position, columns) for position in range(width)]
    for position, heading in enumerate(settled):
        if _adds_nothing(stack, position) and position not in lowest.spanned:
            headings[position] = heading
    # A word in a title is not a second heading for a column that has its own.
    own = {heading.name for at, heading in enumerate(headings) if lowest.cell(at)} - {NOTES}
    for position, heading in enumerate(headings):
        if not settled and not lowest.cell(position) and heading.name in own:
            headings[position] = Heading("", None)
    return headings


def _heading(stack: Sequence[PageRow], position: int, columns: Columns) -> Heading:
    """Names a column by as many of the texts over it as make a heading, from the bottom up."""
    lowest = stack[-1]
    if position in lowest.spanned:
        return Heading("", None)
    if columns.column_for(lowest.cell(position)) not in (None, NOTES):
        stack = [row for row in stack if row is lowest or not _is_title(row)]
    # In CSV, a heading that was merged over several columns stands in the first of them.
    spread = [_over(row, position) if lowest.cell(position) else "" for row in stack]
    texts = [row.cell(position) or wide for row, wide in zip(stack, spread, strict=True)]
    texts = list(dict.fromkeys(" ".join(text.split()) for text in texts if _words(text)))
    tries = [" ".join(texts[start:]) for start in range(len(texts))]
    for text in tries:
        if (name := columns.column_for(text)) not in (None, NOTES):
            return Heading(text, name)
    own = " ".join(lowest.cell(position).split())
    above = stack[-2].cell(position) if len(stack) > 1 else ""
    # "TRACK" over "No." is a track column; a title over it is no part of its heading.
    text = own or (texts[-1] if texts and columns.column_for(texts[-1]) else "")
    if own and above != own and columns.column_for(above) not in (None, NOTES):
        return Heading(f"{above} {own}", columns.column_for(f"{above} {own}"))
    return Heading(text, columns.column_for(text))


def _is_title(row: PageRow) -> bool:
    return bool(row.cells[0]) and sum(map(bool, row.cells[:MAX_COLUMNS])) == 1


def _over(row: PageRow, position: int) -> str:
    """The nearest text in a row, at a position or to the left of it."""
    return next(filter(None, reversed(row.cells[: position + 1])), "")


def _adds_nothing(stack: Sequence[PageRow], position: int) -> bool:
    """Whether a column's lowest cell is blank, a unit, or merged with the one above."""
    text = stack[-1].cell(position)
    return not text or text == stack[-2].cell(position) or bool(_UNIT.fullmatch(text))


def _carries_on(
    headings: Sequence[Heading], stack: Sequence[PageRow], below: PageRow, columns: Columns
) -> bool:
    """Whether the row under a header is more of it, and not the first row of values."""
    longer = [*stack, below]
    if below.cells[0].startswith("#") or below.cells == stack[-1].cells:
        return False
    adds = False
    for position, text in enumerate(below.cells[:MAX_COLUMNS]):
        name = headings[position].name if position < len(headings) else None
        if _adds_nothing(longer, position):
            adds |= bool(_UNIT.fullmatch(text))
        elif name in (None, NOTES):
            adds |= _heading(longer, position, columns).name not in (None, NOTES)
        elif _refines(headings[position].text, text, columns):
            adds = True
        elif name not in columns.required and columns.column_for(text) not in (None, NOTES):
            adds = True  # as TRACK does under CONDITIONS
        else:
            return False
    return adds


def _refines(heading: str, text: str, columns: Columns) -> bool:
    """Whether a text makes another heading of the one above it, as CLEAR does of TRACK."""
    return bool(_words(text)) and columns.column_for(f"{heading} {text}") not in (None, NOTES)
