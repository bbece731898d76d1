"""Reads each [[feeds]] entry with the class that its `type` selects."""

from pathlib import Path
from typing import Final

from stepping_tables.files.toml_tables import (
    TomlTable,
    named,
    one_of,
)
from stepping_tables.settings.feeds.base import Feed, HttpFeed
from stepping_tables.settings.feeds.contacts import CmriFeed, ModbusFeed, MultiplexerFeed
from stepping_tables.settings.feeds.jmri import JmriFeed, JmriMqttFeed
from stepping_tables.settings.feeds.network_rail import NetworkRailFeed
from stepping_tables.settings.feeds.simsig import SimSigFeed

# Every type of feed, in the order in which an error message offers them.
FEED_CLASSES: Final[tuple[type[Feed], ...]] = (
    NetworkRailFeed,
    SimSigFeed,
    JmriFeed,
    JmriMqttFeed,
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
