"""Gives each service a description that can be keyed, and a typed timetable reads unchanged."""

import re
from itertools import count
from typing import Final
from unicodedata import normalize

from describer.commissioning.layouts.ts2.notes import Notes
from describer.timetable.formats.typed.descriptions import Descriptions
from stepping_tables.files.cell_marks import is_ditto, may_be_ditto, means_nothing

_LONGEST: Final = 8


def describe_services(codes: list[str], notes: Notes) -> dict[str, str]:
    """Returns a different description for each code: the code itself, if that will do."""
    checker = _Checker()
    descriptions = {code: code for code in codes if checker.passes(code)}
    taken = set(descriptions)
    numbers = count(1)
    for code in codes:
        if code not in descriptions:
            stem = re.sub(r"[^A-Z0-9]", "", normalize("NFKD", code).upper())
            description = stem[-_LONGEST:]
            while description in taken or not checker.passes(description):
                suffix = f"-{next(numbers)}"
                description = (stem or "X")[: _LONGEST - len(suffix)] + suffix
            descriptions[code] = description
            taken.add(description)
            change = f"{code} to {description}"
            notes.add("Changed {} to make a usable description", "service code", change)
    return descriptions


class _Checker:
    """Asks the reader of typed timetables, which has most doubts when the rest are such as 2A01."""

    def __init__(self) -> None:
        self._doubts: list[str] = []
        self._reader = Descriptions(["2A01"], lambda _, cause: self._doubts.append(cause))

    def passes(self, text: str) -> bool:
        self._doubts.clear()
        if not text[:1].isalnum() or means_nothing(text) or is_ditto(text) or may_be_ditto(text):
            return False
        try:
            return self._reader.spelt(text, 0) == text and not self._doubts
        except ValueError:
            return False
