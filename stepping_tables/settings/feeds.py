"""The [[feeds]] of area.toml, and the brokers that feeds and outputs connect to."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Final
from urllib.parse import urlsplit

from stepping_tables.files.times import parse_date
from stepping_tables.files.toml_tables import TomlTable, each, flag, named, number, one_of, text
from stepping_tables.findings import quoted
from stepping_tables.names import input_kind, input_name, key_of
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line

FEED_TYPES: Final = ("network-rail", "simsig", "jmri-mqtt", "modbus", "cmri", "serial", "http")
BYTE_FEEDS: Final = ("modbus", "cmri", "serial")
STOMP: Final = {"stomp": 61613, "stomp+ssl": 61614}
MQTT: Final = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True, slots=True)
class Broker:
    scheme: str
    host: str
    port: int
    username: str = ""
    password_env: str = ""
    password_file: Path | None = None
    heartbeat_seconds: float = 1

    def __str__(self) -> str:
        return f"{self.scheme}://{self.host}:{self.port}"

    def password(self) -> str:
        """Read afresh for each connection, and never kept. Raises ValueError."""
        if self.password_file:
            try:
                return self.password_file.read_text(encoding="utf-8-sig").strip("\r\n")
            except (OSError, UnicodeError):
                raise ValueError(f"the password file {self.password_file} cannot be read") from None
        if self.password_env and self.password_env not in os.environ:
            raise ValueError(f"the environment has no {self.password_env}")
        return os.environ.get(self.password_env, "") if self.password_env else ""


@dataclass(frozen=True, slots=True)
class Feed:
    type: str
    name: str
    broker: Broker | None = None
    line: SerialLine | None = None
    # Feeds of bytes: where theirs start in the bit map, and how many there are.
    base: int = 0
    length: int | None = None
    unit: int = 0  # a Modbus unit or a C/MRI node
    first: int = 0
    coils: bool = False
    initialise: bytes = b""
    scan_seconds: float = 0.1
    debounce_seconds: float = 0
    silence_seconds: float = 2
    # Feeds from a broker.
    topic: str = ""
    vstp_topic: str = ""
    durable: str = ""
    day: date | None = None
    prefix: str = ""
    publish: str = ""
    names: dict[str, str] = field(default_factory=dict)

    @property
    def connection(self) -> SerialLine | Broker | None:
        """What it listens on. Feeds with equal connections share one."""
        return self.line or self.broker

    @property
    def address(self) -> str:
        """Its port or broker, for people to read."""
        return self.line.port if self.line else str(self.broker or "")


class HttpFeed(Feed):
    """Indications that a program posts to the service."""


class NetworkRailFeed(Feed):
    """Network Rail's TD feed."""


class SimSigFeed(Feed):
    """SimSig's Interface Gateway."""


_CLASSES: Final = {"http": HttpFeed, "network-rail": NetworkRailFeed, "simsig": SimSigFeed}


def read_broker(
    table: TomlTable,
    folder: Path,
    ports: dict[str, int],
    *,
    heartbeat_seconds: float = 1,
    default: str | None = None,
) -> Broker | None:
    def address(value: Any) -> tuple[str, str, int]:
        url = urlsplit(text(value).strip())
        if url.password or url.username:
            raise ValueError(
                "put the name in username, and the password in password_env or password_file"
            )
        if url.scheme not in ports or not url.hostname:
            raise ValueError(f"expected {' or '.join(f'{scheme}://HOST:PORT' for scheme in ports)}")
        return url.scheme, url.hostname, url.port or ports[url.scheme]

    def no_password(_: Any) -> None:
        raise ValueError("it does not belong in this file: use password_env or password_file")

    if default is None:
        table.require("url")
    where = table.value("url", address, address(default) if default else None)
    table.value("password", no_password, None)
    file = table.value("password_file", text, None)
    login = (
        table.value("username", text, ""),
        table.value("password_env", text, ""),
        folder / file if file else None,
    )
    heartbeat = table.value("heartbeat_seconds", number(0.5, 300), heartbeat_seconds)
    return Broker(*where, *login, heartbeat) if where else None


