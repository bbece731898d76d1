"""Reads what a bit stands for: a kind of input, its name, and the state that a 1 means."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Final, NamedTuple

from stepping_tables.bit_maps.bit import Bit
from stepping_tables.files.cell_marks import is_ditto, means_nothing
from stepping_tables.findings import quoted
from stepping_tables.names import STATES, Kind, input_kind, input_name, key_of, state_word

# Signal states that are narrower than off: the bit is 0 at the other proceed aspects.
ASPECTS: Final = ("green", "yellow", "double yellow")

_KIND_LETTERS: Final[dict[str, Kind]] = {"S": "signal", "R": "route", "T": "track", "P": "points"}
_KIND_WORDS: Final[dict[Kind, str]] = {
    "track": r"TRACKS?(?: CIRCUITS?| SECTIONS?)?|TRK|T[./]?C\.?|AXLE COUNTERS?",
    "route": r"ROUTES?|RTE",
    "signal": r"SIGNALS?|SIG",
    "points": r"POINTS?|PTS",
    "alarm": r"ALARMS?",
}
_LEADING_KIND: Final = re.compile(
    "(?:" + "|".join(f"(?P<{kind}>{words})" for kind, words in _KIND_WORDS.items()) + ")(?: |$)"
)
# The trade's codes for each state, besides the state's own word. K is an indication, E a lamp.
_STATE_CODES: Final = {
    "track": {"occupied": "OCCD", "clear": "UNOCCUPIED|VACANT"},
    "route": {"unset": "NOT SET"},
    "signal": {
        "off": "OFFK|PROCEED",
        "on": "ONK|RG[KE]?|RED|DANGER",
        "green": "DG[KE]?|GREEN",
        "yellow": "HG[KE]?|YELLOW",
        "double yellow": "HHG[KE]?",
    },
    "points": {"normal": "N|NW?K|NORM", "reverse": "R|RW?K|REV"},
}
_SUFFIX: Final = re.compile(r"(?P<name>.+?) ?\((?P<word>[A-Z. ]+)\)")
_BARE_SUFFIX: Final = re.compile(r"(?P<name>.*?[\w)])[ _-](?P<word>NOT SET|[A-Z.]+)")
_JOINED_SUFFIX: Final = {
    "signal": re.compile(r"(?P<name>.*\d)(?P<word>OFFK?|ONK?|(?:R|D|HH?)G[KE]?)"),
    "points": re.compile(r"(?P<name>.*\d[A-Z/]*?)(?P<word>[NR](?:W?K)?)"),
}
_SPARE: Final = re.compile(
    r"\W{0,3}(SPARE|UNUSED|NOT IN USE|RESERVED|UNKNOWN|UNALLOCATED)"
    r"(S| BITS?| INPUT| ?\d+| ?\(.*| - .*|\W{1,3})?|\?+"
)
# Kinds of bit that no table can test: latches, level crossings and ready-to-start plungers.
_NO_INPUT: Final = re.compile(r"(L|LATCH(ES)?|LXG?|LEVEL CROSSING|TRTS)( .*)?")
_WORD: Final = re.compile(r"[A-Za-z][a-z]{3,}")


class Function(NamedTuple):
    """What a bit stands for."""

    kind: Kind
    name: str
    state: str = ""  # that a 1 means, if the map says


class NotAnInputError(ValueError):
    """A SOP table's function is of no kind that is known. It is passed over with a warning."""


def is_spare(text: str) -> bool:
    """Whether a cell says that its bit has no use."""
    return means_nothing(text) or bool(_SPARE.fullmatch(text.upper()))


def is_no_input(kind: str) -> bool:
    """Whether this is a word for a kind of bit that no table can test, such as a latch."""
    return bool(_NO_INPUT.fullmatch(kind.upper()))


def state_meant(kind: str, word: str) -> str | None:
    """The state that a word or a code stands for, as RGK does for a signal that is on."""
    if state_word(word) in STATES[kind]:
        return state_word(word)
    codes = _STATE_CODES.get(kind, {}).items()
    return next((state for state, code in codes if re.fullmatch(code, word.upper())), None)


def leading_kind(text: str) -> tuple[Kind | None, str]:
    """Parts "TC KA" into a kind and the rest. The kind is None if the text opens with none."""
    if match := _LEADING_KIND.match(text):
        return input_kind(str(match.lastgroup)), text[match.end() :]
    return None, text


