"""Turns TD messages into engine inputs for the areas that want them, and counts the rest."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Final

from describer.messages.inputs import ForeignCancel, ForeignInterpose, ForeignStep, Input
from drivers.network_rail.messages import TdMessage
from drivers.network_rail.signalling import SignallingBytes
from drivers.recordings.events import Event
from stepping_tables.area import Area
from stepping_tables.findings import quoted
from stepping_tables.names import area_id, berth_name, memoised
from stepping_tables.settings.area_settings import EVERY_AREA

MAX_FOLLOWED_AREAS: Final = 2000

_EARLIEST_MS: Final = 631_152_000_000  # 1990
_LATEST_MS: Final = 4_102_444_800_000  # 2100
_MAX_TIME_DIGITS: Final = 19
# Of an area's id or an address, as sent. Feeds keep both, to list the inputs that have no name.
_MAX_FIELD_LENGTH: Final = 32

_NOT_MAPPED: Final = "for bits not mapped"


class Translation:
    """Translates one stream of messages, keeping each area's signalling bytes as it goes."""

    def __init__(self, areas: Iterable[Area]) -> None:
        self._areas = {area.id: area for area in areas}
        # The area whose id is "*", if there is one: the pattern for following any other.
        self._every_area = self._areas.pop(EVERY_AREA, None)
        self._bytes = {area.id: SignallingBytes(area.bits) for area in self._areas.values()}
        self.passed_over: Counter[str] = Counter()  # by the reason, as it is printed
        # Messages come in runs that have one time, so the latest is kept, as sent and as read.
        self._stamp: str | int | None = None
        self._time = datetime.min

    def translate(self, message: TdMessage) -> Event | None:
        """Returns the message as an event, or None if it is passed over.

        Raises ValueError if the message is damaged.
        """
        if message.time != self._stamp:
            self._time = message_time(message.time)
            self._stamp = message.time
        area = self._areas.get(message.area_id) or self._area(_area_id(message.area_id))
        if area is None:
            self.passed_over["for other areas"] += 1
            return None
        given: Input | str  # or the reason that there is none
        if message.msg_type == "SF":
            address = _address(message.address)
            value = _one_byte(message.data)
            signalling = self._bytes.get(area.id)
            if signalling and (scan := signalling.update(self._time, address, value)):
                return Event(area, self._time, scan)
            given = _NOT_MAPPED
        elif message.msg_type in ("SG", "SH"):
            given = self._refresh(area, message)
        else:
            given = description_move(area, message)
        if isinstance(given, str):
            self.passed_over[given] += 1
            return None
        return Event(area, self._time, given)

    def _area(self, name: str) -> Area | None:
        """Finds the area with this id, starting to follow it if every area is wanted."""
        if name not in self._areas and self._every_area:
            if len(self._areas) >= MAX_FOLLOWED_AREAS:
                raise ValueError(f"more than {MAX_FOLLOWED_AREAS} areas to follow")
            self._areas[name] = self._every_area.followed_as(name)
        return self._areas.get(name)

    def _refresh(self, area: Area, message: TdMessage) -> Input | str:
        address = _address(message.address)
        values = _hex(message.data, "data")
        if (signalling := self._bytes.get(area.id)) is None:
            return _NOT_MAPPED
        return signalling.refresh(self._time, address, values, last=message.msg_type == "SH")


def description_move(area: Area, message: TdMessage) -> Input | str:
    """Returns a C-class message as a step, cancel or interpose, or the reason to pass it over.

    Raises ValueError if a field is missing, or a berth's name cannot be used.
    """
    kind = message.msg_type
    if kind == "CT":
        return "heartbeats"
    if kind not in ("CA", "CB", "CC"):
        return "of other types"
    description = _required(message.descr, "descr")
    source = berth_name(_required(message.source, "from")) if kind != "CC" else ""
    target = berth_name(_required(message.to, "to")) if kind != "CB" else ""
    if kind == "CA":
        follows = area.settings.follows
        return ForeignStep(source, target, description) if follows else "the feed's own steps"
    if not area.has_berth(source or target):
        return "for other berths"
    return ForeignCancel(source, description) if source else ForeignInterpose(target, description)


def _required(value: str | None, name: str) -> str:
    if value is None:
        raise ValueError(f"the message has no {name}")
    return value


def _short(value: str | None, name: str) -> str:
    if len(text := _required(value, name)) > _MAX_FIELD_LENGTH:
        raise ValueError(f"the {name} {quoted(text)} is over {_MAX_FIELD_LENGTH} characters long")
    return text


@memoised(longest=_MAX_FIELD_LENGTH, most=4096)
def _area_id(text: str) -> str:
    return area_id(_short(text, "area_id"))


@memoised(longest=_MAX_FIELD_LENGTH, most=4096)
def _address(text: str | None) -> int:
    return int.from_bytes(_hex(_short(text, "address"), "address"))


@memoised(longest=2, most=512)
def _one_byte(text: str | None) -> int:
    data = _hex(text, "data")
    if len(data) != 1:
        raise ValueError(f"an SF message carries one byte, not {quoted(text or '')}")
    return data[0]


def _hex(value: str | None, name: str) -> bytes:
    text = _required(value, name)
    try:
        if data := bytes.fromhex(text):
            return data
    except ValueError:
        pass
    raise ValueError(f"the {name} {quoted(text)} is not pairs of hex digits")


def message_time(milliseconds: str | int) -> datetime:
    """Reads a message's time, or raises ValueError if it is not a likely one."""
    text = str(milliseconds)
    is_number = text.isdecimal() and len(text) <= _MAX_TIME_DIGITS
    if not (is_number and _EARLIEST_MS <= int(text) < _LATEST_MS):
        raise ValueError(f"the time {quoted(text)} is not milliseconds from 1990 to 2100")
    return datetime.fromtimestamp(int(text) / 1000, UTC)
