"""Reads a timetable that has a row for each call, or for each arrival and departure."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Final, NamedTuple

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import is_filler, is_time
from describer.timetable.formats.typed.descriptions import HEADCODE, split_description
from describer.timetable.formats.typed.footnotes import Footnotes
from describer.timetable.formats.typed.remarks import read_remark
from describer.timetable.formats.typed.titles import Titles, differ, is_comment, is_title
from describer.timetable.formats.typed.trains import (
    BOTH,
    MARK,
    NOTE,
    TIME,
    Entry,
    TypedCall,
    TypedTrain,
)
from describer.timetable.typed_times import typed_days
from stepping_tables.files.cell_marks import is_ditto, may_be_ditto
from stepping_tables.files.headings import HEADER_SEARCH_ROWS, NOTES, Header, find_header
from stepping_tables.files.pages import PageRow
from stepping_tables.files.sheet_cells import CellReader
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import sheet_description
from stepping_tables.reporting_points import location_code

# A new value in one of these starts another train, even with the same description.
_IDENTIFYING: Final = ("days", "date", "start", "end", "uid", MARK, *h.TICK_COLUMNS)
_MOST_TIMES: Final = 10


class _Row(NamedTuple):
    """A row under a header, sorted into what it says of the train and of the call."""

    description: str  # empty if it carries on the train above
    facts: list[Entry]
    call: TypedCall
    titles: tuple[Entry, ...]

    @property
    def place(self) -> str:
        return location_code(self.call.location)


def list_header(rows: Sequence[PageRow]) -> Header | None:
    # The search is slow through a wide grid, and no header comes after so many times.
    top = takewhile(
        lambda row: sum(map(is_time, row.cells)) <= _MOST_TIMES, rows[: 2 * HEADER_SEARCH_ROWS]
    )
    return find_header([h.with_days_named(row) for row in top], h.COLUMNS)


def has_times(header: Header) -> bool:
    return any(heading.name in h.TIME_COLUMNS for heading in header.headings)


class ListReader:
    """Reads one page that has a `list_header`."""

    def __init__(self, titles: Titles, footnotes: Footnotes, report: FileReport) -> None:
        self._titles = titles
        self._footnotes = footnotes
        self._report = report
        self._notes_above: dict[int, str] = {}
        self._description_above = ""  # if the row above is the first of its train
        self._last_description = ""
        self._has_arrivals = False

    def trains(self, page_rows: Sequence[PageRow]) -> list[TypedTrain]:
        rows = list(self._rows(page_rows))
        self._has_arrivals = any(time.kind == "arrive" for row in rows for time in row.call.times)
        trains: list[TypedTrain] = []
        for at, row in enumerate(rows):
            if not trains or self._starts_train(trains[-1], rows, at):
                line = row.call.line
                trains.append(
                    TypedTrain(line, row.description, self._footnotes, row.titles, table=row.titles)
                )
            self._add(trains[-1], row)
        return trains

    def _rows(self, rows: Sequence[PageRow]) -> Iterator[_Row]:
        header = list_header(rows)
        assert header, "the page was found to fit"
        reader = CellReader(header, h.COLUMNS, self._report)
        top = rows[: header.length]
        for row in top:
            if row.line < header.line and row.line not in self._footnotes.lines:
                self._titles.add_row(row)
        repeats = [row.cells for row in top if row.line >= header.line]
        is_train_refused = False  # and so its other rows are let be
        for row in rows[header.length :]:
            is_wordy = not any(map(is_time, reversed(row.cells)))
            if row.line in self._footnotes.lines or row.cells in repeats:
                reader.forget_row_above()
            elif is_wordy and (another := list_header([row])):
                header, reader = another, CellReader(another, h.COLUMNS, self._report)
            elif is_comment(row) or (is_wordy and _is_title(row, reader)):
                self._titles.add_row(row)
                reader.forget_row_above()
            elif not (cells := reader.read(row)):
                is_train_refused |= reader.has_refused
            elif cells["train"] or not is_train_refused:
                is_train_refused = False
                try:
                    yield self._sorted(row, cells, header)
                except ValueError as error:
                    self._report.error(row.line, str(error))

    def _sorted(self, row: PageRow, cells: dict[str, str], header: Header) -> _Row:
        line, description = row.line, cells["train"]
        facts = [Entry(line, name, cells[name]) for name in h.TRAIN_COLUMNS if cells[name]]
        merged = set()
        for at, (heading, name) in enumerate(header.headings):
            if name in h.TICK_COLUMNS:
                facts.append(Entry(line, name, cells[name]))
            elif (name == NOTES or not heading) and h.may_hold_conditions(heading):
                if not is_ditto(row.cell(at)):
                    self._notes_above[at] = "" if at in row.spanned else row.cell(at)
                if note := self._notes_above.get(at):
                    facts.append(Entry(line, NOTE, note))
            elif name in h.TIME_COLUMNS and at in row.spanned:
                merged |= {name, header.headings[at - 1].name}
        event = h.event_of(cells["event"])
        if cells["event"] and not event:
            raise ValueError(f"{quoted(cells['event'])} is not an event: use arr, dep or pass")
        kinds = {name: name for name in ("arrive", "pass", "depart") if name not in merged}
        kinds |= {min(name for name in merged if name): BOTH} if merged else {}
        kinds[TIME] = event or TIME
        call = TypedCall(
            line,
            cells["location"],
            [Entry(line, kinds[name], cells[name]) for name in kinds if not is_filler(cells[name])],
            [Entry(line, name, cells[name]) for name in h.CALL_COLUMNS if cells[name]],
        )
        if is_ditto(description) or may_be_ditto(description):
            description = ""
        elif self._is_days_of_train_above(description):
            facts.append(Entry(line, "days", description))
            description = ""
        description, note = split_description(description, self._footnotes, line)
        facts += [Entry(line, MARK, note)] if note else []
        is_first = description != self._last_description and "arrive" not in _kinds(call)
        self._description_above = description if is_first else ""
        self._last_description = description
        return _Row(description, facts, call, self._titles.use())

    def _is_days_of_train_above(self, description: str) -> bool:
        """Whether the train's column has days directly under a description, as some have it."""
        if not (description and HEADCODE.match(self._description_above.upper())):
            return False
        remark = read_remark(description)
        return bool(remark.days) and not remark.has_other_words

    def _starts_train(self, train: TypedTrain, rows: Sequence[_Row], at: int) -> bool:
        row, above = rows[at], rows[at - 1]
        if not row.description:
            return False
        if not _is_same(train.description, row.description) or not (row.call.times or row.place):
            return True
        if not train.calls:
            return False
        visited = {location_code(call.location) for call in train.calls}
        has_arrived = _kinds(train.calls[-1]) == ["arrive"]
        if differ(train.titles, row.titles):
            return True
        if changed := _changed(train, row):
            if has_arrived or row.place in visited or changed == "uid":
                return True
            # Where no train has an arrival, nothing else shows that the one above has ended.
            may_have_ended = train.calls[1:] and not self._has_arrivals
            if (train.first(changed) or may_have_ended) and not _is_past_midnight(
                train.calls[-1], row.call
            ):
                self._warn_of_split(row, f"its {changed} cell differs")
                return True
        if not has_arrived:
            return False
        if not above.description:  # the description is typed once for each train
            return True
        if row.place in ("", above.place) and _kinds(row.call) == ["depart"]:
            turns_back = at + 1 < len(rows) and rows[at + 1].place in visited
            return turns_back or any(each.kind == "forms" for each in train.calls[-1].details)
        if _kinds(row.call) == ["arrive"]:
            return False
        if row.place not in visited:
            self._warn_of_split(row, "the row above has no departure")
        return True

    def _warn_of_split(self, row: _Row, why: str) -> None:
        self._report.warning(row.call.line, f"a second {row.description} starts here, as {why}")

    def _add(self, train: TypedTrain, row: _Row) -> None:
        call = row.call
        if differ(train.titles, row.titles):
            line, _, text = row.titles[-1]
            self._report.error(line, f"{quoted(text)} is among a train's rows: put it over them")
            train.titles = row.titles
        train.facts += [fact for fact in row.facts if fact.kind != "uid" or call.line == train.line]
        if not call.times:
            if call.line != train.line or call.location or call.details:
                self._report.error(call.line, "the row has no time")
            return
        last = train.calls[-1] if train.calls else None
        if last and row.place in ("", location_code(last.location)) and _completes(last, call):
            last.times += call.times
            last.details += call.details
        else:
            train.calls.append(call)


