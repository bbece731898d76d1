"""What the names of berths suggest, where they follow the usual British numbering.

Signals are numbered along the line: odd in one direction, and even in the other.
"""

import re
from typing import Final, NamedTuple

# The most that the numbers of two signals in a row are likely to differ by.
_LONGEST_STRIDE: Final = 20

_NUMBERED: Final = re.compile(r"(?P<series>.*?)(?P<number>\d{1,9})")
_PLATFORM_BERTH: Final = re.compile(r"[A-Z0-9]\d{3}")


class Numbered(NamedTuple):
    """A name such as L913, as its series and its number."""

    series: str
    number: int


def numbered(name: str) -> Numbered | None:
    match = _NUMBERED.fullmatch(name)
    return Numbered(match["series"], int(match["number"])) if match else None


def stride(one: str, other: str) -> int:
    """How far the numbers go up from one name to the next along a line, or 0 if they do not."""
    first, second = numbered(one), numbered(other)
    if not (first and second and first.series == second.series):
        return 0
    difference = second.number - first.number
    return difference if difference % 2 == 0 and abs(difference) <= _LONGEST_STRIDE else 0


def signal_digits(name: str) -> str:
    """The digits that the berths at one signal share, as A101, R101 and 0101 do. May be blank."""
    return name[1:] if _PLATFORM_BERTH.fullmatch(name) else ""


def likeness(one: str, other: str) -> int:
    """2 for the names of tracks that differ only in their last letter, 1 for the last two."""
    shared = next(
        (n for n, pair in enumerate(zip(one, other, strict=False)) if len({*pair}) > 1), 0
    )
    return max(0, 3 - (max(len(one), len(other)) - shared)) if shared else 0
