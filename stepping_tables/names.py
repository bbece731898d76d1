"""The one spelling of each area, berth, input and description.

The functions that take `text` return its standard spelling, or raise ValueError with a message for
the user.
"""

import re
from collections.abc import Callable, Iterable
from itertools import count
from sys import intern
from typing import Final, Literal, TypeVar, cast
from unicodedata import normalize

from stepping_tables.findings import quoted

Kind = Literal["track", "route", "signal", "points", "alarm"]

UNKNOWN: Final = "unknown"
# Points that are moving or have failed. As with unknown, no condition on them holds.
UNDETECTED: Final = "undetected"
# The description that is given to a train that has none.
MARKER: Final = "****"
# Network Rail's names for where trains come from and go to. Nothing is kept in them.
OUTSIDE: Final = ("STIN", "COUT")

# For each thing that a condition can test: the state that a bare name or a 1 bit means, then
# its opposite.
STATES: Final[dict[str, tuple[str, str]]] = {
    "track": ("occupied", "clear"),
    "route": ("set", "unset"),
    "signal": ("off", "on"),
    "points": ("normal", "reverse"),
    "alarm": ("active", "normal"),
    "berth": ("busy", "clear"),
}
KINDS: Final[tuple[Kind, ...]] = ("track", "route", "signal", "points", "alarm")

MAX_INPUT_NAME: Final = 64
# Descriptions from other systems are kept as they came, up to this length.
MAX_FOREIGN_DESCRIPTION: Final = 32

_MAX_BERTH_NAME: Final = 16
_KIND_SPELLINGS = {"point": "points", "track circuit": "track"}
_STATE_SPELLINGS = {"occ": "occupied", "occ.": "occupied", "clr": "clear", "reversed": "reverse"}
_AREA_ID = re.compile(r"[A-Z0-9][A-Z0-9_-]{0,15}")
_BERTH = re.compile(r"(?!\.+$)[A-Z0-9*._#+-]{1,16}")
_DESCRIPTION = re.compile(r"[A-Z0-9*-]{1,8}")
_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:\.0+)?")
# What a spreadsheet makes of 5E10: 5.00E+10 or 50000000000. Of 0E10 it leaves only 0.00E+00.
_IN_SCIENTIFIC_FORM = re.compile(r"(?P<digit>[1-9])(?:[.,]0+)?E\+(?P<exponent>\d\d)")
_WRITTEN_OUT = re.compile(r"(?P<digit>[1-9])(?P<zeros>0{8,99})")
_SCIENTIFIC_ZERO = re.compile(r"0[.,]0+E\+00")

_Text = TypeVar("_Text", bound=str | None)
_Meaning = TypeVar("_Meaning")


class _Memo(dict[_Text, _Meaning]):
    """Texts with their meanings. One that is missing is read, and kept if it is short."""

    def __init__(self, read: Callable[[_Text], _Meaning], longest: int, most: int) -> None:
        self._read, self._longest, self._most = read, longest, most

    def __missing__(self, text: _Text) -> _Meaning:
        meaning = self._read(text)
        if not isinstance(text, str) or len(text) <= self._longest:
            if len(self) >= self._most:
                self.clear()
            self[text] = meaning
        return meaning


def memoised(
    *, longest: int, most: int
) -> Callable[[Callable[[_Text], _Meaning]], Callable[[_Text], _Meaning]]:
    """Makes a function of a text remember up to `most` texts, of up to `longest` characters.

    `lru_cache` keeps a text of any length, so whoever sent long ones could fill the memory.
    """
    return lambda read: _Memo(read, longest, most).__getitem__


def area_id(text: str) -> str:
    """Spells the name of an area, or of a link, an output or a speed section."""
    name = text.strip().upper()
    if not _AREA_ID.fullmatch(name):
        raise ValueError(f"{quoted(text)} is not a usable name: use 1 to 16 of A-Z 0-9 _ -")
    return name


@memoised(longest=16, most=32_768)
def berth_name(text: str) -> str:
    """Spells a berth's name. One that is all digits is padded to four: 210 is 0210."""
    name = text.strip().upper()
    if number := _WHOLE_NUMBER.fullmatch(name):
        name = number[1].zfill(4)
    if not _BERTH.fullmatch(name):
        raise ValueError(f"{quoted(text)} is not a berth name: use 1 to 16 of A-Z 0-9 * . _ # + -")
    return name


def sheet_berth(text: str) -> str:
    """Spells a berth from a spreadsheet, where it may be in quotes or have become a number."""
    if re.fullmatch(r"\d([.,]\d+)?E\+\d\d", text.strip().upper()):
        raise ValueError(
            f"a spreadsheet has made a berth's name into {quoted(text)}: type it again, in quotes"
        )
    return berth_name(text.strip().strip("'\""))


