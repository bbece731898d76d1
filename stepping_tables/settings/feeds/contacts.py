"""The settings of the feeds that send relay contacts as bytes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final, Self

from stepping_tables.files.toml_tables import (
    TomlTable,
    flag,
    list_of,
    number,
    whole_number,
)
from stepping_tables.settings.brokers import Broker, read_broker
from stepping_tables.settings.feeds.base import Feed
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line

_MODBUS_PORTS: Final = {"modbus": 502, "tcp": 502}
_BROKER_KEYS: Final = ("username", "password_env", "password_file", "heartbeat_seconds")
_SMINI_INITIALISATION: Final = (ord("M"), 0, 0, 0)


@dataclass(frozen=True)
class ContactSettings:
    """Which bytes of the area's bit map a feed of relay contacts supplies, and their debounce."""

    base: int  # the bit map's address for the feed's first byte
    length: int | None  # in bytes; None for as far as the last named bit
    debounce_seconds: float  # for contacts that have none of their own in the bit map

    @classmethod
    def read(cls, table: TomlTable) -> Self:
        return cls(
            base=table.value("base", whole_number(0, 0xFFFF), 0),
            length=table.value("bytes", whole_number(1, 4096), None),
            debounce_seconds=table.value("debounce_seconds", number(0, 10), 0),
        )


@dataclass(frozen=True, kw_only=True)
class ContactFeed(Feed):
    """A feed that sends relay contacts as bytes, and so needs the area to have a bit map."""

    contacts: ContactSettings


@dataclass(frozen=True, kw_only=True)
class PolledFeed(ContactFeed):
    """A module that must be asked for its contacts."""

    scan_seconds: float  # how often it is asked


@dataclass(frozen=True, kw_only=True)
class ModbusFeed(PolledFeed):
    """A Modbus input module, on a serial line (RTU) or on TCP."""

    type = "modbus"

    module: SerialLine | Broker
    unit: int
    first: int  # the number of the input that is bit 0
    coils: bool  # True to read coils, and not discrete inputs

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        is_rtu = "port" in table
        return cls(
            name,
            module=read_serial_line(table) if is_rtu else _read_modbus_address(table, folder),
            contacts=ContactSettings.read(table),
            unit=table.value("unit", whole_number(0, 255), 1),
            first=table.value("first", whole_number(0, 65535), 0),
            coils=table.value("coils", flag, False),
            scan_seconds=_read_scan_seconds(table),
        )

    @property
    def connection(self) -> SerialLine | Broker:
        return self.module


@dataclass(frozen=True, kw_only=True)
class CmriFeed(PolledFeed):
    """One C/MRI node on a serial line."""

    type = "cmri"

    line: SerialLine
    node: int
    initialise: bytes  # the data of the I frame; empty to send none

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        byte_list = list_of(whole_number(0, 255))
        return cls(
            name,
            line=read_serial_line(table, baud=19_200),
            contacts=ContactSettings.read(table),
            node=table.value("node", whole_number(0, 127), 0),
            initialise=bytes(table.value("initialise", byte_list, _SMINI_INITIALISATION)),
            scan_seconds=_read_scan_seconds(table),
        )

    @property
    def connection(self) -> SerialLine:
        return self.line


@dataclass(frozen=True, kw_only=True)
class MultiplexerFeed(ContactFeed):
    """A home-built multiplexer on a serial line, which sends its contacts unasked."""

    type = "serial"

    line: SerialLine

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        return cls(name, line=read_serial_line(table), contacts=ContactSettings.read(table))

    @property
    def connection(self) -> SerialLine:
        return self.line


def _read_modbus_address(table: TomlTable, folder: Path) -> Broker:
    """Reads `url`, and warns of a broker's other keys: a login here would protect nothing."""
    for key in _BROKER_KEYS:
        if key in table:
            table.report.warning(table.line_of(key), f"{key} does nothing on Modbus")
    return read_broker(table, folder, _MODBUS_PORTS)


def _read_scan_seconds(table: TomlTable) -> float:
    return table.value("scan_seconds", number(0.01, 60), 0.1)
