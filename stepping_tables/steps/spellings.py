"""Takes the name of an input from a cell, as the trade writes it.

Not every word is one name. `210A(M/C)` is two routes, `KA(CLEAR)` is a track and its state, and
`KA?` is a doubt. A word is taken just as it stands if it is in quotes, or if the area has an input
of that name.
"""

import re
from collections.abc import Callable, Sequence
from typing import Final

from stepping_tables.files.cell_marks import is_ditto, means_nothing
from stepping_tables.findings import quoted
from stepping_tables.names import STATES, berth_name, input_name, key_of
from stepping_tables.steps.tokens import NotationError, Tokens, state_of

# Says whether another of the area's files has the input with this key.
IsKnown = Callable[[str], bool]

# A state word as short as ON or OCC is also a likely name for a track circuit.
_LONGEST_STATE_USABLE_AS_NAME: Final = 3
_STATE_WORDS: Final = {state.upper() for pair in STATES.values() for state in pair}
_NOT_NAMES: Final = {"YES", "TRUE", "FALSE", "UNKNOWN", "SAME", "VARIOUS", "TODO"}
_NOT_ROUTES_OR_SIGNALS: Final = {"ANY", "ALL", "AUTO", "NO", "NA", "TBA", "TBC", "TBD", "DO"}
_STRAY_MARKS: Final = re.compile(r"^[!~¬=*]|[?†‡]|\w=[01]$|[*!/+-]$|^\W$")
_MONTHS: Final = "JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC"
_SPOILT: Final = re.compile(
    rf"\d{{4}}-\d\d-\d\d(T[\d:]+)?|\d\d/\d\d/\d{{4}}|\d\d?-({_MONTHS})|({_MONTHS})-\d\d"
    r"|\d[.,]\d+E\+\d+|\d\d:\d\d:\d\d"
)
_STATE_IN_BRACKETS: Final = re.compile(r"(?P<name>.+?) ?\((?P<state>[A-Z.]+)\)")
_LIE: Final = re.compile(r"(?P<name>\w*\d[A-Z]?)-?(?P<state>[NR]|NORM|REV)\.?")
_CLASS: Final = r"\((?P<class>[MWCS]|SP|PS)\)"
# A route's name in its parts, any of which may be left to the route before: 210, A and (M).
_ROUTE: Final = re.compile(rf"(?P<signal>[A-Z]*\d+)?(?P<letter>[A-Z])?(?:{_CLASS})?")
_CLASSES: Final = re.compile(
    r"(?P<route>[^()]*)\((?P<classes>[A-Z]{1,2}(?:(?:,|/|OR)[A-Z]{1,2})+)\)"
)
# Routes that have been run together: 210A(M)(C), 210A(MC), 210A(M)210B(M) or 210A-C.
_RUN_TOGETHER: Final = re.compile(r"\([MWCS]\)(\([MWCS]\)|\d)|\([MWCS]{2,}\)|\d[A-Z]-[A-Z]$")


def take_kind_words(tokens: Tokens, kind: str) -> None:
    """Passes over the TC of `TC KB` and the like. Where no name follows, it is itself the name."""
    while tokens.peek().kind == kind or tokens.peek().text == "NO.":
        word, after = tokens.peek(), tokens.peek(1)
        is_name = after.is_text and not (after.state(kind) or after.is_word("W", "WHEN"))
        if not (is_name or after.is_mark("(")) or could_be_listed(word.text, after.text):
            return
        if after.starts_line and len(word.text) <= _LONGEST_STATE_USABLE_AS_NAME:
            return
        tokens.take()


def could_be_listed(word: str, other: str) -> bool:
    """Whether TC, beside a name such as TB or TD, could well be a track of the same series."""
    return word == "TC" and bool(re.fullmatch("T[A-Z]", other))


def take_names(tokens: Tokens, kind: str, is_known: IsKnown, before: str = "") -> list[str]:
    """Takes one name, or the several routes that a shorthand stands for.

    `before` is the last name in the same list. A state that is part of the word is put back.
    """
    if kind == "route" and is_lone_class(tokens):
        word = "".join(tokens.take().text for _ in range(3))
        if not _ROUTE.fullmatch(word):
            raise _not_whole(word)
        return [_completed(word, before)]
    if not tokens.peek().is_text:
        raise tokens.expected(f"the name of a {kind}")
    token = tokens.take()
    if kind == "berth":
        return [
            berth_name(
                _without_state(tokens, kind, token.text) if "(" in token.text else token.text
            )
        ]
    names = [token.text]
    if token.role == "word":
        word = token.text + (_take_route_letter(tokens, token.text) if kind == "route" else "")
        if not is_known(key_of(kind, name := input_name(word))):
            name = _without_state(tokens, kind, word)
        known = is_known(key_of(kind, input_name(name)))
        if not known:
            _refuse_other_text(name, kind, has_state=bool(tokens.peek().state(kind)))
        names = [name] if known else _names_in(name, kind, before)
    after = tokens.peek()
    if after.kind == kind and not (after.starts_line or could_be_listed(after.text, token.text)):
        tokens.take()  # as in 21 POINTS REVERSE
    return [input_name(name) for name in names]


def is_lie(tokens: Tokens, ahead: int = 0) -> bool:
    """Whether points and their lie come next, with no word before them: 21N, 21 R or 21(N)."""
    word, after = tokens.peek(ahead), tokens.peek(ahead + 1)
    bracketed = _STATE_IN_BRACKETS.fullmatch(word.text)
    in_one = _LIE.fullmatch(word.text) or (bracketed and state_of("points", bracketed["state"]))
    return word.is_text and bool(in_one or after.state("points") or after.kind == "points")


