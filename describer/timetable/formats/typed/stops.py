"""Makes a train's stops from its calls, once it is known what time each cell means."""

import re
from collections.abc import Callable, Sequence
from typing import Final

from describer.timetable.formats.typed.cell_times import (
    RETYPE,
    cell_time,
    is_filler,
    is_surely_dated,
    split_times,
)
from describer.timetable.formats.typed.clocks import Timing
from describer.timetable.formats.typed.headings import event_of
from describer.timetable.formats.typed.remarks import read_remark
from describer.timetable.formats.typed.trains import (
    BOTH,
    NOTE,
    TIME,
    Entry,
    EntryError,
    TypedCall,
    TypedTrain,
)
from describer.timetable.schedules import DAY_SECONDS, Stop
from stepping_tables.findings import quoted
from stepping_tables.reporting_points import location_code

# Letters that need no footnote: sets down, takes up, and stops on request or to cross.
_STOPPING_MARKS: Final = ("s", "u", "x", "r")
_NOT_PUBLIC: Final = re.compile(r"\d\*\d")


def timings_of(train: TypedTrain, call: TypedCall) -> list[Timing]:
    """Reads a call's cells, or raises EntryError. A mark on the first call becomes a note."""
    timings = []
    for entry in call.times:
        texts = split_times(entry.text)
        for text, kind in zip(
            texts, ("arrive", "depart") if texts[1:] else [entry.kind], strict=True
        ):
            try:
                cell = cell_time(text)
            except ValueError as error:
                raise EntryError(entry.line, str(error)) from None
            if cell.mark:
                kind = _marked_kind(train, call, entry, cell.mark) or kind
            timings.append(Timing(Entry(entry.line, kind, text), cell))
    return timings


def _marked_kind(train: TypedTrain, call: TypedCall, entry: Entry, mark: str) -> str | None:
    """Sees to the mark on a time, and returns the kind of time that it shows, if it shows one."""
    footnote = train.footnotes.meaning(mark, entry.line)
    remark = read_remark(footnote or mark)
    if remark.says_when:
        if call is not train.calls[0] and not any(f.text == mark for f in train.stated(NOTE)):
            raise EntryError(
                entry.line,
                f"{quoted(entry.text)} holds only on some days: give a train for each set of days",
            )
        train.facts.append(Entry(train.line, NOTE, mark))
        return None
    if footnote:
        return event_of(footnote.split()[0])
    if mark.lower() != "p" and (mark.islower() or mark[1:]) and (event := event_of(mark)):
        return event
    if mark in _STOPPING_MARKS or _NOT_PUBLIC.search(entry.text):
        return None
    raise EntryError(
        entry.line,
        f"the {mark} in {quoted(entry.text)} is not understood: take it out, "
        f"or add a footnote such as '{mark} - stops on request'",
    )


def stop_of(
    call: TypedCall, timings: Sequence[Timing], end: str | None, spell: Callable[[str, int], str]
) -> Stop:
    """Raises EntryError. `end` is "depart" for a train's first call, and "arrive" for its last."""
    location = location_code(call.location)
    if not location:
        raise EntryError(call.line, "the location is empty")
    if re.search(r"[\x00-\x1f]", location):
        raise EntryError(
            call.line, f"{quoted(call.location)} has a control character: type it again"
        )
    times: dict[str, int] = {}
    for timing, kind in zip(timings, _kinds(timings, end), strict=True):
        for name in ("arrive", "depart") if kind == BOTH else (kind,):
            if times.setdefault(name, timing.seconds) != timing.seconds:
                raise EntryError(timing.entry.line, f"there are two {name} times at {location}")
    is_private = any(_NOT_PUBLIC.search(timing.entry.text) for timing in timings)
    becomes = _detail(call, "becomes")
    try:
        becomes = becomes and spell(becomes, call.line)
    except ValueError as error:
        raise EntryError(call.line, str(error)) from None
    return Stop(
        location=location,
        arrive=times.get("arrive"),
        depart=times.get("depart"),
        passing=times.get("pass"),
        platform=_platform(call),
        becomes=becomes,
        public="pass" not in times and not is_private,
    )


def _kinds(timings: Sequence[Timing], end: str | None) -> list[str]:
    """Says which of a call's times is the arrival, the departure or the pass."""
    kinds = [timing.entry.kind for timing in timings]
    if len({timing.seconds for timing in timings}) == 1 and all(t.is_pass for t in timings):
        return ["pass"] * len(kinds)
    if kinds == [TIME]:
        return [end or "depart"]
    if kinds == [BOTH]:
        return [end or BOTH]
    if TIME in kinds and len(kinds) == 2:
        wait = (timings[1].seconds - timings[0].seconds) % DAY_SECONDS
        return ["arrive", "depart"] if wait < DAY_SECONDS // 2 else ["depart", "arrive"]
    return ["depart" if kind == TIME else kind for kind in kinds]


def _detail(call: TypedCall, kind: str) -> str:
    entries = [each for each in call.details if each.kind == kind and not is_filler(each.text)]
    for entry in entries[1:]:
        if entry.text != entries[0].text:
            raise EntryError(
                entry.line, f"{quoted(entry.text)} is a second {kind} at {call.location}"
            )
    return entries[0].text if entries else ""


def _platform(call: TypedCall) -> str:
    text = _detail(call, "platform")
    if is_surely_dated(text) or re.fullmatch(r"\d\d?-[A-Z][a-z]{2}", text):  # in any language
        raise EntryError(
            call.line,
            f"the platform {quoted(text)} is a date, which a spreadsheet makes of 1/2: {RETYPE}",
        )
    return re.sub(r"[.,]0+$", "", text).upper()  # a spreadsheet makes 1 into 1.0
