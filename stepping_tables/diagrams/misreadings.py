"""Says what was probably meant by text that is no part of a picture."""

import re
import unicodedata
from typing import Final, NamedTuple

from stepping_tables.findings import quoted, suggestion

_PAIRS: Final = {"[": "]", "(": ")", "{": "}"}
_OPENERS: Final = {closer: opener for opener, closer in _PAIRS.items()}
_RAILS: Final = frozenset("-+:=/\\")
_WORDS: Final = re.compile(r"\S+(?: \S+)*")
_UP_TO_RAIL: Final = re.compile(r".[^\s\-+:/\\]*")
_CLOSED: Final = re.compile(r"\[[\w: ]*\]|\(\)|\{\}")
_SPACED_SIGNAL: Final = re.compile(r"[\w.]+ >")
_MENDS: Final = {
    "_": "draw track with -",
    ".": "draw track with -",
    "~": "a stop board is written ~5> or <~6, clear of the line",
    "@": "a connector is written @A or @{any name}",
    "[": "a berth is written [0005], or [0005:2] for the second train in its queue",
    "(": "put the name of the points in the brackets",
    "{": "put a name in the braces",
}


class Misreading(NamedTuple):
    """The columns that make no sense, and what to say of them."""

    start: int
    end: int
    cause: str


def unclosed_quote(row: str) -> Misreading:
    """Finds which label lacks a quote. The rest of the row cannot be trusted."""
    quotes = [match.start() for match in re.finditer('"', row)]
    # A label that ran on to the next one's quote has the space between the two in it.
    for opening, closing in zip(quotes[::2], quotes[1::2], strict=False):
        if row[closing + 1 : closing + 2].isalnum() or "  " in row[opening:closing]:
            return Misreading(opening, len(row), 'this label needs a " at each end')
    return Misreading(quotes[-1], len(row), 'this label needs a " at each end')


def misreading(row: str, x: int) -> Misreading:
    """Explains the stray character, or the word outside any line, that is at a column."""
    first = row[x]
    word = _matched(_UP_TO_RAIL, row, x)
    in_line = not _RAILS.isdisjoint(row[x - 1 : x] + row[x + len(word) : x + len(word) + 1])
    if first == ";" and not in_line:
        return Misreading(x, len(row), "a comment needs a line of its own")
    if first.isalnum() and not in_line:
        words = _matched(_WORDS, row, x)
        return Misreading(x, x + len(words), _loose_words(row, x, words))
    if closed := _matched(_CLOSED, row, x):
        return Misreading(x, x + len(closed), f"{quoted(closed)} is not right: {_MENDS[first]}")
    if first in _PAIRS:
        return Misreading(x, x + len(word), f"this {first} has no {_PAIRS[first]} after it")
    if first in _OPENERS:
        return Misreading(x, x + 1, f"this {first} has no {_OPENERS[first]} before it")
    if not in_line and first not in _MENDS:
        word = _matched(_WORDS, row, x)
    return Misreading(
        x, x + len(word), f"{quoted(first)} is not part of a diagram: {_mend(first, in_line)}"
    )


def _matched(pattern: re.Pattern[str], row: str, x: int) -> str:
    return match[0] if (match := pattern.match(row, x)) else ""


def _mend(character: str, in_line: bool) -> str:
    if unicodedata.name(character, "").startswith("BOX DRAWINGS"):
        return "draw track with - and slopes with / or \\"
    if character in _MENDS:
        return _MENDS[character]
    if character == ";":
        return "a joint is a colon (:)"
    return "a name with this in it goes in braces, {so}" if in_line else "put a label in quotes"


def _loose_words(row: str, x: int, words: str) -> str:
    before = row[:x]
    if signal := _SPACED_SIGNAL.match(words):
        return f"write this signal with no space: {signal[0].replace(' ', '')}"
    if before.endswith(" < "):
        return f"write this signal with no space: <{words.split()[0]}"
    if before.endswith("- ") and words.partition(" ")[2].startswith("-"):
        return f"close the gaps on each side of {quoted(words.split()[0])}"
    if before[-2:-1] == "@":
        return "a connector's name goes in braces if it is long, @{so}"
    if before.strip() == "#":
        return "a comment starts with ;"
    for closer, opener in _OPENERS.items():
        if words.split()[0].endswith(closer) and opener not in words:
            return f"{quoted(words.split()[0])} has no {opener} before it"
    mend = "put a label in quotes"
    if not before.strip() and " " in words:
        mend += suggestion(words.split()[0].lower(), ("route", "place", "automatic signals"), 0.65)
    elif " " not in words and any(character.isdigit() for character in words):
        mend += ", give a signal its arrow, or put points in brackets"
    return f"{quoted(words)} is not in a line of track: {mend}"