def is_lone_class(tokens: Tokens) -> bool:
    """Whether the (C) of `210A(M) OR (C)` comes next."""
    opening, word, closing = map(tokens.peek, range(3))
    is_class = word.role == "word" and re.fullmatch("[A-Z]{1,2}", word.text)
    return bool(opening.is_mark("(") and is_class and closing.is_mark(")"))


def signal_of(route: str) -> str | None:
    """The 210 of 210A(M), if a route is named in that way."""
    parts = _ROUTE.fullmatch(route)
    return parts["signal"] if parts else None


def are_alike(names: Sequence[str]) -> bool:
    """Whether these look like several names of one series, as KA and KB do, and not KA and 1."""
    shapes = {re.sub(r"\d+", "0", re.sub(r"[A-Z]", "A", name)) for name in names}
    return len(names) > 1 and len(shapes) == 1 and all(map(str.isalnum, names))


def _take_route_letter(tokens: Tokens, word: str) -> str:
    """Takes the A(M) of `210 A(M)`, and returns it with its space."""
    after = tokens.peek()
    is_when = after.is_word("W") and tokens.peek(1).is_text and not tokens.peek(1).state("route")
    is_letter = after.role == "word" and re.fullmatch(r"[A-Z](/[A-Z])*( ?\(.*\))?", after.text)
    return f" {tokens.take().text}" if word[-1].isdigit() and is_letter and not is_when else ""


def _without_state(tokens: Tokens, kind: str, word: str) -> str:
    """Parts a name from the state in `KA(CLEAR)` or `21N`, and from a full stop."""
    match = _STATE_IN_BRACKETS.fullmatch(word)
    if match and state_of(kind, match["state"]):
        tokens.put_back(match["state"])
        return match["name"]
    if kind == "points" and not tokens.peek().state(kind) and (match := _LIE.fullmatch(word)):
        tokens.put_back(match["state"])
        return match["name"]
    if is_ditto(word):
        return word
    return re.sub(r"^T\.C\.(?=\w)|(?<=\w)\.$", "", word)


def _names_in(word: str, kind: str, before: str) -> list[str]:
    """The names that a word stands for, or a ValueError if that is in doubt."""
    if kind == "route":
        word = word.replace(" ", "")
        if routes := _routes_in(word, before):
            return routes
    parts = re.split(r"[/+;|\\]", re.sub(r"\(\w+\)", "", word))
    if are_alike(parts) or (kind == "points" and parts[1:] and all(map(_LIE.fullmatch, parts))):
        raise ValueError(
            f"{quoted(word)} looks like several names: join them with OR or AND, "
            "or put it in quotes if it is one"
        )
    return [word]


def _refuse_other_text(word: str, kind: str, *, has_state: bool) -> None:
    is_state = word in _STATE_WORDS or word == "REVERSED"
    is_long = len(word) > _LONGEST_STATE_USABLE_AS_NAME
    is_lone_word = kind in ("route", "signal") and not has_state
    if is_state and (is_long or (is_lone_word and state_of(kind, word))):
        raise NotationError(f"expected the name of a {kind} before {quoted(word)}")
    if _SPOILT.fullmatch(word):
        raise ValueError(
            f"a spreadsheet has made a name into {quoted(word)}: type it again, in quotes"
        )
    bracketed = _STATE_IN_BRACKETS.fullmatch(word)
    if (
        word in _NOT_NAMES
        or (is_lone_word and word in _NOT_ROUTES_OR_SIGNALS)
        or means_nothing(word)
        or is_ditto(word)
        or _STRAY_MARKS.search(word)
        or (bracketed and bracketed["state"] in _STATE_WORDS)
        or (kind == "route" and _RUN_TOGETHER.search(word.replace(" ", "")))
    ):
        raise NotationError(
            f"{quoted(word)} does not look like the name of a {kind}: if it is, put it in quotes"
        )


def _routes_in(word: str, before: str) -> list[str] | None:
    """Spells out routes from one signal, such as 210A(M/C) or 210A/B. None if it is not such."""
    routes: list[str] = []
    parts = re.split(r"/(?![^(]*\))", word)
    # In 210A/B(M), the class is that of both.
    first, last = _ROUTE.fullmatch(parts[0]), _ROUTE.fullmatch(parts[-1])
    if first and last and last["class"] and not last["signal"] and word.count("(") == 1:
        parts = [f"{part}({last['class']})" for part in parts[:-1]] + parts[-1:]
    for part in parts:
        spelt = [part]
        if several := _CLASSES.fullmatch(part):
            spelt = [f"{several['route']}({c})" for c in re.split(",|/|OR", several["classes"])]
        for route in spelt:
            routes.append(_completed(route, routes[-1] if routes else before))
    signals = set(map(signal_of, routes))
    return routes if len(parts) == 1 or (len(signals) == 1 and None not in signals) else None


def _completed(route: str, before: str) -> str:
    """Gives B or (C) the rest of its name, from the route before it."""
    short, full = _ROUTE.fullmatch(route), _ROUTE.fullmatch(before)
    if not (route and short) or short["signal"]:
        return route
    if not short["letter"]:
        if stem := re.fullmatch(f"(.+){_CLASS}", before):
            return stem[1] + route
    elif not (full and full["signal"] and (full["letter"] or full["class"] or short["class"])):
        return route  # a route may be called A
    elif full["letter"] and bool(short["class"]) == bool(full["class"]):
        return full["signal"] + route
    raise _not_whole(route)


def _not_whole(route: str) -> ValueError:
    return ValueError(f"{quoted(route)} is not a whole route: write each in full, as 210A(M)")
