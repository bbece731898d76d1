"""The settings of JMRI's two feeds: from its web server, and from an MQTT broker."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final, Self
from urllib.parse import urlsplit

from stepping_tables.files.toml_tables import TomlTable, list_of, text
from stepping_tables.findings import quoted
from stepping_tables.names import input_kind, input_name, key_of
from stepping_tables.settings.brokers import MQTT, Broker, read_broker
from stepping_tables.settings.feeds.base import BrokerFeed, Feed

# Where the berth goes in `memories`, and where an object's name goes in one of `topics`.
BERTH_MARK: Final = "{berth}"
NAME_MARK: Final = "{0}"

_MAPPED_TYPES: Final = ("sensor", "block", "turnout", "signalmast", "signalhead")
_MQTT_TYPES: Final = ("sensor", "turnout", "signalmast")
_SOCKET_SCHEMES: Final = {"ws": "ws", "http": "ws", "wss": "wss", "https": "wss"}
# JMRI has no TLS of its own, so wss means a web server in front of it.
_PORTS: Final = {"ws": 12080, "wss": 443}
_MAX_MEMORY_NAME: Final = 64


@dataclass(frozen=True, kw_only=True)
class JmriFeed(Feed):
    """JMRI's sensors, blocks, turnouts and signals, from the JSON WebSocket of its web server."""

    type = "jmri"

    server: Broker
    path: str
    names: dict[str, str]  # a JMRI object, such as sensor/ls12 -> the key of its input
    stop_aspects: frozenset[str] | None  # in lower case; None for the usual ones
    memories: str  # the name of each berth's memory, with `BERTH_MARK` in it; empty for none
    only_listens: bool = False

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        server, path = table.value("url", _socket_address, _socket_address("127.0.0.1"))
        return cls(
            name,
            server=server,
            path=path,
            names=_read_checked_map(table.table("map")),
            stop_aspects=table.value("stop_aspects", _aspects, None),
            memories=table.value("memories", _memory_name, ""),
        )

    @property
    def connection(self) -> Broker:
        return self.server

    @property
    def address(self) -> str:
        server = self.server
        host = f"[{server.host}]" if ":" in server.host else server.host
        return f"{server.scheme}://{host}:{server.port}{self.path}"

    @property
    def sharing_key(self) -> Hashable:
        return self.type, self.address

    @property
    def named_inputs(self) -> Collection[str]:
        return self.names.values()

    def for_recording(self) -> Self:
        return replace(self, memories="", only_listens=True)


@dataclass(frozen=True, kw_only=True)
class JmriMqttFeed(BrokerFeed):
    """The sensors, turnouts and signal masts of JMRI's MQTT connection, from its broker."""

    type = "jmri-mqtt"

    prefix: str  # what JMRI puts before every topic
    topics: dict[str, str]  # each type of object -> its topic, with `NAME_MARK` in it
    publish: str  # the topic under which each berth's description is published; empty for none
    names: dict[str, str]  # as in `JmriFeed`
    stop_aspects: frozenset[str] | None

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        return cls(
            name,
            broker=read_broker(table, folder, MQTT, default_url="mqtt://127.0.0.1"),
            prefix=table.value("prefix", text, ""),
            topics=_read_topics(table.table("topics")),
            publish=table.value("publish", text, "").rstrip("/"),
            names=_read_map(table.table("map")),
            stop_aspects=table.value("stop_aspects", _aspects, None),
        )

    @property
    def named_inputs(self) -> Collection[str]:
        return self.names.values()

    def for_recording(self) -> Self:
        return replace(self, publish="")


def _socket_address(value: Any) -> tuple[Broker, str]:
    """Parses the address of JMRI's web server, or of any of its pages, into that of its socket."""
    typed = text(value).strip()
    expected = ValueError("expected ws://HOST:12080/json/, or the http:// address that JMRI shows")
    try:
        url = urlsplit(typed if "://" in typed else f"ws://{typed}")
        port = url.port
    except ValueError:
        raise expected from None
    if url.username or url.password:
        raise ValueError("leave out the name and password: this feed does not log in")
    if url.scheme not in _SOCKET_SCHEMES or not url.hostname:
        raise expected
    scheme = _SOCKET_SCHEMES[url.scheme]
    folder, is_given, _ = f"{url.path}/".partition("/json/")
    path = f"{folder if is_given else ''}/json/"
    if " " in url.hostname + path or not typed.isprintable():
        raise expected
    return Broker(scheme, url.hostname, port or _PORTS[scheme]), path


def _read_map(table: TomlTable) -> dict[str, str]:
    keys = {subject: table.value(subject, _input_key, "") for subject in table.keys}
    return {subject: key for subject, key in keys.items() if key}


def _read_checked_map(table: TomlTable) -> dict[str, str]:
    """Reads [feeds.map], and reports any entry that could never supply its input."""
    names = _read_map(table)
    first_subjects: dict[str, str] = {}
    for subject, key in names.items():
        object_type, _, name = subject.partition("/")
        if object_type not in _MAPPED_TYPES or not name.strip():
            types = ", ".join(_MAPPED_TYPES)
            table.error(subject, f"{quoted(subject)} is not TYPE/NAME, with a type from {types}")
        elif (first := first_subjects.setdefault(key, subject)) != subject:
            table.error(subject, f"{key} already comes from {quoted(first)}")
    return names


def _input_key(value: Any) -> str:
    """Parses a kind and a name, such as "track KA", into the key of that input."""
    kind, space, name = text(value).strip().partition(" ")
    if not space:
        raise ValueError(f'{quoted(value)} is not a kind and a name, such as "track KA"')
    return key_of(input_kind(kind), input_name(name))


def _aspects(value: Any) -> frozenset[str]:
    aspects = frozenset(" ".join(each.lower().split()) for each in list_of(text)(value))
    if not aspects or "" in aspects:
        raise ValueError('list the aspects by name, such as ["Danger", "On"]')
    return aspects


def _memory_name(value: Any) -> str:
    name = text(value).strip()
    if BERTH_MARK not in name:
        raise ValueError(f'put {BERTH_MARK} where the berth goes, as in "IMTD{BERTH_MARK}"')
    if len(name) > _MAX_MEMORY_NAME or not name.isprintable():
        raise ValueError(f"use up to {_MAX_MEMORY_NAME} printable characters")
    return name


def _read_topics(table: TomlTable) -> dict[str, str]:
    topics = {each: table.value(each, _topic, f"track/{each}/{NAME_MARK}") for each in _MQTT_TYPES}
    table.refuse_other_keys()
    if len(set(topics.values())) < len(topics):
        table.report.error(table.start, "each type of object needs a topic of its own")
    return topics


def _topic(value: Any) -> str:
    """Parses a topic as JMRI's preferences have it. With no mark, the name goes at the end."""
    topic = text(value).strip()
    topic = topic if NAME_MARK in topic else topic + NAME_MARK
    if topic.count(NAME_MARK) > 1 or "#" in topic or "+" in topic or not topic.isprintable():
        raise ValueError(f'expected a topic such as "track/turnout/{NAME_MARK}/state"')
    return topic
