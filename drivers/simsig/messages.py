"""Decodes what SimSig's Interface Gateway sends, with no I/O.

Times are seconds from the midnight before the simulation's start. SimSig writes most numbers and
flags as text, and some as JSON's own, so both are taken everywhere.
"""

import json
from collections.abc import Callable
from math import inf
from typing import Any, Final, NamedTuple

from describer.messages.inputs import Indication
from drivers.network_rail.messages import TdMessage
from stepping_tables.names import MARKER, UNDETECTED

_LONGEST_SIMULATION_SECONDS: Final = 366 * 86_400
_KINDS: Final = {"track": "track", "route": "route", "signal": "signal", "point": "points"}
# Whether points are detected normal, and whether reverse -> their state.
_LIES: Final = {(True, False): "normal", (False, True): "reverse"}

Fields = dict[str, Any]


class ClockMessage(NamedTuple):
    """The simulation's time and speed."""

    seconds: float
    interval: float  # 500 is real speed, and less is faster
    paused: bool | None  # None from a SimSig that does not say


class ObjectMessage(NamedTuple):
    """The state of one object, under SimSig's own id."""

    seconds: float | None
    indication: Indication | None  # None for a kind that is no input, such as a flag


class BerthMessage(NamedTuple):
    """A step, cancel or interpose by SimSig's own describer, in Network Rail's form."""

    seconds: float | None
    move: TdMessage


Message = ClockMessage | ObjectMessage | BerthMessage


class Frame(NamedTuple):
    """The messages in one frame, and how many more could not be read."""

    messages: list[Message]
    malformed: int


def read_frame(body: bytes) -> Frame:
    """Decodes a frame. It never raises, and passes over types of message that we do not use."""
    try:
        # A snapshot repeats one key for every object, and a dict would keep only the last.
        document = json.loads(body, object_pairs_hook=tuple)
        objects = document if isinstance(document, list) else [document]
        pairs = [(name, fields) for each in objects for name, fields in each if name in _READERS]
    except (ValueError, TypeError, RecursionError):
        return Frame([], malformed=1)
    messages = []
    for name, fields in pairs:
        try:
            messages.append(_READERS[name](dict(fields)))
        except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError):
            continue
    return Frame(messages, malformed=len(pairs) - len(messages))


def _clock(fields: Fields) -> ClockMessage:
    interval = float(str(fields["interval"]))
    if not 0 <= interval < inf:
        raise ValueError(interval)
    paused = _is_true(fields["paused"]) if "paused" in fields else None
    return ClockMessage(_seconds(fields["clock"]), interval, paused)


def _object(fields: Fields) -> ObjectMessage:
    kind = _KINDS.get(fields["obj_type"])
    indication = Indication(kind, fields["obj_id"], _state(kind, fields)) if kind else None
    return ObjectMessage(_stamp(fields), indication)


def _step(fields: Fields) -> BerthMessage:
    description = _description(fields) or MARKER
    source, to = _text(fields["from"]), _text(fields["to"])
    move = TdMessage("", "", "CA", source=source, to=to, descr=description)
    return BerthMessage(_stamp(fields), move)


def _cancel(fields: Fields) -> BerthMessage:
    move = TdMessage("", "", "CB", source=_text(fields["from"]), descr=_description(fields))
    return BerthMessage(_stamp(fields), move)


def _interpose(fields: Fields) -> BerthMessage:
    if not (description := _text(fields["descr"]).strip()):  # a blank wipes the berth
        return _cancel({**fields, "from": fields["to"]})
    move = TdMessage("", "", "CC", to=_text(fields["to"]), descr=description)
    return BerthMessage(_stamp(fields), move)


_READERS: Final[dict[str, Callable[[Fields], Message]]] = {
    "clock_msg": _clock,
    "SG_MSG": _object,
    "CA_MSG": _step,
    "CB_MSG": _cancel,
    "CC_MSG": _interpose,
}


def _state(kind: str, fields: Fields) -> str:
    match kind:
        case "track":
            return "clear" if _is_true(fields["clear"]) else "occupied"
        case "route":
            return "set" if _is_true(fields["is_set"]) else "unset"
        case "signal":
            return "off" if int(fields["aspect"]) else "on"
        case _:
            return _LIES.get((_is_true(fields["dn"]), _is_true(fields["dr"])), UNDETECTED)


def _description(fields: Fields) -> str:
    return _text(fields.get("descr", "")).strip()


def _text(value: object) -> str:
    if type(value) not in (str, int) or not str(value).isprintable():
        raise ValueError(value)
    return str(value)


def _is_true(value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "false"):
        raise ValueError(word)
    return word == "true"


def _stamp(fields: Fields) -> float | None:
    return _seconds(fields["time"]) if "time" in fields else None


def _seconds(value: object) -> float:
    seconds = float(str(value))
    if not 0 <= seconds < _LONGEST_SIMULATION_SECONDS:
        raise ValueError(value)
    return seconds
