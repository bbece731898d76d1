"""Sorts the rows of one grid into places, and facts about its trains such as their days."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Final

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import is_filler, is_plain_time, is_time
from describer.timetable.formats.typed.footnotes import is_mark
from describer.timetable.formats.typed.grid_calls import AM_OR_PM, Line, place_and_kind
from describer.timetable.formats.typed.grid_columns import NO_DESCRIPTIONS, Block, event_row_of
from describer.timetable.formats.typed.grid_rows import Table, is_a_place, label_of
from describer.timetable.formats.typed.remarks import read_remark
from describer.timetable.formats.typed.titles import DIRECTION
from describer.timetable.formats.typed.trains import (
    MARK,
    NOTE,
    TIME,
    TITLE,
    Entry,
    EntryError,
    TypedTrain,
)
from describer.timetable.typed_times import DAY_CODE
from stepping_tables.files.cell_marks import is_ditto
from stepping_tables.files.headings import NOTES
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import FileReport, quoted

_FACTS: Final = (*h.TRAIN_COLUMNS, *h.TICK_COLUMNS, NOTES)
_WHEN: Final = ("days", "date", "start", "end")
# What may stand over a train with no heading.
_KIND_OF_TRAIN: Final = re.compile(
    r"(?i)steam|diesel|electric|[de]mu|railcar|ecs|empt(y|ies)|pass(enger)?\.?|goods|freight|mixed"
    r"|light engine|le|express|local|dining|read (up|down)|up|down"
)


@dataclass
class Body:
    """A block's rows, without its descriptions."""

    block: Block
    facts: list[tuple[PageRow, str]] = field(default_factory=list)
    # Details that stand over the first place, or are for the end of the journey.
    outer: list[tuple[PageRow, str]] = field(default_factory=list)
    titles: list[Entry] = field(default_factory=list)  # under the descriptions
    places: list[Line] = field(default_factory=list)
    _by_labels: dict[int | None, list[Line]] = field(default_factory=dict)

    def lines(self, column: int) -> list[Line]:
        """The places, each with the kind of time that the arr and dep nearest a train give it."""
        labels = self.block.beside(column, self.block.events)
        if labels not in self._by_labels:
            lines: list[Line] = []
            for line in self.places:
                text = "" if labels is None else line.row.cell(labels)
                kind = lines[-1].kind if lines and is_ditto(text) else h.event_of(text)
                lines.append(line._replace(kind=kind or line.kind))
            self._by_labels[labels] = lines
        return self._by_labels[labels]

    def add_details(
        self, train: TypedTrain, column: int, line_of: Callable[[PageRow, int], int]
    ) -> None:
        """Gives a train's calls the details that are on no line of their own places."""
        for row, kind in self.outer:
            if not is_filler(row.cell(column)):
                call = train.calls[-1 if kind == "forms" else 0]
                call.details.append(Entry(line_of(row, column), kind, row.cell(column)))
        if (at := self.block.beside(column, self.block.platforms)) is not None:
            platforms = {line_of(line.row, column): line.row.cell(at) for line in self.places}
            for call in train.calls:
                if text := next(filter(None, (platforms[time.line] for time in call.times)), ""):
                    call.details.append(Entry(call.line, "platform", text))


def body_of(
    table: Table, above: Sequence[PageRow], block: Block, header: PageRow, report: FileReport
) -> Body:
    """Sorts a block's rows, with those `above` its descriptions. Raises EntryError."""
    sorter = _Sorter(table, block, report)
    if sorter.label(header)[1] is None and any(map(is_plain_time, sorter.values(header))):
        raise EntryError(header.line, f"these trains have no descriptions: {NO_DESCRIPTIONS}")
    events = event_row_of(table)
    for row in [*above, *table.rows]:
        if row not in table.headers and row is not events:
            sorter.take(row)
    return sorter.body


