"""What each type of frame means, and its fields."""

import re
from binascii import crc32
from datetime import UTC, datetime
from typing import Final, NamedTuple

from describer.link.frames import Frame, encode
from describer.messages.records import Advice
from describer.messages.workings import Event
from stepping_tables.names import MAX_FOREIGN_DESCRIPTION, berth_name

VERSION: Final = 1
RUB_OUT: Final = "<"
RESET: Final = "!"

_EVENTS: Final[dict[str, Event]] = {"A": "arrive", "D": "depart", "P": "pass"}
_SERIAL = re.compile(r"([0-9A-Z]{1,8})\.([0-9]{1,15})")
_NUMBER = re.compile(r"[0-9]{1,15}")


class Serial(NamedTuple):
    series: str
    number: int

    def __str__(self) -> str:
        return f"{self.series}.{self.number}"


class HeartbeatFrame(NamedTuple):
    version: int
    name: str
    hears: bool
    shown: str = ""  # a satellite's digest of its display


class OfferFrame(NamedTuple):
    serial: Serial
    ref: int
    berth: str  # empty: the first that the receiver accepts
    descriptions: tuple[str, ...]


class WithdrawalFrame(NamedTuple):
    serial: Serial
    ref: int


class ArrivedFrame(NamedTuple):
    serial: Serial
    description: str


class ReportFrame(NamedTuple):
    serial: Serial
    advice: Advice


class StateFrame(NamedTuple):
    """An input multiplexer's bytes, from an address on."""

    serial: Serial
    address: int
    data: bytes


class CheckBackFrame(NamedTuple):
    serial: Serial
    refusal: str | None = None


class QuestionFrame(NamedTuple):
    tag: int
    pattern: str


class AnswerFrame(NamedTuple):
    tag: int
    total: int
    places: tuple[tuple[str, str], ...]  # berth and description


class KeyFrame(NamedTuple):
    key: str


class EchoFrame(NamedTuple):
    set_up: str


class DisplayFrame(NamedTuple):
    fault: bool
    last_sent: str
    total: int
    approaching: tuple[str, ...]

    @property
    def digest(self) -> str:
        body = encode(to_frame(self)).partition(b"]")[0][1:]
        return f"{crc32(body) & 0xFFFF:04X}"


Numbered = OfferFrame | WithdrawalFrame | ArrivedFrame | ReportFrame
Meaning = (
    HeartbeatFrame
    | Numbered
    | StateFrame
    | CheckBackFrame
    | QuestionFrame
    | AnswerFrame
    | KeyFrame
    | EchoFrame
    | DisplayFrame
)


def to_frame(meaning: Meaning) -> Frame:
    fields: tuple[object, ...]
    match meaning:
        case HeartbeatFrame(version, name, hears, shown):
            letter, fields = "H", (version, name, "+" if hears else "-", *[shown][: bool(shown)])
        case OfferFrame(serial, ref, berth, descriptions):
            letter, fields = "I", (serial, ref, berth, *descriptions)
        case WithdrawalFrame():
            letter, fields = "X", meaning
        case ArrivedFrame():
            letter, fields = "C", meaning
        case ReportFrame(serial, advice):
            time, late = f"{advice.time:%Y%m%dT%H%M%SZ}", advice.late_seconds
            letter = "T"
            fields = (
                serial,
                advice.description,
                advice.location[:26],
                advice.event[0].upper(),
                time,
                "" if late is None else late,
            )
        case StateFrame(serial, address, data):
            letter, fields = "S", (serial, address, data.hex().upper())
        case CheckBackFrame(serial, refusal):
            letter, fields = ("N", (serial, *refusal.split())) if refusal else ("A", (serial,))
        case QuestionFrame():
            letter, fields = "Q", meaning
        case AnswerFrame(tag, total, places):
            letter, fields = "R", (tag, total, *(field for place in places for field in place))
        case KeyFrame():
            letter, fields = "K", meaning
        case EchoFrame():
            letter, fields = "E", meaning
        case DisplayFrame(fault, last_sent, total, approaching):
            letter, fields = "D", (int(fault), last_sent, total, *approaching)
    return Frame(letter, tuple(map(str, fields)))


