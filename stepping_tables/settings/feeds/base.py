"""What the settings of every feed have in common, and the feed that has no connection."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

from stepping_tables.files.toml_tables import (
    TomlTable,
    number,
)
from stepping_tables.settings.brokers import Broker
from stepping_tables.settings.serial_lines import SerialLine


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
    """A feed that subscribes to a broker."""

    broker: Broker

    @property
    def connection(self) -> Broker:
        return self.broker