def read_feeds(table: TomlTable, folder: Path) -> tuple[Feed, ...]:
    feeds: dict[str, Feed] = {}
    for entry in table.tables("feeds"):
        entry.require("type")
        if kind := entry.value("type", one_of(FEED_TYPES), ""):
            usual = kind if kind not in feeds else f"{kind}-{len(feeds) + 1}"
            name = entry.value("name", named(str.strip), usual)
            if name in feeds:
                entry.error("name", f"there is already a feed named {name}")
            feeds[name] = _CLASSES.get(kind, Feed)(kind, name, **_READERS[kind](entry, folder))
            entry.refuse_other_keys()
    return tuple(feeds.values())


def _whole(least: int, most: int) -> Callable[[Any], int]:
    return lambda value: int(number(least, most)(value))


def _bytes(table: TomlTable) -> dict[str, Any]:
    return {
        "base": table.value("base", _whole(0, 0xFFFF), 0),
        "length": table.value("bytes", _whole(1, 4096), None),
        "debounce_seconds": table.value("debounce_seconds", number(0, 10), 0),
    }


def _modbus(table: TomlTable, folder: Path) -> dict[str, Any]:
    where = (
        {"line": read_serial_line(table)}
        if "port" in table
        else {"broker": read_broker(table, folder, {"modbus": 502, "tcp": 502})}
    )
    return {
        **where,
        **_bytes(table),
        "unit": table.value("unit", _whole(0, 255), 1),
        "first": table.value("first", _whole(0, 65535), 0),
        "coils": table.value("coils", flag, False),
        "scan_seconds": table.value("scan_seconds", number(0.01, 60), 0.1),
    }


def _cmri(table: TomlTable, folder: Path) -> dict[str, Any]:
    smini = (ord("M"), 0, 0, 0)
    return {
        "line": read_serial_line(table, baud=19_200),
        **_bytes(table),
        "unit": table.value("node", _whole(0, 127), 0),
        "initialise": bytes(table.value("initialise", each(_whole(0, 255)), smini)),
        "scan_seconds": table.value("scan_seconds", number(0.01, 60), 0.1),
    }


def _network_rail(table: TomlTable, folder: Path) -> dict[str, Any]:
    default = "stomp://publicdatafeeds.networkrail.co.uk:61618"
    broker = read_broker(table, folder, STOMP | MQTT, heartbeat_seconds=15, default=default)
    usual = "TD_ALL_SIG_AREA" if broker and broker.scheme in MQTT else "/topic/TD_ALL_SIG_AREA"
    return {
        "broker": broker,
        "topic": table.value("topic", text, usual),
        "vstp_topic": table.value("vstp_topic", text, ""),
        "durable": table.value("durable", text, ""),
    }


def _simsig(table: TomlTable, folder: Path) -> dict[str, Any]:
    broker = read_broker(table, folder, dict.fromkeys(STOMP, 51515), default="stomp://127.0.0.1")
    return {
        "broker": broker,
        "day": table.value("date", lambda value: parse_date(str(value)), None),
    }


def _jmri(table: TomlTable, folder: Path) -> dict[str, Any]:
    def key(value: Any) -> str:
        kind, space, name = text(value).strip().partition(" ")
        if not space:
            raise ValueError(f'{quoted(value)} is not a kind and a name, such as "track KA"')
        return key_of(input_kind(kind), input_name(name))

    names = table.table("map")
    return {
        "broker": read_broker(table, folder, MQTT, default="mqtt://127.0.0.1"),
        "prefix": table.value("prefix", text, ""),
        "publish": table.value("publish", text, "").rstrip("/"),
        "names": {topic: names.value(topic, key, "") for topic in names.keys},
    }


_READERS: Final[dict[str, Callable[[TomlTable, Path], dict[str, Any]]]] = {
    "modbus": _modbus,
    "cmri": _cmri,
    "serial": lambda table, _: {"line": read_serial_line(table), **_bytes(table)},
    "network-rail": _network_rail,
    "simsig": _simsig,
    "jmri-mqtt": _jmri,
    "http": lambda table, _: {
        "silence_seconds": table.value("silence_seconds", number(0.1, 3600), 2)
    },
}
