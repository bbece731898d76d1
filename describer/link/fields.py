"""How the fields of frames are written and read. A reader raises ValueError for a bad one."""

import re
from datetime import UTC, datetime
from typing import Final, NamedTuple

from describer.messages.link_messages import Advice, Fate, Summary, shortened
from describer.messages.workings import Event
from stepping_tables.names import MAX_FOREIGN_DESCRIPTION

EVENTS: Final[dict[str, Event]] = {"A": "arrive", "D": "depart", "P": "pass"}
_FATES: Final[dict[str, Fate]] = {"T": "taken", "H": "here", "R": "refused"}
_TIME_FORMAT: Final = "%Y%m%dT%H%M%SZ"
_LIKELY_YEARS: Final = range(1990, 2200)
_MAX_LOCATION: Final = 26  # characters; a longer name is cut
SERIAL: Final = re.compile(r"([0-9A-Z]{1,8})\.([0-9]{1,15})")
_STAMP: Final = re.compile(r"[0-9A-Z]{1,10}")
_NUMBER: Final = re.compile(r"[0-9]{1,15}")


class Serial(NamedTuple):
    """Identifies a numbered message. An end starts a new series if it loses its count."""

    series: str
    number: int

    def __str__(self) -> str:
        return f"{self.series}.{self.number}"


def optional(*fields: str) -> tuple[str, ...]:
    """The last fields of a frame, less any empty ones at the end."""
    return fields if not fields or fields[-1] else optional(*fields[:-1])


def summary_fields(summary: Summary | None) -> tuple[object, ...]:
    if summary is None:
        return ()
    serial, fate = Serial(summary.series, summary.number), summary.fate[0].upper()
    return serial, summary.type, fate, summary.ref, summary.stamp, *summary.descriptions


def read_summary(fields: list[str]) -> Summary | None:
    match fields:
        case [] | ["", *_]:
            return None
        case [serial, letter, fate, ref, stamp, *rest] if fate in _FATES and len(letter) == 1:
            names = shortened(read_description(each) for each in rest[:2] if each)
            return Summary(
                *read_serial(serial),
                letter,
                read_number(ref),
                read_stamp(stamp),
                names,
                _FATES[fate],
            )
    raise ValueError("that is not the summary of a message")


def read_stamp(text: str) -> str:
    return text if _STAMP.fullmatch(text) else ""


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text)


def advice_fields(advice: Advice) -> tuple[object, ...]:
    return (
        advice.description,
        advice.location[:_MAX_LOCATION],
        advice.event[0].upper(),
        advice.time.strftime(_TIME_FORMAT),
        "" if advice.late_seconds is None else advice.late_seconds,
    )


def read_time(text: str) -> datetime:
    time = datetime.strptime(text, _TIME_FORMAT).replace(tzinfo=UTC)
    if time.year not in _LIKELY_YEARS:
        raise ValueError(f"{text!r} is not a likely time")
    return time


def read_signed_number(text: str) -> int:
    return -read_number(text[1:]) if text.startswith("-") else read_number(text)


def read_serial(text: str) -> Serial:
    if not (match := SERIAL.fullmatch(text)):
        raise ValueError(f"{text!r} is not a serial number")
    return Serial(match[1], int(match[2]))


def read_number(text: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text!r} is not a number")
    return int(text)


def read_description(text: str) -> str:
    if not 0 < len(text) <= MAX_FOREIGN_DESCRIPTION or "\0" in text:
        raise ValueError(f"{text!r} is not a description")
    return text
