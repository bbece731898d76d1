"""Reads a SOP table line by line: a byte, a bit, a function, and perhaps remarks.

It is for tables with no header, or whose header does not line up with their rows. So each line is
judged by its shape, and one that could be a bit is never passed over in silence.
"""

import re
from collections.abc import Iterable
from typing import Final

from stepping_tables.bit_maps.functions import (
    Function,
    NotAnInputError,
    leading_kind,
    sop_function,
    state_meant,
)
from stepping_tables.bit_maps.places import ADDRESS, ADDRESS_AND_BIT, ByteAbove, Entry, Place, Table
from stepping_tables.findings import FileReport, quoted

_GAP: Final = r"[\s|,;]"
_CODE: Final = r"\w{0,6}\d\w{0,6}"
_END: Final = rf"(?={_GAP}|$|[=:] ?\D)"
_JOINED: Final = re.compile(rf"{ADDRESS_AND_BIT}(?::00)?{_END}", re.IGNORECASE)
_APART: Final = re.compile(
    rf"(?:(?:BYTE\s+)?(?P<address>{ADDRESS}){_GAP}+|[\"^〃]{_GAP}+)?(?:BIT\s*)?0?(?P<bit>\d){_END}"
    rf"(?(address)|(?!{_GAP}+\d+{_END}))",
    re.IGNORECASE,
)
_BYTE_ALONE: Final = re.compile(
    rf"(?:BYTE|ADDRESS){_GAP}+(?P<address>{ADDRESS}):?{_GAP}*", re.IGNORECASE
)
# A short word and then a number, as a place with a slip in it has; or an address:bit anywhere.
_LIKE_A_PLACE: Final = re.compile(
    rf"\w{{1,4}}{_GAP}+\d\d?{_GAP}+[A-Z]\w*[A-Z\d]|{_CODE}[:.]\d{_GAP}+[A-Z]\w*[A-Z\d]"
    rf"|{_CODE}({_GAP}+\w+)?{_GAP}+[SRTP][A-Z\d]|\w{{0,5}}[A-Z]\w{{0,5}}:\d"
)
_LIKE_A_FUNCTION: Final = re.compile(r"\b([SRP][A-Z]*\d|T[A-Z\d]+\b)")
_ANOTHER_BIT: Final = re.compile(rf"{_GAP}(\w{{1,6}}[:.])?\d({_GAP}){{1,40}}[SRTP][A-Z\d]")
_REMARK: Final = re.compile(r"\s+(?:[-#;]\s|//|/\*|#|\(?(?!to\b)[A-Za-z][a-z]).*")
_BULLET: Final = re.compile(r"[*•-]+\s*")
_COMMENT: Final = re.compile(r"(#|//|;\s*(?=[A-Za-z]))\s*")
# What would change a bit's meaning, if it were dropped as a remark.
SAYS_INVERTED: Final = re.compile(
    r"(?<!not )(?<!non-)\b(inver[st]|negated|active[ -]low)|^inv$|\b0 ?= ?[a-z]", re.IGNORECASE
)
_NEEDS_HEADER: Final = "a header row of address, bit, kind, name and invert, parted by commas"
_HEADER: Final = re.compile(
    rf"(byte|addr)\w*(?={_GAP}).*\b(function|identity|name)\b", re.IGNORECASE
)
_MORE_THAN_A_REMARK: Final = re.compile(r"\b(kind|invert\w*|sense|polarity|active|debounce)", re.I)


def could_be_bit(text: str) -> bool:
    """Whether a line opens with something like an address or a bit, and has a function."""
    text = _opened(text)
    place = _JOINED.match(text) or _APART.match(text)
    return bool(_LIKE_A_PLACE.match(text) or (place and _LIKE_A_FUNCTION.search(text, place.end())))


def warned_function(cell: str, line: int, report: FileReport) -> Function | None:
    """Does `sop_function`, with a warning for a function of an unknown kind."""
    try:
        return sop_function(cell)
    except NotAnInputError as error:
        report.warning(line, f"{error}; passed over")
        return None


