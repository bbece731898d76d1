"""The [[feeds]] of area.toml: one class for each type of feed, which reads its own settings.

`FEED_CLASSES` lists the types. `drivers.feeds.registry` says which source runs each.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, ClassVar, Final, Self

from stepping_tables.files.times import parse_date
from stepping_tables.files.toml_tables import (
    TomlTable,
    flag,
    list_of,
    named,
    number,
    one_of,
    text,
    whole_number,
)
from stepping_tables.findings import quoted
from stepping_tables.names import input_kind, input_name, key_of
from stepping_tables.settings.brokers import MQTT, STOMP, Broker, read_broker
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line

_NETWORK_RAIL_URL: Final = "stomp://publicdatafeeds.networkrail.co.uk:61618"
_SIMSIG_PORTS: Final = dict.fromkeys(STOMP, 51515)
_MODBUS_PORTS: Final = {"modbus": 502, "tcp": 502}
_SMINI_INITIALISATION: Final = (ord("M"), 0, 0, 0)


@dataclass(frozen=True)
class Feed(ABC):
    """The settings of one feed. Each type of feed is a subclass."""

    # The value of `type` in area.toml that selects this class.
    type: ClassVar[str]

    name: str

    @classmethod
    @abstractmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        """Reads this type's settings from one [[feeds]] entry. Paths are relative to `folder`."""

    @property
    @abstractmethod
    def connection(self) -> SerialLine | Broker | None:
        """The port or server that the service connects to, if there is one."""

    @property
    def address(self) -> str:
        """The port or server, for people to read."""
        connection = self.connection
        return connection.port if isinstance(connection, SerialLine) else str(connection or "")

    @property
    def sharing_key(self) -> Hashable:
        """Feeds with equal keys are run over one connection, even if they are in other areas."""
        return self.type, self.connection

    @property
    def named_inputs(self) -> Collection[str]:
        """The keys of the inputs that these settings name, which become inputs of the area."""
        return ()

    def for_recording(self) -> Self:
        """A copy that only listens, so that it can run beside the service and not disturb it."""
        return self


@dataclass(frozen=True, kw_only=True)
class HttpFeed(Feed):
    """Indications that a program posts to the service."""

    type = "http"

    silence_seconds: float  # how long nothing may be posted before the feed is lost

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        return cls(name, silence_seconds=table.value("silence_seconds", number(0.1, 3600), 2))

    @property
    def connection(self) -> None:
        return None


@dataclass(frozen=True, kw_only=True)
class BrokerFeed(Feed):
    """A feed that subscribes to a STOMP or MQTT broker."""

    broker: Broker

    @property
    def connection(self) -> Broker:
        return self.broker


@dataclass(frozen=True, kw_only=True)
class NetworkRailFeed(BrokerFeed):
    """Network Rail's TD feed, or anything that publishes in its form."""

    type = "network-rail"

    topic: str
    vstp_topic: str  # where short-notice schedules come from; empty for none
    durable: str  # the name under which the broker keeps messages for us; empty for none
    durable_minutes: float  # how long it keeps them

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        broker = read_broker(
            table, folder, STOMP | MQTT, heartbeat_seconds=15, default_url=_NETWORK_RAIL_URL
        )
        default_topic = "TD_ALL_SIG_AREA" if broker.scheme in MQTT else "/topic/TD_ALL_SIG_AREA"
        return cls(
            name,
            broker=broker,
            topic=table.value("topic", text, default_topic),
            vstp_topic=table.value("vstp_topic", text, ""),
            durable=table.value("durable", text, ""),
            durable_minutes=table.value("durable_minutes", number(0.1, 525_600), 5),
        )

    @property
    def sharing_key(self) -> Hashable:
        return self.type, self.broker, self.durable

    def for_recording(self) -> Self:
        return replace(self, durable="")


@dataclass(frozen=True, kw_only=True)
class SimSigFeed(BrokerFeed):
    """SimSig's Interface Gateway."""

    type = "simsig"

    day: date | None  # the date on which the simulation starts; None for today

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        return cls(
            name,
            broker=read_broker(table, folder, _SIMSIG_PORTS, default_url="stomp://127.0.0.1"),
            day=table.value("date", lambda value: parse_date(str(value)), None),
        )


@dataclass(frozen=True, kw_only=True)
class JmriFeed(BrokerFeed):
    """JMRI's sensors, turnouts and signal masts, over MQTT."""

    type = "jmri-mqtt"

    prefix: str  # what JMRI puts before every topic
    publish: str  # the topic under which each berth's description is published; empty for none
    names: dict[str, str]  # a JMRI object, such as sensor/ls12 -> the key of its input

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        names = table.table("map")
        return cls(
            name,
            broker=read_broker(table, folder, MQTT, default_url="mqtt://127.0.0.1"),
            prefix=table.value("prefix", text, ""),
            publish=table.value("publish", text, "").rstrip("/"),
            names={subject: names.value(subject, _input_key, "") for subject in names.keys},
        )

    @property
    def named_inputs(self) -> Collection[str]:
        return [key for key in self.names.values() if key]

    def for_recording(self) -> Self:
        return replace(self, publish="")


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
            module=read_serial_line(table) if is_rtu else read_broker(table, folder, _MODBUS_PORTS),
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


# Every type of feed, in the order in which an error message offers them.
FEED_CLASSES: Final[tuple[type[Feed], ...]] = (
    NetworkRailFeed,
    SimSigFeed,
    JmriFeed,
    ModbusFeed,
    CmriFeed,
    MultiplexerFeed,
    HttpFeed,
)


def read_feeds(table: TomlTable, folder: Path) -> tuple[Feed, ...]:
    """Reads every [[feeds]] entry. One with no name is called after its type."""
    classes = {feed_class.type: feed_class for feed_class in FEED_CLASSES}
    feeds: dict[str, Feed] = {}
    for entry in table.tables("feeds"):
        entry.require("type")
        feed_type = entry.value("type", one_of(list(classes)), "")
        if not feed_type:
            continue
        default_name = f"{feed_type}-{len(feeds) + 1}" if feed_type in feeds else feed_type
        name = entry.value("name", named(str.strip), default_name)
        if name in feeds:
            entry.error("name", f"there is already a feed named {name}")
        feeds[name] = classes[feed_type].read(name, entry, folder)
        entry.refuse_other_keys()
    return tuple(feeds.values())


def _read_scan_seconds(table: TomlTable) -> float:
    return table.value("scan_seconds", number(0.01, 60), 0.1)


def _input_key(value: Any) -> str:
    """Parses a kind and a name, such as "track KA", into the key of that input."""
    kind, space, name = text(value).strip().partition(" ")
    if not space:
        raise ValueError(f'{quoted(value)} is not a kind and a name, such as "track KA"')
    return key_of(input_kind(kind), input_name(name))
