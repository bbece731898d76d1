"""The settings of Network Rail's feed."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final, Self

from stepping_tables.files.toml_tables import (
    TomlTable,
    number,
    text,
)
from stepping_tables.settings.brokers import MQTT, STOMP, read_broker
from stepping_tables.settings.feeds.base import BrokerFeed

_NETWORK_RAIL_URL: Final = "stomp://publicdatafeeds.networkrail.co.uk:61618"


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
