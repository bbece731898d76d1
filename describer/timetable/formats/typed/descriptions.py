"""Reads a train's description from its cell, which may hold its days too, or have been spoilt."""

import re
from collections.abc import Callable, Iterable
from typing import Final

from describer.timetable.formats.typed.cell_times import RETYPE, SIGNS
from describer.timetable.formats.typed.footnotes import Footnotes
from describer.timetable.formats.typed.remarks import read_remark
from describer.timetable.typed_times import DAY_CODE, DAY_NAME
from stepping_tables.files.cell_marks import spreadsheet_error
from stepping_tables.findings import quoted
from stepping_tables.names import sheet_description

HEADCODE: Final = re.compile(r"\d[A-Z]\d\d\b")
_NUMBERED: Final = re.compile(r"(?i)(?:train|no\.?|train no\.?) (?=\d)")
_AND_MORE: Final = re.compile(rf"([^\s(\[]+?)\s*([\s(\[].+|[{SIGNS}]+)", re.DOTALL)
# What a spreadsheet makes of 1E05, or of 0E10.
_ROUND_NUMBER: Final = re.compile(r"([1-9])(0{1,7})|0")
_TIME_OR_DATE: Final = re.compile(r"\d\d?:\d\d.*|\d{4}-\d\d-\d\dT.*")
_LONGEST: Final = 200


def split_description(text: str, footnotes: Footnotes, line: int) -> tuple[str, str]:
    """Parts a cell such as "2A01 (SO)" into the description and the note that follows it."""
    if number := _NUMBERED.match(text):
        text = text[number.end() :]
    if len(text) > _LONGEST or not (match := _AND_MORE.fullmatch(text)):
        return text, ""
    description, note = match[1], match[2].strip()
    if re.fullmatch(r"\([^()]*\)|\[.*\]", note):
        note = note[1:-1]
    if footnotes.meaning(note, line):
        return description, note
    if not note.strip("*"):
        return text, ""  # a star can be part of a description
    is_split = HEADCODE.match(description.upper()) or read_remark(note).days
    return (description, note) if is_split else (text, "")


class Descriptions:
    """Spells the descriptions in one file. `warn` is given a line and a cause."""

    def __init__(self, typed: Iterable[str], warn: Callable[[int, str], None]) -> None:
        others = [text.upper() for text in typed if not re.fullmatch(r"\d0*|.*E\+\d+", text)]
        # Among headcodes, 100000 can only have been 1E05.
        self._are_headcodes = bool(others) and all(map(HEADCODE.match, others))
        self._has_headcodes = any(map(HEADCODE.match, others))
        self._warn = warn

    def spelt(self, text: str, line: int) -> str:
        """Raises ValueError if it is not a description."""
        if error := spreadsheet_error(text):
            raise ValueError(f"the train's cell holds {error}")
        if _TIME_OR_DATE.fullmatch(text):
            raise ValueError(
                f"{quoted(text)} is not a description; if a spreadsheet made it of one, {RETYPE}"
            )
        text = re.sub(r"^(\d+)\.0$", r"\1", text)
        if re.fullmatch(r"[0-9]{17,100}", text):  # too large for a spreadsheet to hold exactly
            rounded = f"{float(text):.0e}"
            text = rounded if float(rounded) == float(text) else text
        number = _ROUND_NUMBER.fullmatch(text)
        if number and self._are_headcodes and not number[1]:
            raise ValueError(f"'0' is what a spreadsheet makes of 0E10 and the like: {RETYPE}")
        if number and number[1]:
            headcode = f"{number[1]}E{len(number[2]):02}"
            if self._are_headcodes and len(text) > len(headcode):
                return headcode
            if self._are_headcodes or len(text) > len(headcode):
                self._warn(line, f"if a spreadsheet made {text} of {headcode}, {RETYPE}")
        description = sheet_description(text)
        if code := re.fullmatch(rf"(\d[A-Z]\d\d)-?({DAY_CODE}|SAT|SUN)", description):
            self._warn(
                line, f"{text} is read as a description; for days, write {' '.join(code.groups())}"
            )
        elif self._has_headcodes and re.fullmatch(f"{DAY_CODE}|{DAY_NAME}", description):
            self._warn(line, f"{text} is read as a description; for days, use a days column")
        return description
