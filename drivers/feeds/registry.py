"""Makes one source for each connection that the areas' feeds need, and runs them."""

import logging
import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from drivers.feeds.cmri import CmriSource
from drivers.feeds.jmri import JmriSource
from drivers.feeds.jmri_mqtt import JmriMqttSource
from drivers.feeds.modbus import ModbusSource
from drivers.feeds.multiplexer import MultiplexerSource
from drivers.feeds.network_rail import NetworkRailSource
from drivers.feeds.simsig import SimSigSource
from drivers.feeds.sources import Sink, Source, Tap
from stepping_tables.area import Area
from stepping_tables.settings.feeds.base import Feed
from stepping_tables.settings.feeds.contacts import CmriFeed, ModbusFeed, MultiplexerFeed
from stepping_tables.settings.feeds.jmri import JmriFeed, JmriMqttFeed
from stepping_tables.settings.feeds.network_rail import NetworkRailFeed
from stepping_tables.settings.feeds.simsig import SimSigFeed

# The source that runs each type of feed. `HttpFeed` has none, for it is posted to the service.
SOURCES: Final[dict[type[Feed], type[Source]]] = {
    NetworkRailFeed: NetworkRailSource,
    SimSigFeed: SimSigSource,
    JmriFeed: JmriSource,
    JmriMqttFeed: JmriMqttSource,
    ModbusFeed: ModbusSource,
    CmriFeed: CmriSource,
    MultiplexerFeed: MultiplexerSource,
}


def check_feeds(areas: Sequence[Area]) -> None:
    """Checks that every feed has its library and its password, and raises ValueError if not."""
    for area, feed in _wired_feeds(areas):
        try:
            SOURCES[type(feed)].check(feed)
        except ValueError as error:
            raise ValueError(f"{area.id}'s {feed.name} feed: {error}") from None


def sources_for(areas: Sequence[Area], sink: Sink) -> list[Source]:
    """Makes the sources that these areas need, without starting them."""
    sharing: defaultdict[Hashable, list[Tap]] = defaultdict(list)
    for area, feed in _wired_feeds(areas):
        sharing[feed.sharing_key].append(Tap(area, feed))
    return [SOURCES[type(taps[0].feed)](taps, sink) for taps in sharing.values()]


@contextmanager
def sources_running(sources: Sequence[Source]) -> Iterator[list[threading.Thread]]:
    """Runs each source on a thread. On leaving they are asked to stop, but not waited for."""
    # Their failures become alarms, and stomp.py would log what it sends, password and all.
    for library in ("stomp.py", "pymodbus"):
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    threads = [
        threading.Thread(target=source.run, name=source.feed.name, daemon=True)
        for source in sources
    ]
    for thread in threads:
        thread.start()
    try:
        yield threads
    finally:
        for source in sources:
            source.stopping.set()


def _wired_feeds(areas: Sequence[Area]) -> list[tuple[Area, Feed]]:
    """The feeds that the service itself connects to, each with its area."""
    return [(area, feed) for area in areas for feed in area.settings.feeds if feed.connection]
