"""The address of a broker and the login to it, wherever area.toml has one."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final
from urllib.parse import urlsplit

from stepping_tables.files.toml_tables import TomlTable, number, one_of, text

# The URL schemes of each protocol, with their default ports.
STOMP: Final = {"stomp": 61613, "stomp+ssl": 61614}
MQTT: Final = {"mqtt": 1883, "mqtts": 8883}
KAFKA: Final = {"kafka": 9092, "kafka+ssl": 9092}

_SASL_MECHANISMS: Final = ("plain", "scram-sha-256", "scram-sha-512")


@dataclass(frozen=True, slots=True)
class Broker:
    """A server that a feed or an output connects to: a broker, or a Modbus TCP module."""

    scheme: str
    host: str
    port: int
    username: str = ""
    password_env: str = ""  # the name of an environment variable
    password_file: Path | None = None
    heartbeat_seconds: float = 1
    login_seconds: float = 10  # how long it may take to accept us
    # For Kafka.
    sasl_mechanism: str = "plain"
    consumer_group: str = ""

    def __str__(self) -> str:
        return f"{self.scheme}://{self.host}:{self.port}"

    def password(self) -> str:
        """Reads the password from its file or variable, or raises ValueError if that is missing.

        It is read afresh for each connection, and never kept.
        """
        if self.password_file:
            try:
                return self.password_file.read_text(encoding="utf-8-sig").strip("\r\n")
            except (OSError, UnicodeError):
                raise ValueError(f"the password file {self.password_file} cannot be read") from None
        if not self.password_env:
            return ""
        if self.password_env not in os.environ:
            raise ValueError(f"the environment has no {self.password_env}")
        return os.environ[self.password_env]


def read_broker(
    table: TomlTable,
    folder: Path,
    ports: Mapping[str, int],
    *,
    heartbeat_seconds: float = 1,
    default_url: str | None = None,
) -> Broker:
    """Reads `url` and the login. `ports` holds the schemes that are allowed, with default ports.

    A missing or bad URL is reported as an error, and a blank address stands in for it so that
    reading can go on.
    """

    def address(value: Any) -> tuple[str, str, int]:
        url = urlsplit(text(value).strip())
        if url.password or url.username:
            raise ValueError(
                "put the name in username, and the password in password_env or password_file"
            )
        if url.scheme not in ports or not url.hostname:
            raise ValueError(f"expected {' or '.join(f'{scheme}://HOST:PORT' for scheme in ports)}")
        return url.scheme, url.hostname, url.port or ports[url.scheme]

    if default_url is None:
        table.require("url")
    default = address(default_url) if default_url else ("", "", 0)
    scheme, host, port = table.value("url", address, default)
    table.value("password", _refuse_password, None)
    password_file = table.value("password_file", text, None)
    broker = Broker(
        scheme,
        host,
        port,
        username=table.value("username", text, ""),
        password_env=table.value("password_env", text, ""),
        password_file=folder / password_file if password_file else None,
        heartbeat_seconds=table.value("heartbeat_seconds", number(0.5, 300), heartbeat_seconds),
    )
    if scheme not in KAFKA:
        return broker
    if bool(broker.username) != bool(broker.password_env or password_file):
        table.error("username", "a Kafka login needs both a username and a password")
    mechanism = table.value("sasl_mechanism", one_of(_SASL_MECHANISMS), broker.sasl_mechanism)
    return replace(broker, sasl_mechanism=mechanism)


def read_topic(table: TomlTable, key: str, broker: Broker, default: str) -> str:
    """Reads the name of a topic on this broker."""
    return table.value(key, _kafka_topic if broker.scheme in KAFKA else text, default)


def _kafka_topic(value: Any) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name := text(value)):
        raise ValueError("a Kafka topic's name has only letters, digits and . _ -, and no /topic/")
    return name


def _refuse_password(_: Any) -> None:
    raise ValueError("it does not belong in this file: use password_env or password_file")
