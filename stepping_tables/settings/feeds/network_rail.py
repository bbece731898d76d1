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
from stepping_tables.settings.brokers import KAFKA, MQTT, STOMP, read_broker, read_topic
from stepping_tables.settings.feeds.base import BrokerFeed

_NETWORK_RAIL_URL: Final = "stomp://publicdatafeeds.networkrail.co.uk:61618"


@dataclass(frozen=True, kw_only=True)
class NetworkRailFeed(BrokerFeed):
    """Network Rail's TD feed, or anything that publishes in its form."""

    type = "network-rail"

    topic: str
    vstp_topic: str  # where short-notice schedules come from; empty for none
    # The name under which the broker keeps messages for us: on Kafka, the consumer group.
    durable: str  # empty for none
    durable_minutes: float  # how long it keeps them; on Kafka, how far back we catch up

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        broker = read_broker(
            table, folder, STOMP | MQTT | KAFKA, heartbeat_seconds=15, default_url=_NETWORK_RAIL_URL
        )
        durable = table.value("durable", text, "")
        group = table.value("consumer_group", text, "").strip()
        is_kafka = broker.scheme in KAFKA
        if is_kafka and durable:
            table.error("durable", "on Kafka, it is consumer_group that keeps the feed's place")
        elif group and not is_kafka:
            table.error("consumer_group", "consumer_group needs a kafka:// or kafka+ssl:// url")
        default_topic = "/topic/TD_ALL_SIG_AREA" if broker.scheme in STOMP else "TD_ALL_SIG_AREA"
        return cls(
            name,
            broker=replace(broker, consumer_group=group),
            topic=read_topic(table, "topic", broker, default_topic),
            vstp_topic=read_topic(table, "vstp_topic", broker, ""),
            durable=group or durable,
            durable_minutes=table.value(
                "durable_minutes", number(0.1, 525_600), 60 if is_kafka else 5
            ),
        )

    @property
    def sharing_key(self) -> Hashable:
        return self.type, self.broker, self.durable

    def for_recording(self) -> Self:
        # The broker keeps its consumer group, which may be the only one that the login can name.
        return replace(self, durable="")
