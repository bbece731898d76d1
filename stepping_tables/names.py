"""The one spelling of each area, berth, input and description."""

import re
from functools import lru_cache
from sys import intern
from typing import Final, Literal, cast

from stepping_tables.findings import quoted

Kind = Literal["track", "route", "signal", "points", "alarm"]

UNKNOWN: Final = "unknown"
# Points that are moving or have failed. As with unknown, no condition on them holds.
UNDETECTED: Final = "undetected"
MARKER: Final = "****"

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

_KIND_SPELLINGS = {"point": "points", "track circuit": "track"}
_STATE_SPELLINGS = {"occ": "occupied", "occ.": "occupied", "clr": "clear", "reversed": "reverse"}
_AREA_ID = re.compile(r"[A-Z0-9][A-Z0-9_-]{0,15}")
_BERTH = re.compile(r"(?!\.+$)[A-Z0-9*._#+-]{1,16}")
_DESCRIPTION = re.compile(r"[A-Z0-9*-]{1,8}")
_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:\.0+)?")


def area_id(text: str) -> str:
    name = text.strip().upper()
    if not _AREA_ID.fullmatch(name):
        raise ValueError(f"{quoted(text)} is not a usable name: use 1 to 16 of A-Z 0-9 _ -")
    return name


@lru_cache(maxsize=32_768)
def berth_name(text: str) -> str:
    name = text.strip().upper()
    if number := _WHOLE_NUMBER.fullmatch(name):
        name = number[1].zfill(4)
    if not _BERTH.fullmatch(name):
        raise ValueError(f"{quoted(text)} is not a berth name: use 1 to 16 of A-Z 0-9 * . _ # + -")
    return name


def typed_description(text: str) -> str:
    description = text.strip().upper()
    # upper() turns some letters from other alphabets into A-Z.
    if not (text.strip().isascii() and _DESCRIPTION.fullmatch(description)):
        raise ValueError(f"{quoted(text)} is not a description: use 1 to 8 of A-Z 0-9 * -")
    return description


def sheet_description(text: str) -> str:
    """A spreadsheet takes 5E10 for a number. It is put back where only one description gives it."""
    if number := re.fullmatch(
        r"([1-9])(?:[.,]0+)?E\+(\d\d)|([1-9])(0{8,99})", text.strip().upper()
    ):
        return f"{number[1] or number[3]}E{number[2] or f'{len(number[4]):02}'}"
    if re.fullmatch(r"0[.,]0+E\+00", text.strip().upper()):
        raise ValueError(
            f"{quoted(text)} was a description such as 0E10, which a spreadsheet has spoilt"
        )
    return typed_description(text)


def input_name(text: str) -> str:
    name = " ".join(text.upper().split()).replace(" (", "(")
    if not 0 < len(name) <= MAX_INPUT_NAME or not name.isprintable():
        raise ValueError(
            f"{quoted(text)} is not an input name: use 1 to {MAX_INPUT_NAME} printable characters"
        )
    # A spreadsheet drops leading zeros from one file and not from another.
    number = _WHOLE_NUMBER.fullmatch(name)
    return intern(str(int(number[1])) if number else name)


def input_kind(text: str) -> Kind:
    word = " ".join(text.lower().split())
    word = _KIND_SPELLINGS.get(word, word)
    if word not in KINDS:
        raise ValueError(f"{quoted(text)} is not a kind of input: use {', '.join(KINDS)}")
    return cast(Kind, intern(word))


def state_word(text: str) -> str:
    word = text.strip().lower()
    return _STATE_SPELLINGS.get(word, word)


def input_state(kind: Kind, text: str) -> str:
    allowed = (*STATES[kind], *([UNDETECTED] if kind == "points" else []), UNKNOWN)
    if (word := state_word(text)) not in allowed:
        raise ValueError(f"{quoted(text)} is not a {kind} state: use {', '.join(allowed)}")
    return intern(word)


def opposite(kind: str, state: str) -> str:
    first, second = STATES[kind]
    return second if state == first else first


def key_of(kind: str, name: str) -> str:
    """How an input or berth is indexed: a track and a signal may share a name."""
    return f"{kind} {name}"


def split_key(key: str) -> tuple[Kind, str]:
    kind, _, name = key.partition(" ")
    return cast(Kind, kind), name


def file_name(area: str) -> str:
    """Windows allows no * in one."""
    return area.replace("*", "_all")
