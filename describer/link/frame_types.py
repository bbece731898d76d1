"""What each type of frame means, and its fields."""

from binascii import crc32
from typing import Final, NamedTuple

from describer.link import fields as f
from describer.link.fields import Serial as Serial
from describer.link.frames import Frame, encode
from describer.messages.link_messages import Advice, Notice, Summary
from stepping_tables.names import berth_name, typed_description

VERSION: Final = 1
# A satellite's two keys that are not characters of a description.
RUB_OUT: Final = "<"
RESET: Final = "!"
# The most descriptions in an answer, or on a satellite's display.
MAX_LISTED: Final = 5
# What a heartbeat says of an end's history: that it is still to be asked for it, or has been.
UNASKED: Final = "?"
ASKED: Final = "="

_NUMBERED: Final = ("I", "X", "T", "C", "G")
_MAX_REFUSAL_BYTES: Final = 70  # so that a refusal fits in a frame, however it is escaped


class HeartbeatFrame(NamedTuple):
    """`H`: says who this end is, and that it is alive."""

    version: int
    name: str
    hears: bool  # whether the sender hears the other end
    shown: str = ""  # a satellite's digest of its display
    history: str = ""  # UNASKED or ASKED, from an end that keeps one
    pattern: str = ""  # to a satellite: the area's description pattern, unless that is headcodes


class OfferFrame(NamedTuple):
    """`I`: a train is coming. With a ref that is already known, it corrects that train."""

    serial: Serial
    ref: int  # names the train, for a later correction or withdrawal
    berth: str  # empty: the first that the receiver accepts
    descriptions: tuple[str, ...]  # two if one is attached to the other
    stamp: str = ""


class WithdrawalFrame(NamedTuple):
    """`X`: a train that was offered is not coming after all."""

    serial: Serial
    ref: int
    stamp: str = ""


class ArrivedFrame(NamedTuple):
    """`C`: the first train approaching a satellite has arrived there."""

    serial: Serial
    description: str


class ReportFrame(NamedTuple):
    """`T`: an arrival, a departure or a pass, for the regulator."""

    serial: Serial
    advice: Advice


class NoticeFrame(NamedTuple):
    """`G`: one end had gone back in time, and these are the trains concerned."""

    serial: Serial
    notice: Notice


class UnreadableFrame(NamedTuple):
    """A numbered message that came undamaged, but of which only the serial makes sense."""

    serial: Serial
    text: str  # its type and its other fields, fit to be shown
    fault: str


class WhatFrame(NamedTuple):
    """`W`: asks what message the other end had, so many `back` from its latest."""

    tag: int
    back: int


class HistoryFrame(NamedTuple):
    """`Y`: the answer to `W`. It has no summary if the history does not go back so far."""

    tag: int
    back: int
    highest_ref: int
    summary: Summary | None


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
NumberedFrame = OfferFrame | WithdrawalFrame | ArrivedFrame | ReportFrame | NoticeFrame
TypedFrame = (
    HeartbeatFrame
    | NumberedFrame
    | WhatFrame
    | HistoryFrame
    | StateFrame
    | CheckBackFrame
    | QuestionFrame
    | AnswerFrame
    | KeyFrame
    | EchoFrame
    | DisplayFrame
)


def set_up_after(set_up: str, key: str) -> str:
    """A satellite's set-up after a key. One that would not make a description is ignored."""
    if key == RUB_OUT:
        return set_up[:-1]
    if key == RESET:
        return ""
    try:
        return typed_description(set_up + key)
    except ValueError:
        return set_up


