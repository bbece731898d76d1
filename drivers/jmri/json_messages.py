"""Reads and writes the messages of JMRI's JSON WebSocket, version 5."""

from typing import Any, Final, NamedTuple

import msgspec

from drivers.jmri.objects import (
    ACTIVE,
    HEAD,
    INACTIVE,
    INCONSISTENT,
    KINDS,
    MAST,
    MEMORY,
    RED,
    JmriObject,
)
from stepping_tables.files.text import printable

PING: Final = '{"type":"ping"}'
MAX_NAME: Final = 500

_STATES: Final = {2: ACTIVE, 4: INACTIVE, 8: INCONSISTENT}
# By number, because JMRI gives their names in its user's language.
_APPEARANCES: Final = {
    0: "dark",
    1: RED,
    2: "flashing red",
    4: "yellow",
    8: "flashing yellow",
    16: "green",
    32: "flashing green",
    64: "lunar",
    128: "flashing lunar",
}
_HELD_HEAD: Final = 256
_MAX_REASON: Final = 120


class Hello(NamedTuple):
    """JMRI's greeting. It hangs up unless it hears from us within each `heartbeat_seconds`."""

    heartbeat_seconds: float | None


class Pong(NamedTuple):
    """The answer to a ping."""


class Goodbye(NamedTuple):
    """JMRI is closing down."""


class Refusal(NamedTuple):
    """JMRI could not do something that we asked. `reason` is fit to show."""

    reason: str


class Report(NamedTuple):
    """One object: the answer to `subscription`, or else news that something in it has changed."""

    item: JmriObject
    is_answer: bool


class Listing(NamedTuple):
    """Every object of one type, and a count of any that could not be read."""

    items: list[JmriObject]
    unreadable: int


Message = Hello | Pong | Goodbye | Refusal | Report | Listing


def list_request(object_type: str) -> str:
    return _encode({"type": object_type, "method": "list"})


def subscription(object_type: str, system_name: str) -> str:
    """Asks for an object, and so for its changes. JMRI puts the id in the answer alone."""
    return _encode({"type": object_type, "method": "get", "data": {"name": system_name}, "id": 1})


def memory_write(system_name: str, value: str, *, create: bool = False) -> str:
    data = {"name": system_name, "value": value}
    return _encode({"type": MEMORY, "method": "put" if create else "post", "data": data})


def _encode(message: object) -> str:
    return msgspec.json.encode(message).decode()


def decode(text: str | bytes) -> Message | None:
    """Reads a message, or raises ValueError. None is one of a type that does not concern us."""
    try:
        message = msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        raise ValueError(str(error)) from None
    match message:
        case list(entries) | {"type": "list", "data": list(entries)}:
            return _listing(entries)
        case {"type": "hello", "data": {"heartbeat": int(ms)}} if 0 < ms < 2**31:
            return Hello(ms / 1000)
        case {"type": "hello"}:
            return Hello(None)
        case {"type": "pong"}:
            return Pong()
        case {"type": "goodbye"}:
            return Goodbye()
        case {"type": "error", "data": {"code": int(code), "message": str(reason)}}:
            return Refusal(printable(f"{reason} ({code})"[:_MAX_REASON]))
        case {"type": "error"}:
            return Refusal("no reason was given")
    item = _object(message)
    return Report(item, bool(message.get("id"))) if item else None


def _listing(entries: list[Any]) -> Listing:
    items, unreadable = [], 0
    for entry in entries:
        try:
            if item := _object(entry):
                items.append(item)
        except ValueError:
            unreadable += 1
    return Listing(items, unreadable)


def _object(message: Any) -> JmriObject | None:
    match message:
        case {"type": str(other)} if other not in KINDS and other != MEMORY:
            return None
        case {"type": str(object_type), "data": {"name": str(name)} as data} if (
            0 < len(name) <= MAX_NAME
        ):
            return JmriObject(
                object_type,
                name,
                _text(data.get("userName")) or "",
                _value(object_type, data),
                is_held=data.get("held") is True
                or (object_type == HEAD and data.get("state") == _HELD_HEAD),
                has_sensor=bool(_text(data.get("sensor"))),
            )
    raise ValueError("it is not an object with a type and a name")


def _value(object_type: str, data: dict[str, Any]) -> str | None:
    """What an object shows. A state that makes no sense is none, so the last is not believed."""
    if object_type == MEMORY:
        return _text(data.get("value"))
    if object_type == MAST:
        return _text(data.get("aspect", data.get("state")))
    words = _APPEARANCES if object_type == HEAD else _STATES
    number = data.get("appearance", data.get("state"))
    return words.get(number) if type(number) is int else None


def _text(value: Any) -> str | None:
    return value if isinstance(value, str) else None
