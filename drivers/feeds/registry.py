"""Makes one source for each connection that the areas' feeds need, and runs them."""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from drivers.brokers import check_ready, require_library
from drivers.feeds.jmri import Jmri
from drivers.feeds.multiplexer import Multiplexer
from drivers.feeds.network_rail import NetworkRail
from drivers.feeds.polled import Cmri, Modbus
from drivers.feeds.simsig import SimSig
from drivers.feeds.sources import Sink, Source, Tap
from stepping_tables.area import Area
from stepping_tables.settings.feeds import Feed

_SOURCES: Final[dict[str, type[Source]]] = {
    "modbus": Modbus,
    "cmri": Cmri,
    "serial": Multiplexer,
    "jmri-mqtt": Jmri,
    "simsig": SimSig,
    "network-rail": NetworkRail,
}


def check_feeds(areas: Sequence[Area]) -> None:
    """Raises ValueError if a library or a password is missing."""
    for area, feed in _wired_feeds(areas):
        try:
            if feed.type == "modbus":
                require_library("pymodbus")
            elif feed.broker:
                check_ready(feed.broker)
        except ValueError as error:
            raise ValueError(f"{area.id}'s {feed.name} feed: {error}") from None


def _wired_feeds(areas: Sequence[Area]) -> list[tuple[Area, Feed]]:
    return [(area, feed) for area in areas for feed in area.settings.feeds if feed.type in _SOURCES]


def sources_for(areas: Sequence[Area], sink: Sink) -> list[Source]:
    shared = defaultdict(list)
    for area, feed in _wired_feeds(areas):
        shared[feed.type, feed.broker, feed.line, feed.durable].append(Tap(area, feed))
    return [_SOURCES[taps[0].feed.type](taps, sink) for taps in shared.values()]


@contextmanager
def sources_running(sources: Sequence[Source]) -> Iterator[list[threading.Thread]]:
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