def from_frame(frame: Frame) -> Meaning:
    """Raises ValueError if this version does not know the frame."""
    match frame.type, frame.fields:
        case "H", (version, name, hears, *rest):
            return HeartbeatFrame(_number(version), name, hears == "+", rest[0] if rest else "")
        case "I", (serial, ref, berth, first, *rest):
            descriptions = tuple(map(_description, (first, *rest[:1])))
            return OfferFrame(
                _serial(serial), _number(ref), berth and berth_name(berth), descriptions
            )
        case "X", (serial, ref, *_):
            return WithdrawalFrame(_serial(serial), _number(ref))
        case "C", (serial, description, *_):
            return ArrivedFrame(_serial(serial), _description(description))
        case "T", (serial, description, location, event, time, late, *_) if event in _EVENTS:
            moment = datetime.strptime(time, "%Y%m%dT%H%M%SZ").replace(tzinfo=UTC)
            if not 1990 <= moment.year < 2200:
                raise ValueError(f"{time!r} is not a likely time")
            seconds = (
                _number(late.removeprefix("-")) * (-1 if late[0] == "-" else 1) if late else None
            )
            return ReportFrame(
                _serial(serial),
                Advice(
                    _description(description),
                    _description(location),
                    _EVENTS[event],
                    moment,
                    seconds,
                ),
            )
        case "S", (serial, address, data, *_):
            return StateFrame(_serial(serial), _number(address), bytes.fromhex(data))
        case "A", (serial, *_):
            return CheckBackFrame(_serial(serial))
        case "N", (serial, *words):
            return CheckBackFrame(_serial(serial), " ".join(words).strip() or "no reason was given")
        case "Q", (tag, pattern, *_):
            return QuestionFrame(_number(tag), _description(pattern))
        case "R", (tag, total, *rest):
            return AnswerFrame(
                _number(tag), _number(total), tuple(zip(rest[::2], rest[1::2], strict=True))
            )
        case "K", (key,):
            return KeyFrame(key)
        case "E", (set_up,):
            return EchoFrame(set_up)
        case "D", (fault, last_sent, total, *rest):
            return DisplayFrame(fault == "1", last_sent, _number(total), tuple(rest))
    raise ValueError(f"a frame of type {frame.type} with {len(frame.fields)} fields is not known")


def in_words(meaning: Meaning) -> str:
    match meaning:
        case HeartbeatFrame(version, name, hears):
            hearing = "hears" if hears else "CANNOT hear"
            return f"heartbeat from {name}, version {version}, which {hearing} the other end"
        case OfferFrame(serial, ref, berth, descriptions):
            train = "+".join(descriptions)
            return f"message {serial}: train {ref} is {train}, for {berth or 'the usual berth'}"
        case WithdrawalFrame(serial, ref):
            return f"message {serial}: train {ref} is withdrawn"
        case ArrivedFrame(serial, description):
            return f"message {serial}: {description} has arrived"
        case ReportFrame(serial, advice):
            report = f"{advice.description} {advice.event} {advice.location}"
            return f"message {serial}: {report} {advice.time:%H:%M:%S} UTC"
        case CheckBackFrame(serial, refusal):
            return (
                f"message {serial} is REFUSED: {refusal}" if refusal else f"check-back for {serial}"
            )
        case StateFrame(serial, address, data):
            return f"message {serial}: inputs from byte {address} are {data.hex(' ').upper()}"
        case QuestionFrame(tag, pattern):
            return f"question {tag}: where is {pattern}?"
        case AnswerFrame(tag, total, places):
            return f"answer {tag}: {total} found" + "".join(f", {d} in {b}" for b, d in places)
        case KeyFrame(key):
            return f"key {key}"
        case EchoFrame(set_up):
            return f"set-up is {set_up or 'empty'}"
        case DisplayFrame(fault, last_sent, total, approaching):
            trains = " ".join([f"{total} approaching", *approaching])
            return f"display: {trains}; last sent {last_sent or 'nothing'}" + "; FAULT" * fault


def _serial(text: str) -> Serial:
    if not (match := _SERIAL.fullmatch(text)):
        raise ValueError(f"{text!r} is not a serial number")
    return Serial(match[1], int(match[2]))


def _number(text: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text!r} is not a number")
    return int(text)


def _description(text: str) -> str:
    if not 0 < len(text) <= MAX_FOREIGN_DESCRIPTION or "\0" in text:
        raise ValueError(f"{text!r} is not a description")
    return text
