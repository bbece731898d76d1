"""The settings of SimSig's feed."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Final, Self

from stepping_tables.files.times import parse_date
from stepping_tables.files.toml_tables import (
    TomlTable,
)
from stepping_tables.settings.brokers import STOMP, read_broker
from stepping_tables.settings.feeds.base import BrokerFeed

_SIMSIG_PORTS: Final = dict.fromkeys(STOMP, 51515)
# A paid simulation checks the login with SimSig's own server.
_LOGIN_SECONDS: Final = 60


@dataclass(frozen=True, kw_only=True)
class SimSigFeed(BrokerFeed):
    """SimSig's Interface Gateway."""

    type = "simsig"

    day: date | None  # the date on which the simulation starts; None for today

    @classmethod
    def read(cls, name: str, table: TomlTable, folder: Path) -> Self:
        broker = read_broker(table, folder, _SIMSIG_PORTS, default_url="stomp://127.0.0.1")
        return cls(
            name,
            broker=replace(broker, login_seconds=_LOGIN_SECONDS),
            day=table.value("date", lambda value: parse_date(str(value)), None),
        )
