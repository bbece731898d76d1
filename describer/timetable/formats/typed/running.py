"""Works out when a train runs, from its own cells, its notes and the titles that it stands under.

What is said of the train itself comes before any title.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from typing import Final, NamedTuple

from describer.timetable.formats.typed.footnotes import is_mark
from describer.timetable.formats.typed.headings import TICK_COLUMNS
from describer.timetable.formats.typed.remarks import Remark, read_remark
from describer.timetable.formats.typed.trains import (
    FOOTER,
    MARK,
    NOTE,
    Entry,
    EntryError,
    TypedTrain,
)
from describer.timetable.schedules import EVERY_DAY
from describer.timetable.typed_times import is_exception, typed_days
from stepping_tables.files.times import AmbiguousDateError, DateOrder, parse_date
from stepping_tables.findings import line_name, quoted
from stepping_tables.reporting_points import location_code

ALWAYS_FROM: Final = date(1900, 1, 1)
_NO_DAY: Final = "0000000"
_TICKS: Final = {"Y", "YES", "1", "TRUE", "✓", "✔", "☑", "√", "•", "●", "*", "RUNS"}
_CROSSES: Final = {"", "N", "NO", "0", "FALSE", "✗", "✘", "☐", "."}
_WHAT_WOULD_DO: Final = "give each train its days, such as Sat Sun, or a start and an end"


class Running(NamedTuple):
    """When a train runs. `days` is empty if nothing says."""

    days: str
    start: date | None
    end: date | None


class RunningReader:
    """Reads when each of a file's trains runs. `warn` is given a line and a cause."""

    def __init__(self, order: DateOrder | None, warn: Callable[[int, str], None]) -> None:
        self._order = order
        self._warn = warn
        self._with_saturday: set[Entry] = set()
        self.remark: Callable[[str], Remark] = cache(partial(read_remark, order=order))

    def look_over(self, trains: Iterable[TypedTrain]) -> None:
        """Notes the titles under which Weekdays has its old meaning, as a train is SO or SX."""
        for train in trains:
            if any(fact.text.upper() in ("SO", "SX") for fact in train.facts):
                self._with_saturday |= {t for t in train.titles if "weekday" in t.text.lower()}

    def running(self, train: TypedTrain, *, overnight: bool) -> Running:
        """Raises EntryError if what is said cannot be read, or leaves the train no day."""
        own = [*self._from_cells(train, overnight), *self._from_notes(train)]
        days = start = end = None
        for entry, remark in own:
            days = _on_both(days or EVERY_DAY, remark.days) if remark.days else days
            start = max(filter(None, (start, remark.start)), default=None)
            end = min(filter(None, (end, remark.end)), default=None)
            if days == _NO_DAY != remark.days:
                raise EntryError(entry.line, f"{quoted(entry.text)} is at odds with its other days")
        has_dates = bool(start or end)
        has_days = any(each.days and not each.is_exception for _, each in own)
        has_days |= bool(start and start == end)
        usual = self._from_titles(train, wants_days=not has_days, wants_dates=not has_dates)
        if usual.days and not has_days:
            days = _on_both(days or EVERY_DAY, usual.days)
        running = Running(days or "", *((start, end) if has_dates else usual[1:]))
        self._check(running, train.line)
        return running

    def _check(self, running: Running, line: int) -> None:
        days, start, end = running
        if start and end and end < start:
            raise EntryError(line, f"it ends on {end}, before it starts on {start}")
        weekdays = range(7)
        if start and end:
            weekdays = range(start.weekday(), start.weekday() + min((end - start).days + 1, 7))
        if days and not any(days[day % 7] == "1" for day in weekdays):
            self._warn(line, "the train's days, dates and titles leave no day on which it runs")

    def _from_cells(self, train: TypedTrain, overnight: bool) -> Iterator[tuple[Entry, Remark]]:
        places = {location_code(call.location) for call in train.calls}
        for kind in "days", "date", "start", "end":
            if kind in ("start", "end") and train.stated("date"):
                continue
            # From and To may be where it runs.
            entries = [e for e in train.stated(kind) if location_code(e.text) not in places]
            remarks = [self._cell(train, entry) for entry in entries]
            for entry, remark in zip(entries[1:], remarks[1:], strict=True):
                if remark != remarks[0] and not (overnight and _is_next_day(remarks[0], remark)):
                    raise EntryError(
                        entry.line,
                        f"{quoted(entry.text)} differs from {quoted(entries[0].text)} on line "
                        f"{line_name(entries[0].line)}: give a train for each",
                    )
            yield from zip(entries[:1], remarks, strict=False)
        if ticks := train.stated(*TICK_COLUMNS):
            yield from _from_ticks(ticks, has_days=bool(train.stated("days", "date")))

    def _cell(self, train: TypedTrain, entry: Entry) -> Remark:
        line, kind, text = entry
        footnote = train.footnotes.meaning(text, line)
        try:
            if kind != "days":
                day = parse_date(text, self._order)
                return Remark(
                    start=None if kind == "end" else day, end=None if kind == "start" else day
                )
            if text == "1":
                self._warn(line, "the days '1' are read as 0000001, or Sundays: write Sun or Mon")
            remark = Remark(typed_days(text), is_exception(text))
            if not footnote or remark.is_exception or not self.remark(footnote).days:
                return remark
        except AmbiguousDateError as error:
            raise EntryError(line, error.with_option) from None
        except ValueError as error:
            if kind in ("start", "end") or not self._is_plain(footnote or text, line):
                raise EntryError(line, str(error)) from None
        return self.remark(footnote or text)

    def _is_plain(self, text: str, line: int) -> bool:
        """Whether text is only days and dates. Bank holidays are let pass, with a warning."""
        bare = re.sub(r"(?i)(,|&|\+|/|and) ?(BH|(bank|public) hol(iday)?s?)\b", "", text)
        remark = self.remark(bare)
        if not remark.says_when or remark.unread_days or remark.unread_dates:
            return False
        if bare != text and not remark.has_other_words:
            self._warn(line, f"holidays are not known, so {quoted(text)} is read without them")
        return not remark.has_other_words

    def _from_notes(self, train: TypedTrain) -> Iterator[tuple[Entry, Remark]]:
        for entry in train.stated(NOTE, MARK):
            for text in _spelt_out(train, entry):
                if text.startswith("#") or not self.remark(text).says_when:
                    continue
                whole = self._is_plain(text, entry.line)
                for part in [text] if whole else re.split(r"[;\n]|(?<=\w{4})\. |[()]", text):
                    if remark := self._note(train, entry.line, part.strip(), text):
                        yield entry._replace(text=part), remark

    def _note(self, train: TypedTrain, line: int, part: str, text: str) -> Remark | None:
        remark = self.remark(part)
        if self._is_plain(part, line):
            if part != text or (line > train.line and not train.in_grid):
                self._warn(line, f"{quoted(text)} is taken to say when the whole train runs")
            return remark
        if _is_a_condition(part, remark, train) and not train.stated("days", "date", *TICK_COLUMNS):
            raise EntryError(
                line,
                f"{quoted(text)} seems to say when the train runs, but is not understood: "
                f"{_WHAT_WOULD_DO}; or start the note with #",
            )
        if remark.says_when:
            self._warn(line, f"{quoted(text)} is not read as days or dates: {_WHAT_WOULD_DO}")
        return None

    def _from_titles(self, train: TypedTrain, *, wants_days: bool, wants_dates: bool) -> Running:
        days, start, end = "", None, None
        for line, kind, text in train.titles:
            remark = self.remark(text)
            if not remark.says_when or (text.startswith("#") and remark.has_other_words):
                continue
            is_unread = (wants_days and remark.unread_days) or (wants_dates and remark.unread_dates)
            if kind == FOOTER and (remark.has_other_words or (days and not remark.is_exception)):
                is_unread, remark = wants_days, Remark()
            if is_unread:
                self._warn(line, f"{quoted(text)} is not read in full: {_WHAT_WOULD_DO}")
            elif (wants_days and remark.is_aside) or (wants_dates and remark.has_bare_date):
                self._warn(line, f"{quoted(text)} is taken to say when the trains under it run")
            if (
                wants_days
                and remark.days == "1111100"
                and (line, kind, text) in self._with_saturday
            ):
                self._warn(
                    line, f"{quoted(text)} is read as Monday to Saturday, as SO or SX is used"
                )
                remark = replace(remark, days="1111110")
            if remark.start or remark.end:
                start, end = remark.start, remark.end
            if remark.days:
                narrowed = _on_both(days, remark.days) if days and remark.is_exception else _NO_DAY
                days = remark.days if narrowed == _NO_DAY else narrowed
            elif remark.start and remark.start == remark.end:
                days = ""
        return Running(days, start, end)


