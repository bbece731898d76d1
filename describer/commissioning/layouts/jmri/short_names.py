"""Names that fit in a drawing, made from names that may not."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Final
from unicodedata import category, east_asian_width, normalize

from stepping_tables.names import input_name

LONGEST_NAME: Final = 20

# A drawing or a condition would take these for its own marks.
_MARKS: Final = "{}[]'\"~"
_NEEDLESS_WORDS: Final = {"TURNOUT", "SWITCH", "POINTS", "SIGNAL", "MAST", "HEAD", "BLOCK", "THE"}
_INITIALS: Final = {"NORTH": "N", "EAST": "E", "SOUTH": "S", "WEST": "W"}
_SHORTEST_WORD: Final = 3
# What tells one mast's system name from another's, as in IF$vsm:basic:one-low($0029).
_MAST_ADDRESS: Final = re.compile(r"^\w+\$\w+:[^(]*\(")


def spelt(text: str) -> str:
    """A name as the feed spells it, or empty if no input could have it."""
    try:
        return input_name(text)
    except ValueError:
        return ""


def fits(name: str, kind: str) -> bool:
    """Whether the name of a kind of input can be drawn as it is."""
    return 0 < len(name) <= LONGEST_NAME and all(is_drawable(each, kind) for each in name)


def is_drawable(character: str, kind: str) -> bool:
    """Whether a character takes just one column, and means nothing else in a drawing."""
    return (
        character.isprintable()
        and character not in _MARKS + ("()" if kind == "points" else "")
        and east_asian_width(character) not in "WF"
        and not category(character).startswith("M")
    )


def shortened(text: str) -> str:
    """A name that fits and is still like `text`. It is empty if nothing of that can be drawn."""
    text = normalize("NFC", _MAST_ADDRESS.sub("MAST ", text[:200]).replace("'", "").upper())
    words = "".join(each if is_drawable(each, "points") else " " for each in text).split()
    if len(" ".join(words)) > LONGEST_NAME:
        words = [word for word in words if word not in _NEEDLESS_WORDS] or words
    if len(" ".join(words)) > LONGEST_NAME:
        words = [_INITIALS.get(word, word) for word in words]
    # Numbers tell names apart, so it is the longest of the other words that loses a letter.
    while len(" ".join(words)) > LONGEST_NAME:
        longest = max(filter(str.isalpha, words), key=len, default="")
        if len(longest) <= _SHORTEST_WORD:
            whole, half = "".join(words), LONGEST_NAME // 2
            return spelt(whole if len(whole) <= LONGEST_NAME else whole[:half] + whole[-half:])
        words[words.index(longest)] = longest[:-1]
    return spelt(" ".join(words))


def numbered(name: str) -> Iterator[str]:
    """A name, and then the same with -2, -3 and so on at its end."""
    yield name
    for number in count(2):
        yield f"{name[: LONGEST_NAME - len(str(number)) - 1].rstrip()}-{number}"
