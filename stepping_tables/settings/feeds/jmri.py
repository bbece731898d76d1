"""The settings of JMRI's feeds."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from stepping_tables.files.toml_tables import (
    TomlTable,
    text,
)
from stepping_tables.findings import quoted
from stepping_tables.names import input_kind, input_name, key_of
from stepping_tables.settings.brokers import MQTT, read_broker
from stepping_tables.settings.feeds.base import BrokerFeed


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


def _input_key(value: Any) -> str:
    """Parses a kind and a name, such as "track KA", into the key of that input."""
    kind, space, name = text(value).strip().partition(" ")
    if not space:
        raise ValueError(f'{quoted(value)} is not a kind and a name, such as "track KA"')
    return key_of(input_kind(kind), input_name(name))
