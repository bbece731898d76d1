"""What an area's descriptions look like, so that a slip in keying one can be queried.

A pattern is one or more shapes, parted by commas. In a shape `#` is a digit, `@` a letter, `?` any
one character and `*` any run; anything else stands for itself. It is not a regular expression,
which is harder to write and can take for ever to match.
"""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from itertools import product
from typing import Any, Final

from stepping_tables.files.toml_tables import list_of, text
from stepping_tables.findings import quoted
from stepping_tables.names import MARKER

HEADCODES: Final = "#@##"
ANY_DESCRIPTION: Final = "*"
MAX_PATTERN_LENGTH: Final = 60  # so that it fits in a heartbeat to a satellite

_LONGEST_DESCRIPTION: Final = 8
_SHAPE: Final = re.compile(r"[A-Z0-9#@?*-]+")
_WILDCARDS: Final = frozenset("#@?*")
_LOOK_ALIKES: Final = {"O": "0", "0": "O", "I": "1", "L": "1", "1": "I"}
_HOW_TO_WRITE: Final = (
    'use # for a digit, @ for a letter, ? for either and * for any run, as in "#@##"; or "off"'
)


def description_pattern(value: Any) -> str:
    """Parses a pattern, a list of them, or "off". Raises ValueError with the cause."""
    typed = ",".join(list_of(text)(value)) if isinstance(value, list) else value
    if typed is False or text(typed).strip().lower() == "off":
        return ANY_DESCRIPTION
    shapes = [shape.strip().upper() for shape in typed.split(",")]
    pattern = ",".join(shapes)
    if len(pattern) > MAX_PATTERN_LENGTH:
        raise ValueError(f"it is longer than {MAX_PATTERN_LENGTH} characters")
    if not all(map(_SHAPE.fullmatch, shapes)) or _WILDCARDS.isdisjoint(pattern):
        raise ValueError(f"{quoted(typed)} is not a pattern: {_HOW_TO_WRITE}")
    for shape in shapes:
        if len(shape.replace("*", "")) > _LONGEST_DESCRIPTION:
            raise ValueError(
                f"nothing fits {quoted(shape)}: "
                f"a description has up to {_LONGEST_DESCRIPTION} characters"
            )
    return pattern


def fits(description: str, pattern: str) -> bool:
    """True if a description has one of a pattern's shapes. The marker fits every pattern."""
    globs = pattern.replace("#", "[0-9]").replace("@", "[A-Z]").split(",")
    return description == MARKER or any(fnmatchcase(description, glob) for glob in globs)


def misfit_in_words(description: str, pattern: str) -> str | None:
    """Says that a typed description does not fit, and what was perhaps meant. None if it fits."""
    if fits(description, pattern):
        return None
    fault = "is not a headcode" if pattern == HEADCODES else f"does not fit {pattern}"
    readings = product(*(key + _LOOK_ALIKES.get(key, "") for key in description))
    meant = next((each for each in map("".join, readings) if fits(each, pattern)), None)
    return f"{description} {fault}" + (f" (did you mean {meant}?)" if meant else "")


def pattern_for(descriptions: Iterable[str]) -> str:
    """A pattern that all these descriptions fit: their shapes, if there are some but not many."""
    shapes = {re.sub("[0-9]", "#", re.sub("[A-Z]", "@", each)) for each in descriptions}
    try:
        return description_pattern(sorted(shapes))
    except ValueError:
        return ANY_DESCRIPTION