def in_number_order(name: str) -> str:
    """A key for sorting, which puts T2 before T10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def typed_description(text: str) -> str:
    """Spells a description that a person has typed."""
    description = text.strip().upper()
    # upper() turns some letters from other alphabets into A-Z.
    if not (text.strip().isascii() and _DESCRIPTION.fullmatch(description)):
        raise ValueError(f"{quoted(text)} is not a description: use 1 to 8 of A-Z 0-9 * -")
    return description


def sheet_description(text: str) -> str:
    """Spells a description from a spreadsheet, which may have taken 5E10 for a number.

    It is put back where only one description gives that number.
    """
    cell = text.strip().upper()
    if number := _IN_SCIENTIFIC_FORM.fullmatch(cell):
        return f"{number['digit']}E{number['exponent']}"
    if number := _WRITTEN_OUT.fullmatch(cell):
        return f"{number['digit']}E{len(number['zeros']):02}"
    if _SCIENTIFIC_ZERO.fullmatch(cell):
        raise ValueError(
            f"{quoted(text)} was a description such as 0E10, which a spreadsheet has spoilt"
        )
    return typed_description(text)


# Not interned, as Python 3.12 never frees such a string, and anyone may post a new name.
@memoised(longest=MAX_INPUT_NAME, most=32_768)
def input_name(text: str) -> str:
    """Spells the name of a track, route, signal, set of points or alarm."""
    name = " ".join(text.upper().split()).replace(" (", "(")
    if not 0 < len(name) <= MAX_INPUT_NAME or not name.isprintable():
        raise ValueError(
            f"{quoted(text)} is not an input name: use 1 to {MAX_INPUT_NAME} printable characters"
        )
    # A spreadsheet drops leading zeros from one file and not from another.
    number = _WHOLE_NUMBER.fullmatch(name)
    return str(int(number[1])) if number else name


def input_kind(text: str) -> Kind:
    """Spells a kind of input: "Track Circuit" is "track"."""
    word = " ".join(text.lower().split())
    word = _KIND_SPELLINGS.get(word, word)
    if word not in KINDS:
        raise ValueError(f"{quoted(text)} is not a kind of input: use {', '.join(KINDS)}")
    return cast(Kind, intern(word))


def state_word(text: str) -> str:
    """Spells out a state, so that "OCC." is "occupied". It does not check that it is one."""
    word = text.strip().lower()
    return _STATE_SPELLINGS.get(word, word)


def input_state(kind: Kind, text: str) -> str:
    """Spells a state, which must be one that this kind of input can have."""
    allowed = (*STATES[kind], *([UNDETECTED] if kind == "points" else []), UNKNOWN)
    if (word := state_word(text)) not in allowed:
        raise ValueError(f"{quoted(text)} is not a {kind} state: use {', '.join(allowed)}")
    return intern(word)


def opposite(kind: str, state: str) -> str:
    """The other of the two states that a condition can test for."""
    first, second = STATES[kind]
    return second if state == first else first


def key_of(kind: str, name: str) -> str:
    """The key under which an input or berth is indexed. A track and a signal may share a name."""
    return f"{kind} {name}"


def split_key(key: str) -> tuple[Kind, str]:
    """The kind and the name that `key_of` made a key from."""
    kind, _, name = key.partition(" ")
    return cast(Kind, kind), name


def file_name(area: str) -> str:
    """An area's id as part of a file's name. Windows does not allow the id "*" there."""
    return area.replace("*", "_all")


def berths_named_after(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Gives each signal or track a berth name of its own: its own name, if that will do.

    "33,8" becomes 33.8, and "Up main home 2" UPMAINHOME2. A name that is taken gets -2 after it.
    """
    used = set(taken)
    berths = {}
    # Those that are berth names already have first claim.
    for name in sorted(dict.fromkeys(names), key=lambda name: not _BERTH.fullmatch(name)):
        letters = normalize("NFKD", name.upper()).replace(",", ".")
        stem = re.sub(r"[^A-Z0-9._+-]", "", letters).lstrip("._+-") or "B"
        if len(stem) > _MAX_BERTH_NAME:
            stem = stem[:6] + stem[-6:]
        berth = berth_name(stem)
        for number in count(2):
            if berth not in used:
                break
            berth = f"{stem[: _MAX_BERTH_NAME - len(str(number)) - 1]}-{number}"
        used.add(berth)
        berths[name] = berth
    return berths