def _is_title(row: PageRow, reader: CellReader) -> bool:
    """Whether a row with no times is words that head the rows below it."""
    first = row.own_cells[0]
    return row.cells.index(first) <= reader.first_position and is_title(row)


def _is_same(first: str, later: str) -> bool:
    with suppress(ValueError):
        return later == first or sheet_description(first) == sheet_description(later)
    return False


def _kinds(call: TypedCall) -> list[str]:
    """The kinds of a call's times, with a printed pass as one."""
    return ["pass" if re.match(r"\d\d?/\d\d", time.text) else time.kind for time in call.times]


def _completes(last: TypedCall, call: TypedCall) -> bool:
    """Whether a row is the departure for the arrival above it."""
    return (_kinds(last), _kinds(call)) in ((["arrive"], ["depart"]), ([TIME], [TIME]))


def _is_past_midnight(last: TypedCall, call: TypedCall) -> bool:
    return bool(re.match(r"2[23]", last.times[-1].text) and re.match(r"0|24", call.times[0].text))


def _changed(train: TypedTrain, row: _Row) -> str | None:
    """The first identifying column in which a row has a value that the train has not."""
    for _, kind, text in row.facts:
        if kind in _IDENTIFYING and text:
            if any(fact.text == text and fact.kind == kind for fact in train.facts):
                continue
            first = train.first(kind)
            with suppress(ValueError):
                if kind == "days" and first and typed_days(first) == typed_days(text):
                    continue
            return kind
    return None
