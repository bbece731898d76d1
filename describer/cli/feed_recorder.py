"""Writes what feeds send to a file."""

import gzip
import signal
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from msgspec.structs import astuple

from describer.cli.printing import tell
from describer.errors import UserError
from describer.messages.inputs import FeedLost, FeedRestored
from drivers.feeds.registry import check_feeds, sources_for, sources_running
from drivers.feeds.sources import Heard
from drivers.recordings.feed_log import OPENING, feed_log_line
from stepping_tables.area import Area
from stepping_tables.settings.feeds import NetworkRailFeed


class _FileSink:
    def __init__(self, *, raw: bool) -> None:
        self.file: TextIO | None = None
        self.lines = 0
        self.failure: OSError | None = None
        self.ended = threading.Event()
        self.turn = threading.Lock()
        self._raw = raw
        self._clocks: dict[str, tuple[datetime, datetime, float]] = {}

    def write(self, line: str) -> None:
        with self.turn:
            try:
                if self.file:
                    self.file.write(line + "\n")
                    self.file.flush()
                    self.lines += 1
            except OSError as error:
                self.failure = error
                self.ended.set()

    def hear(self, heard: Sequence[Heard], once: Sequence[tuple[Area, str]] = ()) -> None:
        now = datetime.now(UTC)
        for area, given, time, rate in map(astuple, heard):
            if isinstance(given, FeedLost | FeedRestored):
                tell(
                    f"{area.id}: the {given.feed} feed "
                    + (f"is lost: {given.reason}" if isinstance(given, FeedLost) else "is working")
                )
            if time:
                self._clocks[area.id] = time, now, rate
            then, set_at, rate = self._clocks.get(area.id, (now, now, 1))
            if not self._raw:
                self.write(feed_log_line(then + (now - set_at) * rate, area.id, given))

    def hear_raw(self, frame: str) -> None:
        if self._raw:
            self.write(" ".join(frame.splitlines()))

    def has_heard(self, once: tuple[Area, str]) -> bool:
        return False

    def hear_timetable(self, message: str) -> None:
        """A recording is of signalling."""

    def berths(self, area: Area) -> dict[str, str]:
        return {}


def record_feeds(areas: Sequence[Area], path: Path, name: str | None, seconds: float | None) -> int:
    """The number of lines. Network Rail's feed alone is kept as it came, to be mapped later."""

    def for_recording(area: Area) -> Area:
        # It must take nothing from the service's subscription, and publish nothing.
        feeds = [
            replace(each, durable="", publish="")
            for each in area.settings.feeds
            if name in (None, each.name)
        ]
        return area.with_settings(replace(area.settings, feeds=tuple(feeds)))

    areas = [for_recording(area) for area in areas]
    raw = all(isinstance(feed, NetworkRailFeed) for area in areas for feed in area.settings.feeds)
    sink = _FileSink(raw=raw)
    try:
        check_feeds(areas)
        if not (sources := sources_for(areas, sink)):
            raise ValueError("there is no such feed to record")
        with (gzip.open if path.suffix == ".gz" else open)(
            path, "xt", encoding="utf-8"
        ) as sink.file:
            if not raw:
                sink.write(OPENING)
            signal.signal(signal.SIGTERM, lambda *_: sink.ended.set())
            with sources_running(sources), suppress(KeyboardInterrupt):
                sink.ended.wait(seconds)
            sink.turn.acquire()  # and never released: nothing more may be written
        if sink.failure:
            raise sink.failure
    except ValueError as error:
        raise UserError(str(error)) from None
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    return sink.lines