def read_sop_table(lines: Iterable[tuple[int, str]], comments: str, report: FileReport) -> Table:
    """Reads lines, each of which comes with its number."""
    texts = [(line, _opened(text)) for line, text in lines if _opened(text)]
    # A star or a dash opens a comment, unless the whole table is a list of such lines.
    is_list = not any(could_be_bit(text) for _, text in texts if not _BULLET.match(text))
    above = ByteAbove(report)
    entries: list[Entry] = []
    prose = [comments]
    for line, text in texts:
        if is_list and (bullet := _BULLET.match(text)):
            text = text[bullet.end() :] if could_be_bit(text[bullet.end() :]) else text
        try:
            if mark := _BULLET.match(text) or _COMMENT.match(text):
                _pass_comment(line, text, mark.end(), above, report)
                prose.append(text)
            elif byte := _BYTE_ALONE.fullmatch(text):
                above.begin(byte["address"].upper())
            elif match := _JOINED.match(text) or _APART.match(text):
                place = _place(match, above, line)
                entries.append(Entry(line, place, _function(text[match.end() :], line, report)))
            elif could_be_bit(text) or (entries and re.match(r"\S*\d", text)):
                raise ValueError(f"expected byte, bit and function, found {quoted(text)}")
            elif _HEADER.match(text) and (column := _MORE_THAN_A_REMARK.search(text)):
                report.error(line, f"the column {quoted(column[0])} needs {_NEEDS_HEADER}")
                return Table([], "")
            else:
                if entries and _LIKE_A_FUNCTION.search(text):
                    report.warning(line, f"{quoted(text)} has no byte and bit; passed over")
                prose.append(text)
        except ValueError as error:
            report.error(line, str(error))
    by_address = any(_HEADER.match(text) and text[0] in "Aa" for text in prose[1:])
    return Table(entries, "\n".join(prose), by_address=by_address)


def _opened(text: str) -> str:
    """A line without the blank cells that it opens with, or the quotes round its cells."""
    return re.sub(r'"([^"|,;\t]+)"|""', r"\1", text).strip().lstrip("|,\t ").lstrip(";")


def _pass_comment(line: int, text: str, start: int, above: ByteAbove, report: FileReport) -> None:
    """Passes over a comment. A bit that is made one still gives its byte to the lines below."""
    if not could_be_bit(text[start:]):
        return
    if (match := _APART.match(text, start)) and match["address"]:
        above.begin(match["address"].upper())
    if _BULLET.match(text):
        report.warning(line, f"{quoted(text)} is taken as a comment; open it with # if it is one")


def _place(match: re.Match[str], above: ByteAbove, line: int) -> Place:
    if not match["address"]:
        return above.place_of(int(match["bit"]), line)
    area = match.groupdict().get("area") or ""
    is_joined = match.re is _JOINED
    return above.note(Place(match["address"].upper(), int(match["bit"]), is_joined, area.upper()))


def _function(rest: str, line: int, report: FileReport) -> Function | None:
    """Reads what follows the bit. Any further cells are remarks, unless they give its sense."""
    if _ANOTHER_BIT.search(rest):
        raise ValueError("there seem to be two bits on this line: give each a line of its own")
    rest = re.sub(r"^\s*([|,;=:]|-(?=\s+\w))", "", rest).strip()
    cell, *remarks = (part.strip() for part in re.split(r"\t+|[|,;](?![^(]*\))|  +", rest))
    kind, name = leading_kind(cell.upper())
    if remarks and not name and kind and cell != "TC":
        raise ValueError(f"{quoted(cell)} has a column of its own, which needs {_NEEDS_HEADER}")
    if not kind and (words := _REMARK.search(cell)):
        cell = cell[: words.start()]
        remarks.insert(0, words[0].strip())
    if not (function := warned_function(cell, line, report)):
        return None
    for remark in remarks:
        if SAYS_INVERTED.search(remark) or remark.lower() in ("yes", "y", "true", "low"):
            raise ValueError(f"{quoted(remark)} may invert the bit, which needs {_NEEDS_HEADER}")
        word = re.sub(r"^1 ?= ?", "", remark.strip("()"))
        if not function.state and (state := state_meant(function.kind, word)):
            function = function._replace(state=state)
    return function
