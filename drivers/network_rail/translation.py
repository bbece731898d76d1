"""Turns TD messages into engine inputs for the areas that want them, and counts the rest."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from describer.messages.inputs import ForeignCancel, ForeignInterpose, ForeignStep, Input
from drivers.network_rail.messages import TdMessage
from drivers.network_rail.signalling import SignallingBytes
from drivers.recordings.events import Event
from stepping_tables.area import Area
from stepping_tables.findings import quoted
from stepping_tables.names import area_id, berth_name
from stepping_tables.settings.area_settings import EVERY_AREA

MAX_FOLLOWED_AREAS: Final = 2000

_EARLIEST_MS: Final = 631_152_000_000  # 1990
_LATEST_MS: Final = 4_102_444_800_000  # 2100

_NOT_MAPPED: Final = "for bits not mapped"
# As the feed spells them. Anything else is read the slow way.
_BYTES: Final[dict[str | None, int]] = {f"{value:02X}": value for value in range(256)}

_area_id = lru_cache(maxsize=4096)(area_id)


class Translation:
    def __init__(self, areas: Iterable[Area]) -> None:
        self._areas = {area.id: area for area in areas}
        self._every_area = self._areas.pop(EVERY_AREA, None)
        self._bytes = {area.id: SignallingBytes(area.bits) for area in self._areas.values()}
        self.passed_over: Counter[str] = Counter()
        wide = {bit.address for area in self._areas.values() for bit in area.bits}
        self._numbers = _BYTES | {f"{address:04X}": address for address in wide if address > 255}
        # Messages come in runs that have one time.
        self._stamp: str | int | None = None
        self._time = datetime.min

    def translate(self, message: TdMessage) -> Event | None:
        """None if the message is passed over. Raises ValueError if it is damaged."""
        if message.time != self._stamp:
            self._time, self._stamp = _time(message.time), message.time
        time = self._time
        area = self._areas.get(message.area_id) or self._area(_area_id(message.area_id))
        if area is None:
            given: Input | str = "for other areas"
        elif message.msg_type == "SF":
            address, value = self._numbers.get(message.address), _BYTES.get(message.data)
            if address is None or value is None:
                address, value = _one_byte(message.address, message.data)
            signalling = self._bytes.get(area.id)
            if signalling and (scan := signalling.update(time, address, value)):
                return Event(area, time, scan)
            given = _NOT_MAPPED
        elif message.msg_type in ("SG", "SH"):
            given = self._refresh(area, time, message)
        else:
            given = description_move(area, message)
        if area is None or isinstance(given, str):
            self.passed_over[str(given)] += 1
            return None
        return Event(area, time, given)

    def _area(self, name: str) -> Area | None:
        if name not in self._areas and self._every_area:
            if len(self._areas) >= MAX_FOLLOWED_AREAS:
                raise ValueError(f"more than {MAX_FOLLOWED_AREAS} areas to follow")
            self._areas[name] = self._every_area.followed_as(name)
        return self._areas.get(name)

    def _refresh(self, area: Area, time: datetime, message: TdMessage) -> Input | str:
        address, data = _hex(message.address, "address"), _hex(message.data, "data")
        if (signalling := self._bytes.get(area.id)) is None:
            return _NOT_MAPPED
        return signalling.refresh(
            time, int.from_bytes(address), data, last=message.msg_type == "SH"
        )


def _one_byte(address: str | None, data: str | None) -> tuple[int, int]:
    where, value = _hex(address, "address"), _hex(data, "data")
    if len(value) != 1:
        raise ValueError(f"an SF message carries one byte, not {quoted(data or '')}")
    return int.from_bytes(where), value[0]


def description_move(area: Area, message: TdMessage) -> Input | str:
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


def _hex(value: str | None, name: str) -> bytes:
    text = _required(value, name)
    try:
        if data := bytes.fromhex(text):
            return data
    except ValueError:
        pass
    raise ValueError(f"the {name} {quoted(text)} is not pairs of hex digits")


def _time(milliseconds: str | int) -> datetime:
    text = str(milliseconds)
    if not (text.isdecimal() and len(text) < 20 and _EARLIEST_MS <= int(text) < _LATEST_MS):
        raise ValueError(f"the time {quoted(text)} is not milliseconds from 1990 to 2100")
    return datetime.fromtimestamp(int(text) / 1000, UTC)
