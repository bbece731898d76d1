"""What `describer record` and `describer probe` share: running feeds with no service."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from describer.cli.user_errors import reporting_bad_values
from describer.messages.records import FrameHeard
from drivers.feeds.registry import check_feeds, sources_for, sources_running
from drivers.feeds.sources import Sink, Source
from stepping_tables.area import Area


class Listener(Sink):
    """A sink that stores nothing and has no berths. A subclass gives it its `hear`."""

    def __init__(self) -> None:
        self.ended = threading.Event()

    def has_heard(self, area: str, digest: str) -> bool:
        return False

    def last_frame(self, area: str, feed: str) -> FrameHeard | None:
        return None

    def hear_raw(self, frame: str) -> None:
        """Ignores the frame, for its inputs follow."""

    def hear_timetable(self, message: str) -> None:
        """Ignores a schedule, which is not signalling."""

    def berths(self, area: Area) -> dict[str, str]:
        return {}


def listening_only(area: Area, name: str | None) -> Area:
    """The area with its feeds, or only those of one name, set so as not to disturb a service."""
    feeds = tuple(feed.for_recording() for feed in area.settings.feeds if name in (None, feed.name))
    return area.with_settings(replace(area.settings, feeds=feeds))


def checked_sources(areas: Sequence[Area], listener: Listener) -> list[Source]:
    """Makes the areas' sources, or raises UserError if one lacks its library or its password."""
    with reporting_bad_values():
        check_feeds(areas)
    return sources_for(areas, listener)


@contextmanager
def listening(sources: Sequence[Source], listener: Listener) -> Iterator[None]:
    """Runs the sources during a block. Ctrl+C ends the block, and SIGTERM sets `ended`."""
    before = signal.signal(signal.SIGTERM, lambda *_: listener.ended.set())
    try:
        with sources_running(sources), suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, before)