def kind_and_state(cell: str) -> tuple[Kind, str]:
    """Reads a kind column's cell, which may also say what a 1 means: "points reverse", or RGK."""
    text = " ".join(re.sub(r"[()_-]", " ", cell.upper()).split())
    kind, rest = leading_kind(text)
    if kind and (state := rest and state_meant(kind, rest)) is not None:
        return kind, state
    if text in _KIND_LETTERS:
        return _KIND_LETTERS[text], ""
    for coded in map(input_kind, ("signal", "points")):
        if text.endswith("K") and (state := state_meant(coded, text)):
            return coded, state
    return input_kind(cell), ""


def listed_function(kind_cell: str, name_cell: str) -> Function:
    """Reads a kind and a name that have a column each.

    The name is the user's own, so nothing is taken from it but a state in plain words.
    """
    kind, state = kind_and_state(kind_cell)
    name = input_name(name_cell)
    suffix = _SUFFIX.fullmatch(name)
    if suffix and not state and (word := state_word(suffix["word"])) in STATES[kind]:
        return Function(kind, input_name(suffix["name"]), word)
    return Function(kind, name, state)


def has_kind_letter(function: Function) -> bool:
    """Whether a name opens with its kind's letter, as a SOP table's functions do."""
    return _KIND_LETTERS.get(function.name[0]) == function.kind and len(function.name) > 1


def sop_function(cell: str) -> Function | None:
    """Reads a function such as S101(OFF), R101A(M) or TC KA. None is a spare bit, or a latch."""
    text = " ".join(cell.upper().split())
    if not text or is_spare(text) or is_no_input(text) or text.startswith("L"):
        return None
    if is_ditto(text):
        raise ValueError("the function is a ditto: write it out")
    kind, rest = leading_kind(text)
    if text == "TC" or not kind:
        is_word = _WORD.fullmatch(cell.split()[0]) and not cell.islower()
        kind, rest = None if is_word else _KIND_LETTERS.get(text[0]), text[1:].strip()
    if not kind:
        raise NotAnInputError(f"{quoted(cell)} is not a signal, route, track or points")
    name, state = _without_state(kind, rest)
    if kind == "points" and not state:
        raise NotAnInputError(f"{quoted(cell)} is not points with their lie, such as P21N or P21R")
    return Function(kind, plain_name(kind, input_name(name)), state)


def _without_state(kind: Kind, text: str) -> tuple[str, str]:
    """Parts a name from the state that follows it. A route's class is no state."""
    for pattern in (_SUFFIX, _BARE_SUFFIX, _JOINED_SUFFIX.get(kind)):
        if pattern and (match := pattern.fullmatch(text)):
            if state := state_meant(kind, match["word"]):
                return match["name"], state
            if pattern is _SUFFIX and any(match["word"].lower() in s for s in STATES.values()):
                raise ValueError(
                    f"({match['word']}) is not a state of a {kind}: use {' or '.join(STATES[kind])}"
                )
    return text, ""


def bit_for(place: tuple[int, int], function: Function, *, active_low: bool = False) -> Bit:
    """Makes the bit at an address and a bit number."""
    kind, name, state = function
    if kind == "points" and state:
        return Bit(*place, kind, name, active_low, lie=state)
    return Bit(*place, kind, name, active_low or state == STATES[kind][1])


def plain_name(kind: str, name: str) -> str:
    """A name as a table reads it: KA for TC KA, and 210A(M) for 210 A(M)."""
    named_kind, rest = leading_kind(name)
    if named_kind == kind and rest:
        name = input_name(rest)
    return re.sub(r"(?<=\d) (?=[A-Z](\(\w+\))*$)", "", name) if kind == "route" else name


def named_as_in(keys: Collection[str], bits: Iterable[Bit]) -> tuple[Bit, ...]:
    """Gives each bit its plain name, if the table has that key and not the map's own spelling."""
    bits = tuple(bits)
    mapped = {bit.key for bit in bits}

    def named(bit: Bit) -> Bit:
        name = plain_name(bit.kind, bit.name)
        key = key_of(bit.kind, name)
        is_meant = key in keys and key not in mapped and bit.key not in keys
        return replace(bit, name=name) if is_meant else bit

    return tuple(map(named, bits))