def _is_a_condition(text: str, remark: Remark, train: TypedTrain) -> bool:
    """Whether a note that is not plain is about the train's running, not its engine or buffet."""
    text = text.lower().rstrip(".")
    says_runs = bool(re.search(r"^(will |does )?(not )?(run|operate)", text))
    if remark.days or remark.unread_days:
        return says_runs or not remark.is_aside
    if not remark.unread_dates or "required" in text:
        return False
    return says_runs or (train.in_grid and text.endswith("only"))


def _spelt_out(train: TypedTrain, entry: Entry) -> Iterator[str]:
    """Yields a note, or the footnotes that it refers to."""
    words = re.split(r"[\s,]+", entry.text)
    meanings = [train.footnotes.meaning(word, entry.line) for word in words]
    if not all(meaning or is_mark(word) for word, meaning in zip(words, meanings, strict=True)):
        yield entry.text
        # In a sentence, "a" is only a word.
        yield from (m for word, m in zip(words, meanings, strict=True) if m and not word.isalpha())
        return
    for word, meaning in zip(words, meanings, strict=True):
        if meaning is None and entry.kind == MARK:
            raise EntryError(
                entry.line,
                f"{quoted(word)} has no footnote: add a line such as '{word} - Sundays only'",
            )
        yield meaning or ""


def _from_ticks(ticks: Sequence[Entry], *, has_days: bool) -> Iterator[tuple[Entry, Remark]]:
    marks = {tick.text.upper() for tick in ticks}
    # An X is a tick, unless there are real ticks beside it.
    crosses = _CROSSES | ({"X", "×"} if marks & _TICKS else set())
    days = set()
    for line, day, text in ticks:
        if text.upper() in crosses:
            continue
        if text.upper() not in _TICKS | {"X", "×"} and not day.startswith(text.lower()[:3]):
            raise EntryError(line, f"{quoted(text)} under {day} is not a tick such as Y or N")
        days.add(day)
    if days:
        yield ticks[0], Remark(typed_days(" ".join(days)))
    elif not has_days:
        raise EntryError(ticks[0].line, "no day is ticked")


def _on_both(days: str, others: str) -> str:
    return "".join(map(min, days, others))


def _is_next_day(first: Remark, later: Remark) -> bool:
    if first.days:
        return later.days == first.days[-1] + first.days[:-1]
    return bool(first.start and later.start and later.start - first.start == timedelta(1))
