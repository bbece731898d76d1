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
# A satellite's two keys that are not characters of a description.
RUB_OUT: Final = "<"
RESET: Final = "!"

_EVENTS: Final[dict[str, Event]] = {"A": "arrive", "D": "depart", "P": "pass"}
_TIME_FORMAT: Final = "%Y%m%dT%H%M%SZ"
_LIKELY_YEARS: Final = range(1990, 2200)
_MAX_LOCATION: Final = 26  # characters; a longer name is cut
_SERIAL: Final = re.compile(r"([0-9A-Z]{1,8})\.([0-9]{1,15})")
_NUMBER: Final = re.compile(r"[0-9]{1,15}")


class Serial(NamedTuple):
    """Identifies a numbered message. An end starts a new series if it loses its count."""

    series: str
    number: int

    def __str__(self) -> str:
        return f"{self.series}.{self.number}"


class HeartbeatFrame(NamedTuple):
    """`H`: says who this end is, and that it is alive."""

    version: int
    name: str
    hears: bool  # whether the sender hears the other end
    shown: str = ""  # a satellite's digest of its display


class OfferFrame(NamedTuple):
    """`I`: a train is coming. With a ref that is already known, it corrects that train."""

    serial: Serial
    ref: int  # names the train, for a later correction or withdrawal
    berth: str  # empty: the first that the receiver accepts
    descriptions: tuple[str, ...]  # two if one is attached to the other


class WithdrawalFrame(NamedTuple):
    """`X`: a train that was offered is not coming after all."""

    serial: Serial
    ref: int


class ArrivedFrame(NamedTuple):
    """`C`: the first train approaching a satellite has arrived there."""

    serial: Serial
    description: str


class ReportFrame(NamedTuple):
    """`T`: an arrival, a departure or a pass, for the regulator."""

    serial: Serial
    advice: Advice


class StateFrame(NamedTuple):
    """`S`: an input multiplexer's bytes, from an address on."""

    serial: Serial
    address: int
    data: bytes


class CheckBackFrame(NamedTuple):
    """`A`: a numbered message has been received. With a reason for refusing it, this is `N`."""

    serial: Serial
    refusal: str | None = None


class QuestionFrame(NamedTuple):
    """`Q`: asks where a description is. The answer carries the same tag."""

    tag: int
    pattern: str


class AnswerFrame(NamedTuple):
    """`R`: the berths that hold a description that was asked for."""

    tag: int
    total: int
    places: tuple[tuple[str, str], ...]  # berth and description, for the first few of `total`


class KeyFrame(NamedTuple):
    """`K`: a key pressed at a satellite."""

    key: str


class EchoFrame(NamedTuple):
    """`E`: the description that a satellite has keyed so far, as the main box has it."""

    set_up: str


class DisplayFrame(NamedTuple):
    """`D`: what a satellite is to show."""

    fault: bool  # the main box has a transmission fault on this link
    last_sent: str
    total: int
    approaching: tuple[str, ...]  # the first few of `total`

    @property
    def digest(self) -> str:
        """The last four digits of this frame's check, by which a satellite says what it shows."""
        body = encode(to_frame(self)).partition(b"]")[0][1:]
        return f"{crc32(body) & 0xFFFF:04X}"


# The messages that are sent again until they are checked back.
NumberedFrame = OfferFrame | WithdrawalFrame | ArrivedFrame | ReportFrame
TypedFrame = (
    HeartbeatFrame
    | NumberedFrame
    | StateFrame
    | CheckBackFrame
    | QuestionFrame
    | AnswerFrame
    | KeyFrame
    | EchoFrame
    | DisplayFrame
)


def to_frame(typed: TypedFrame) -> Frame:
    """Writes a typed frame as its letter and fields."""
    fields: tuple[object, ...]
    match typed:
        case HeartbeatFrame(version, name, hears, shown):
            digest = [shown] if shown else []
            letter, fields = "H", (version, name, "+" if hears else "-", *digest)
        case OfferFrame(serial, ref, berth, descriptions):
            letter, fields = "I", (serial, ref, berth, *descriptions)
        case WithdrawalFrame():
            letter, fields = "X", typed
        case ArrivedFrame():
            letter, fields = "C", typed
        case ReportFrame(serial, advice):
            letter, fields = "T", (serial, *_advice_fields(advice))
        case StateFrame(serial, address, data):
            letter, fields = "S", (serial, address, data.hex().upper())
        case CheckBackFrame(serial, refusal):
            letter, fields = ("N", (serial, *refusal.split())) if refusal else ("A", (serial,))
        case QuestionFrame():
            letter, fields = "Q", typed
        case AnswerFrame(tag, total, places):
            letter, fields = "R", (tag, total, *(field for place in places for field in place))
        case KeyFrame():
            letter, fields = "K", typed
        case EchoFrame():
            letter, fields = "E", typed
        case DisplayFrame(fault, last_sent, total, approaching):
            letter, fields = "D", (int(fault), last_sent, total, *approaching)
    return Frame(letter, tuple(map(str, fields)))


def from_frame(frame: Frame) -> TypedFrame:
    """Reads a frame's fields. Most types ignore extra ones, which a later version may add.

    Raises ValueError if its type is not known, or a field is missing or malformed.
    """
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
            moment = _time(time)
            seconds = _signed_number(late) if late else None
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
            places = zip(rest[::2], rest[1::2], strict=True)
            return AnswerFrame(_number(tag), _number(total), tuple(places))
        case "K", (key,):
            return KeyFrame(key)
        case "E", (set_up,):
            return EchoFrame(set_up)
        case "D", (fault, last_sent, total, *rest):
            return DisplayFrame(fault == "1", last_sent, _number(total), tuple(rest))
    raise ValueError(f"a frame of type {frame.type} with {len(frame.fields)} fields is not known")


def in_words(typed: TypedFrame) -> str:
    """Describes a frame for `describer link monitor`."""
    match typed:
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
            listed = "".join(f", {description} in {berth}" for berth, description in places)
            return f"answer {tag}: {total} found{listed}"
        case KeyFrame(key):
            return f"key {key}"
        case EchoFrame(set_up):
            return f"set-up is {set_up or 'empty'}"
        case DisplayFrame(fault, last_sent, total, approaching):
            trains = " ".join([f"{total} approaching", *approaching])
            warning = "; FAULT" if fault else ""
            return f"display: {trains}; last sent {last_sent or 'nothing'}{warning}"


def _advice_fields(advice: Advice) -> tuple[object, ...]:
    return (
        advice.description,
        advice.location[:_MAX_LOCATION],
        advice.event[0].upper(),
        advice.time.strftime(_TIME_FORMAT),
        "" if advice.late_seconds is None else advice.late_seconds,
    )


def _time(text: str) -> datetime:
    time = datetime.strptime(text, _TIME_FORMAT).replace(tzinfo=UTC)
    if time.year not in _LIKELY_YEARS:
        raise ValueError(f"{text!r} is not a likely time")
    return time


def _signed_number(text: str) -> int:
    return -_number(text[1:]) if text.startswith("-") else _number(text)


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