class _Sorter:
    """Fills a body a row at a time, and reports each row that is not understood."""

    def __init__(self, table: Table, block: Block, report: FileReport) -> None:
        self.body = Body(block)
        self._block = block
        self._report = report
        self._columns = [column for train in block.trains for column in train]
        self._has_ticks = any(
            label_of(row) in h.TICK_COLUMNS and self.values(row) for row in table.above + table.rows
        )
        self._last_line = table.timed[-1].line
        plain = sum(any(map(is_plain_time, self.values(row))) for row in table.timed)
        self._times_are_plain = 2 * plain > len(table.timed)

    def values(self, row: PageRow) -> list[str]:
        """What a row has in the trains' columns, less any words that are merged across them."""
        label = row.cell(self._block.places)
        cells = ((row.cell(at), at in row.spanned) for at in self._columns)
        return [c for c, spanned in cells if not is_filler(c) and not (spanned and c == label)]

    def label(self, row: PageRow) -> tuple[str, str | None]:
        """A row's heading and the column that it names. A table may share its neighbour's."""
        texts = [row.cell(at) for at in self._block.labels if not is_time(row.cell(at))]
        texts = list(filter(None, texts))
        if not texts and 0 not in self._columns and h.heading_of(row.cell(0)):
            texts = [] if any(map(is_plain_time, self.values(row))) else [row.cell(0)]
        named = [(text, h.heading_of(text)) for text in texts]
        if named[1:] and not named[0][1] and named[1][1] in h.CALL_COLUMNS:
            return named[1]  # as in "Halt, plat"
        return named[0] if named else ("", None)

    def take(self, row: PageRow) -> None:
        label, name = self.label(row)
        values = self.values(row)
        place, kind = place_and_kind(row.cell(self._block.places))
        has_event = any(h.event_of(row.cell(at)) for at in self._block.events)
        if name in h.CALL_COLUMNS:
            if name == "forms" or not (self.body.places or place):
                self.body.outer.append((row, name))
            else:
                self.body.places.append(Line(row, place, name))
        elif not (values or kind or has_event):
            if not (name in h.TICK_COLUMNS and self._has_ticks):
                self._words(row, "" if name else place)
        elif name in _FACTS and not (has_event or is_a_place(name, values)):
            self._fact(row, label, name)
        elif kind or has_event or any(map(is_time, values)):
            self._place(row, place, kind, is_labelled=bool(kind or has_event))
        elif values and all(map(AM_OR_PM.fullmatch, values)):
            self.body.places.append(Line(row, "", TIME))
        elif not label or name == "location" or DIRECTION.fullmatch(label):
            self._unheaded(row, values)
        else:
            self._not_understood(row, label)

    def _fact(self, row: PageRow, label: str, name: str) -> None:
        is_among_places = bool(self.body.places) and row.line < self._last_line
        if name == NOTES and is_among_places and all(map(is_time, self.values(row))):
            self._report.error(row.line, f"if {quoted(label)} is a place, put arr or dep after it")
        elif name != NOTES:
            self.body.facts.append((row, name))
        elif h.may_hold_conditions(label):
            self.body.facts.append((row, MARK if h.is_for_footnotes(label) else NOTE))
        if name in _WHEN and not row.spanned and _may_have_been_merged(row, self._block):
            self._report.warning(
                row.line, "a blank in this row does not repeat the cell on its left: fill it in"
            )

    def _place(self, row: PageRow, place: str, kind: str | None, *, is_labelled: bool) -> None:
        values = self.values(row)
        if self._times_are_plain and not is_labelled and all(map(str.isdigit, values)):
            self._not_understood(row, place)
            return
        asides = [row.cell(at) for at in self._block.asides] + re.findall(r"\((.*)\)", place)
        for text in asides:
            if text != place and read_remark(text).days:
                self._report.error(
                    row.line,
                    f"{quoted(text)} gives days to a place: give a train for each set of days",
                )
        for text in map(row.cell, self._block.events):
            if not (h.event_of(text) or is_filler(text) or is_ditto(text) or text == place):
                self._report.error(row.line, f"{quoted(text)} is not arr, dep or pass")
        self.body.places.append(Line(row, place, kind or TIME))

    def _words(self, row: PageRow, place: str) -> None:
        """Takes a row with nothing for any train: a title, or a place where none is timed."""
        text = ", ".join(dict.fromkeys(filter(None, map(row.cell, sorted(self._block.labels)))))
        remark = read_remark(text)
        is_named_like_a_day = remark.unread_days and remark.is_aside
        if remark.says_when and not self.body.places:
            self.body.titles.append(Entry(row.line, TITLE, text))
        elif (
            remark.days or remark.start or remark.end or remark.unread_days
        ) and not is_named_like_a_day:
            self._report.error(
                row.line, f"{quoted(text)} is among the places: put it over a row of trains"
            )
        elif DIRECTION.fullmatch(place):
            if self.body.places and row.line < self._last_line:
                self._report.warning(
                    row.line, f"{quoted(place)} has no descriptions, so the trains above carry on"
                )
        elif place:
            self.body.places.append(Line(row, place, TIME))

    def _unheaded(self, row: PageRow, values: Sequence[str]) -> None:
        for text in values:
            if not (is_mark(text) or _KIND_OF_TRAIN.fullmatch(text) or read_remark(text).says_when):
                self._report.error(
                    row.line, f"{quoted(text)} is in a row with no heading: head it Days or Notes"
                )
                return
        self._fact(row, "notes", NOTES)

    def _not_understood(self, row: PageRow, label: str) -> None:
        self._report.error(
            row.line,
            f"{quoted(label)} has {quoted(self.values(row)[0])}, which is not a time such as "
            "10:15: if it is no place, head it Days, Date, Platform, Forms or Notes",
        )


def _may_have_been_merged(row: PageRow, block: Block) -> bool:
    """Whether days or dates are given once for each run of trains, as CSV leaves a merge."""
    texts = [row.cell(train[0]) for train in block.trains]
    filled = list(filter(None, texts))
    if not texts[0] or all(texts) or len(set(filled)) < len(filled):
        return False
    return not any(re.fullmatch(f"{DAY_CODE}|DAILY", text.upper()) for text in filled)