def to_frame(typed: TypedFrame) -> Frame:
    """Writes a typed frame as its letter and fields."""
    fields: tuple[object, ...]
    match typed:
        case HeartbeatFrame(version, name, hears, shown, history, pattern):
            letter, fields = (
                "H",
                (version, name, "+" if hears else "-", *f.optional(shown, history, pattern)),
            )
        case OfferFrame(serial, ref, berth, (first, *others), stamp):
            letter, fields = "I", (serial, ref, berth, first, *f.optional("".join(others), stamp))
        case WithdrawalFrame(serial, ref, stamp):
            letter, fields = "X", (serial, ref, *f.optional(stamp))
        case NoticeFrame(serial, notice):
            letter, fields = "G", (serial, notice.kind, len(notice.names), *notice.names)
        case WhatFrame():
            letter, fields = "W", typed
        case HistoryFrame(tag, back, highest_ref, summary):
            letter, fields = "Y", (tag, back, highest_ref, *f.summary_fields(summary))
        case ArrivedFrame():
            letter, fields = "C", typed
        case ReportFrame(serial, advice):
            letter, fields = "T", (serial, *f.advice_fields(advice))
        case StateFrame(serial, address, data):
            letter, fields = "S", (serial, address, data.hex().upper())
        case CheckBackFrame(serial, refusal):
            words = (refusal or "").encode()[:_MAX_REFUSAL_BYTES].decode(errors="ignore").split()
            letter, fields = "N" if refusal else "A", (serial, *words)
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
    """Reads a frame's fields. It ignores extra ones, which a later version may add.

    Raises ValueError if its type is not known, or a field is missing or malformed.
    """
    match frame.type, frame.fields:
        case "H", (version, name, hears, *rest):
            shown, history, pattern, *_ = *rest, "", "", ""
            history = history if history in (UNASKED, ASKED) else ""
            return HeartbeatFrame(
                f.read_number(version), name, hears == "+", shown, history, pattern
            )
        case "I", (serial, ref, berth, first, *rest):
            second, stamp, *_ = *rest, "", ""
            descriptions = tuple(map(f.read_description, (first, *f.optional(second))))
            return OfferFrame(
                f.read_serial(serial),
                f.read_number(ref),
                berth and berth_name(berth),
                descriptions,
                f.read_stamp(stamp),
            )
        case "X", (serial, ref, *rest):
            return WithdrawalFrame(
                f.read_serial(serial), f.read_number(ref), f.read_stamp("".join(rest[:1]))
            )
        case "G", (serial, kind, count, *rest):
            names = tuple(map(f.printable, rest[: f.read_number(count)]))
            return NoticeFrame(f.read_serial(serial), Notice(f.printable(kind), names))
        case "W", (tag, back, *_):
            return WhatFrame(f.read_number(tag), f.read_number(back))
        case "Y", (tag, back, highest_ref, *rest):
            return HistoryFrame(
                f.read_number(tag),
                f.read_number(back),
                f.read_number(highest_ref),
                f.read_summary(rest),
            )
        case "C", (serial, description, *_):
            return ArrivedFrame(f.read_serial(serial), f.read_description(description))
        case "T", (serial, description, location, event, time, late, *_) if event in f.EVENTS:
            moment = f.read_time(time)
            seconds = f.read_signed_number(late) if late else None
            return ReportFrame(
                f.read_serial(serial),
                Advice(
                    f.read_description(description),
                    f.read_description(location),
                    f.EVENTS[event],
                    moment,
                    seconds,
                ),
            )
        case "S", (serial, address, data, *_):
            return StateFrame(f.read_serial(serial), f.read_number(address), bytes.fromhex(data))
        case "A", (serial, *_):
            return CheckBackFrame(f.read_serial(serial))
        case "N", (serial, *words):
            return CheckBackFrame(
                f.read_serial(serial), " ".join(words).strip() or "no reason was given"
            )
        case "Q", (tag, pattern, *_):
            return QuestionFrame(f.read_number(tag), f.read_description(pattern))
        case "R", (tag, total, *rest):
            places = tuple(zip(rest[::2], rest[1::2], strict=False))
            return AnswerFrame(f.read_number(tag), f.read_number(total), places[: _listed(total)])
        case "K", (key, *_):
            return KeyFrame(key)
        case "E", (set_up, *_):
            return EchoFrame(set_up)
        case "D", (fault, last_sent, total, *rest):
            return DisplayFrame(
                fault == "1", last_sent, f.read_number(total), tuple(rest[: _listed(total)])
            )
    raise ValueError(f"a frame of type {frame.type} with {len(frame.fields)} fields is not known")


def in_words(typed: TypedFrame | UnreadableFrame) -> str:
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
        case NoticeFrame(serial, notice):
            return f"message {serial}: out of step; {' '.join([notice.kind, *notice.names])}"
        case UnreadableFrame(serial, _, fault):
            return f"message {serial} is UNREADABLE: {fault}"
        case WhatFrame(tag, back):
            return f"comparison {tag}: what did you have, {back} back from the latest?"
        case HistoryFrame(tag, back, _, summary):
            had = summary and f"{summary.series}.{summary.number} {summary.type} {summary.name}"
            return f"comparison {tag}: {back} back was {had or 'nothing'}".strip()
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


def unreadable(frame: Frame, fault: ValueError) -> UnreadableFrame | None:
    """What can be refused of a frame that `from_frame` would not read: a numbered message."""
    if frame.type not in _NUMBERED or not (frame.fields and f.SERIAL.fullmatch(frame.fields[0])):
        return None
    serial, *others = frame.fields
    return UnreadableFrame(
        f.read_serial(serial), f.printable(" ".join([frame.type, *others])), str(fault)
    )


def why_unfit(typed: NumberedFrame) -> str | None:
    """Why a message cannot be written, or would not be read at the other end. None if it is fit."""
    try:
        for description in typed.descriptions if isinstance(typed, OfferFrame) else ():
            f.read_description(description)
        frame = to_frame(typed)
        encode(frame)
        from_frame(frame)
    except ValueError as error:
        return str(error)
    return None


def _listed(total: str) -> int:
    return min(f.read_number(total), MAX_LISTED)
