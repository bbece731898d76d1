"""Reads down one train's column of a grid, or up it, to find the train's calls."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Final, NamedTuple

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import (
    SIGNS,
    cell_time,
    is_filler,
    is_time,
    split_times,
)
from describer.timetable.formats.typed.clocks import HALF_DAY
from describer.timetable.formats.typed.trains import BOTH, TIME, Entry, EntryError, TypedCall
from describer.timetable.schedules import DAY_SECONDS
from stepping_tables.files.cell_marks import is_ditto, may_be_ditto
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import quoted

AM_OR_PM: Final = re.compile(r"(?i)[ap]\.? ?m\.?")
_EVENT: Final = r"(?i:arr(?:ives?|ival)?|dep(?:arts?|arture)?|plat)|pass|platform|[ad]"
_EVENT_AFTER: Final = re.compile(
    rf"(.+?)(?:[\s.…,:-]+({_EVENT})\.?|[\s.…]*\(((?i:{_EVENT}))\.?\))", re.DOTALL
)
_EVENT_BEFORE: Final = re.compile(rf"({_EVENT})[.:]?\s+(.+)", re.DOTALL)
_DECORATION: Final = re.compile(
    rf"(\s*(\.\s?\.[. ]*|…+|[{SIGNS}]+|\((?i:request( stop)?|on request|r|x)\)))$"
)
_LONGEST_LABEL: Final = 120


class Line(NamedTuple):
    """A row in the body of a grid. `kind` is a kind of time, or a detail such as the platform."""

    row: PageRow
    place: str  # empty if it is left to the line above or below
    kind: str


def place_and_kind(label: str) -> tuple[str, str | None]:
    """Parts a label such as "Halt (dep)"."""
    label = " ".join(label[:_LONGEST_LABEL].split())
    name = h.heading_of(label)
    if name in h.CALL_COLUMNS or (h.event_of(label) and label not in ("A", "D", "P")):
        return "", h.event_of(label) or name
    event = ""
    if match := _EVENT_AFTER.fullmatch(label):
        label, event = match[1], match[2] or match[3]
    elif match := _EVENT_BEFORE.fullmatch(label):
        event, label = match.groups()
    is_blank = is_ditto(label) or is_filler(label) or may_be_ditto(label)
    return "" if is_blank else _DECORATION.sub("", label), h.event_of(event) or h.heading_of(event)


def with_places(lines: Sequence[Line], *, upwards: bool) -> list[Line]:
    """Gives each line its place. One that is named once may be named on either of its lines."""
    opener, closer = ("depart", "arrive") if upwards else ("arrive", "depart")
    named: list[Line] = []
    for at, line in enumerate(lines):
        place = line.place
        if not place:
            later = (each for each in lines[at + 1 : at + 3] if each.kind not in h.CALL_COLUMNS)
            below = next(later, None)
            if line.kind == opener and below and below.place and below.kind == closer:
                place = below.place
            elif named:
                place = named[-1].place
        named.append(line._replace(place=place))
    return named


def drift(texts: Sequence[str]) -> list[int]:
    """The steps in time down a column, in seconds. They are negative if it is read upwards."""
    cells = [cell_time(split_times(text)[0]) for text in texts if is_time(text)]
    cells = [cell for cell in cells if not cell.spoilt or not cell.readings[0].is_pass]
    styles = {cell.readings[0].style for cell in cells if not cell.spoilt}
    times = [next((r for r in c.readings if r.style in styles), c.readings[0]) for c in cells]
    period = HALF_DAY if any(cell.clock is None for cell in cells) else DAY_SECONDS
    period = DAY_SECONDS if any(cell.clock == 24 for cell in cells) else period
    steps = ((b.seconds - a.seconds + period // 2) % period for a, b in pairwise(times))
    return [step - period // 2 for step in steps]


def calls_in(
    lines: Sequence[Line],
    columns: dict[int, str | None],
    line_of: Callable[[PageRow, int], int],
    *,
    upwards: bool,
) -> list[TypedCall]:
    """Reads a train's calls, in its own order. Raises EntryError.

    `columns` are the train's, each with the kind of time that it holds if it holds only one.
    """
    calls = []
    half_of_day = ""
    for place, group in groupby(lines, lambda line: line.place):
        call, own = TypedCall(0, place), list(group)
        for row, _, kind in own:
            for column, own_kind in columns.items():
                entry = Entry(line_of(row, column), kind, row.cell(column))
                if is_filler(entry.text) or (column in row.spanned and column - 1 in columns):
                    continue
                if kind in h.CALL_COLUMNS:
                    call.details.append(entry)
                elif AM_OR_PM.fullmatch(entry.text):
                    half_of_day = entry.text.replace(" ", "")
                else:
                    text = _in_half_of_day(entry.text, half_of_day)
                    is_merged = column + 1 in row.spanned and column + 1 in columns
                    call.times.append(
                        Entry(entry.line, BOTH if is_merged else own_kind or kind, text)
                    )
                    half_of_day = ""
        if call.times:
            call.line = call.times[0].line
            if upwards:
                call.times = [time._replace(kind=_unordered(time, call)) for time in call.times]
                call.times.reverse()
            has_one_line = sum(line.kind not in h.CALL_COLUMNS for line in own) == 1
            calls.append((call, has_one_line and (upwards or own[-1] is not lines[-1])))
        elif call.details and calls and all(each.kind == "forms" for each in call.details):
            calls[-1][0].details += call.details
        elif call.details and place:
            line, kind, text = call.details[0]
            raise EntryError(line, f"it has the {kind} {quoted(text)} at {place}, but no time")
    if upwards:
        calls.reverse()
    # A train starts or ends part way on whichever line the place has.
    for call, has_one_line in calls[:1] + calls[-1:]:
        kinds = {time.kind for time in call.times}
        is_merged = len(call.times) == 2 and call.times[0].text == call.times[1].text
        if is_merged or (
            (has_one_line or upwards) and len(call.times) == 1 and "pass" not in kinds
        ):
            call.times = [call.times[0]._replace(kind=TIME)]
    return [call for call, _ in calls]


def _in_half_of_day(text: str, half: str) -> str:
    """Puts am or pm after a time, with any zero that a spreadsheet has dropped from it."""
    if not half or not is_time(text) or cell_time(split_times(text)[0]).mark:
        return text
    time = cell_time(split_times(text)[0])
    if time.clock == 12 or time.readings[0].seconds >= 13 * 3600:
        return text
    return re.sub(r"^(\d\d?\.\d)$", r"\g<1>0", text) + f" {half}"


def _unordered(time: Entry, call: TypedCall) -> str:
    """Read upwards, arr and dep may be labelled for the other way, so the times decide."""
    return TIME if len(call.times) == 2 and time.kind != "pass" else time.kind
