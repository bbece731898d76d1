"""Reads ts2's values, whose types differ between versions: an id or a speed may be text or not.

A value of no use is taken as missing.
"""

import re
from typing import Any, Final
from unicodedata import normalize

from stepping_tables.files.text import printable

Fields = dict[str, Any]

_LONGEST_TEXT: Final = 200
_LONGEST_CODE: Final = 32
_LARGEST_NUMBER: Final = 1e7
_TIME: Final = re.compile(r"([0-3]?[0-9]):([0-5][0-9])(?::([0-5][0-9]))?")


def text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    return printable(" ".join(str(whole)[:_LONGEST_TEXT].split()))


def code(value: Any) -> str:
    """Spells a place or track code so that a drawing and a timetable both read it unchanged."""
    words = re.findall(r"[^\W_]+", normalize("NFKC", text(value)).upper())
    return "_".join(words)[:_LONGEST_CODE]


def number(value: Any) -> float:
    try:
        return float(value) if abs(float(value)) <= _LARGEST_NUMBER else 0.0
    except (TypeError, ValueError, OverflowError):
        return 0.0


def flag(value: Any) -> bool:
    return value is True or text(value).lower() in ("1", "true")


def seconds(value: Any) -> int | None:
    """Reads a time of day. To ts2, 00:00:00 is no time."""
    if not (match := _TIME.fullmatch(text(value))):
        return None
    return (int(match[1]) * 60 + int(match[2])) * 60 + int(match[3] or 0) or None


def fields(value: Any) -> Fields:
    return value if isinstance(value, dict) else {}


def members(value: Any, *id_keys: str) -> list[tuple[str, Fields]]:
    """The objects in a list or in an object, each with its key there, or else the id it holds."""
    if isinstance(value, dict):
        return [(text(key), each) for key, each in value.items() if isinstance(each, dict)]
    listed = [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []
    return [
        (next(filter(None, (text(each.get(key)) for key in id_keys)), str(at)), each)
        for at, each in enumerate(listed, 1)
    ]
