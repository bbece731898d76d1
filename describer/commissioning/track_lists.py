"""Reads a route's list of tracks, however it is written. Its first track makes the step."""

import re
from contextlib import suppress
from typing import Final, NamedTuple

from stepping_tables.files.cell_marks import means_nothing
from stepping_tables.findings import quoted
from stepping_tables.names import input_name
from stepping_tables.steps.spellings import are_alike, take_kind_words, take_names
from stepping_tables.steps.tokens import Tokens

# A name in quotes, or whatever comes before a comma, an arrow or the like.
_FIRST: Final = re.compile(
    r"""(?:[\s\[{]|\((?=['"]))*"""
    r"""(?P<first>(?:'[^']*'|"[^"]*"|(?!-*>|\s[-/+]\s|\s(?:AND|TO|THEN)\s)[^,;&\n\]}→'"])*)"""
)
_LINE_WORD: Final = re.compile("UP|DOWN|MAIN|LOOP|BAY|YARD|LINE|ROAD|PLAT|EAST|WEST|FAST|SLOW")
_LONGEST_CODE: Final = 4  # of letters alone, as in TDAB
_BETWEEN_TRACKS: Final = r"""[,;&\n→\[\]{}'"]|-*>|\s[-/+]\s|\s(?:AND|TO|THEN)\s|\bT/?CS?\s"""
# Each parts a list more finely than the one before.
_PARTINGS: Final = (_BETWEEN_TRACKS, rf"{_BETWEEN_TRACKS}|\s", rf"{_BETWEEN_TRACKS}|[-\s/+|]")
# A list with any of these says more than which tracks there are.
_CONDITION: Final = re.compile(r"[()]|\b(W|WHEN|WITH|IF|OR|CLEAR|CLR|OCC|OCCUPIED)\b")


class FirstTrack(NamedTuple):
    """A list's first track, which is blank if it has none, and any doubt about that."""

    name: str
    doubt: str = ""


def first_track(cell: str) -> FirstTrack:
    """Reads a list such as `KA, KB`, `TC KA TC KB` or `KA-KB-KC`, or raises ValueError."""
    text = cell.upper()
    match = _FIRST.match(text)
    assert match, "the pattern matches an empty text"
    first, rest = match["first"].strip(), text[match.end() :].strip(" ]}")
    if rest.startswith(("'", '"')):
        raise ValueError(f"the tracks {quoted(cell)}: a quotation mark is not closed")
    if not (first or rest) or means_nothing(first):
        return FirstTrack("")
    try:
        return _first_of(first, is_whole_list=not rest)
    except ValueError as error:
        raise ValueError(f"the tracks {quoted(cell)}: {error}") from None


def all_tracks(cell: str, first: FirstTrack) -> tuple[str, ...]:
    """The tracks of a plain list, in order. There are none if they cannot be told for sure."""
    text = cell.upper()
    if first.doubt or _CONDITION.search(text):
        return ()
    for parting in _PARTINGS:
        with suppress(ValueError):
            names = [input_name(part) for part in re.split(parting, text) if part.strip()]
            if names[:1] == [first.name]:
                return tuple(names)
    return ()


def _first_of(text: str, *, is_whole_list: bool) -> FirstTrack:
    """Reads the first item of a list, which may be several tracks parted by spaces or dashes."""
    tokens = Tokens(text)
    in_brackets = tokens.take_mark("(")
    take_kind_words(tokens, "track")
    word = tokens.peek()
    run = re.split(r"[-/+|]", word.text)
    if word.role == "word" and is_whole_list and not tokens.peek(1).is_text and are_alike(run):
        doubt = f"has {word.text} taken as two tracks: put it in quotes if it is one"
        return FirstTrack(input_name(run[0]), "" if run[2:] else doubt)
    words = [token.text for token in map(tokens.peek, range(6)) if token.is_text]
    if word.role == "word" and _are_words(words) and not tokens.peek(1).state("track"):
        name = input_name(text[text.index(word.text) :].strip("()"))
        return FirstTrack(name, f"has {name} taken as one track: part its tracks by commas if not")
    [name] = take_names(tokens, "track", is_known=lambda key: False)
    if in_brackets or {"W", "WHEN", "OR"} & {tokens.peek(ahead).text for ahead in (0, 1)}:
        return FirstTrack(name, f"may not always start on track {name}: check its trigger")
    return FirstTrack(name)


def _are_words(words: list[str]) -> bool:
    """Whether these look like one name in plain words, as DOWN MAIN 1 does, and not like codes."""
    if len(words) < 2 or words[1] in ("W", "WHEN") or (words[2:] and are_alike(words)):
        return False
    is_long = any(word.isalpha() and len(word) > _LONGEST_CODE for word in words[:2])
    return any(map(_LINE_WORD.fullmatch, words[:2])) or (is_long and not are_alike(words))
