"""Writes names and words so that the reader of a diagram takes them as they are meant."""

import re
from string import ascii_uppercase
from typing import Final

from stepping_tables.diagrams.legend import ListedRoute
from stepping_tables.files.text import plain_typography, printable

LONGEST_LABEL: Final = 60

# X alone is a diamond.
_BARE_IN_A_PICTURE: Final = re.compile(r"(?!X$)[A-Z0-9][A-Z0-9_.]*")
_BARE_IN_A_SENTENCE: Final = re.compile(r'(?!(?:from|to|via|platform|on)$)[^\s,"]+', re.IGNORECASE)


def in_picture(name: str) -> str:
    """The name of a track or a signal, in braces if it needs them."""
    return name if _BARE_IN_A_PICTURE.fullmatch(name) else f"{{{plain_typography(name)}}}"


def in_sentence(name: str) -> str:
    """A name for a `route` or `place` line, in braces if it needs them."""
    return name if _BARE_IN_A_SENTENCE.fullmatch(name) else f"{{{name}}}"


def route_sentence(name: str, route: ListedRoute) -> str:
    """The line of a drawing that says where a route goes."""
    sentence = f"route {in_sentence(name)} from {in_sentence(route.signal)}"
    if route.end:
        sentence += f" to {in_sentence(route.end)}"
    if route.end and route.via:
        sentence += " via " + " ".join(
            in_sentence(points) + lie[0].upper() for points, lie in route.via
        )
    return sentence


def points_name(name: str, inverted: bool) -> str:
    """The name of some points, which are inverted if straight on is reverse."""
    # A space keeps a name's own ~ from being read as the mark.
    mark = "~" if inverted else " " if name.startswith("~") else ""
    return f"({mark}{plain_typography(name)})"


def connector_name(number: int) -> str:
    """A to Z, and then A2 to Z2 and so on."""
    lap, letter = divmod(number, len(ascii_uppercase))
    return ascii_uppercase[letter] + (str(lap + 1) if lap else "")


def connector_mark(name: str) -> str:
    """A connector as it is drawn: @A, or @{A2}."""
    return f"@{name}" if len(name) == 1 else f"@{{{name}}}"


def in_quotes(words: str) -> str:
    """Words as a label, or nothing if there are none."""
    text = printable(" ".join(plain_typography(words).split())).replace('"', "'")
    return f'"{text[:LONGEST_LABEL].rstrip()}"' if text else ""
