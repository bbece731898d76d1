"""Writes what feeds send to a file, for `describer record`."""

import gzip
import threading
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple, TextIO

from describer.cli.listening import Listener, checked_sources, listening, listening_only
from describer.cli.printing import print_stderr
from describer.cli.user_errors import reporting_bad_values, reporting_file_errors
from describer.errors import UserError
from describer.messages.inputs import FeedLost, FeedRestored
from describer.messages.records import FrameHeard
from drivers.feeds.sources import Heard
from drivers.recordings.feed_log import OPENING, feed_log_line
from stepping_tables.area import Area
from stepping_tables.settings.feeds.network_rail import NetworkRailFeed


class _FeedClock(NamedTuple):
    """The time that a feed last gave for its area, when that arrived, and how fast it runs."""

    time: datetime
    heard_at: datetime
    rate: float


class _FileSink(Listener):
    """Takes the place of the service for the feeds' sources, and writes a line for what they hear.

    With `raw` it writes Network Rail's frames as they came, and otherwise a feed log.
    """

    def __init__(self, *, raw: bool) -> None:
        super().__init__()
        self.file: TextIO | None = None
        self.lines = 0
        self.failure: OSError | None = None
        self._lock = threading.Lock()  # each source has its own thread
        self._raw = raw
        self._clocks: dict[str, _FeedClock] = {}

    def write(self, line: str) -> None:
        """Writes a line through to the file. A failure ends the recording."""
        with self._lock:
            try:
                if self.file:
                    self.file.write(line + "\n")
                    self.file.flush()
                    self.lines += 1
            except OSError as error:
                self.failure = error
                self.ended.set()

    def stop_writing(self) -> None:
        """Waits for any line that is being written, and drops all later ones."""
        with self._lock:
            self.file = None

    def hear(self, heard: Sequence[Heard], frames: Sequence[FrameHeard] = ()) -> None:
        now = datetime.now(UTC)
        for item in heard:
            area, given = item.area.id, item.given
            if isinstance(given, FeedLost):
                print_stderr(f"{area}: the {given.feed} feed is lost: {given.reason}")
            elif isinstance(given, FeedRestored):
                print_stderr(f"{area}: the {given.feed} feed is working")
            if item.time:
                self._clocks[area] = _FeedClock(item.time, now, item.rate)
            if not self._raw:
                self.write(feed_log_line(self._time_in(area, now), area, given))

    def _time_in(self, area: str, now: datetime) -> datetime:
        """Returns the time by the area's feed, if that keeps its own, as a simulation does."""
        if (clock := self._clocks.get(area)) is None:
            return now
        return clock.time + (now - clock.heard_at) * clock.rate

    def hear_raw(self, frame: str) -> None:
        if self._raw:
            self.write(" ".join(frame.splitlines()))


def record_feeds(areas: Sequence[Area], path: Path, name: str | None, seconds: float | None) -> int:
    """Records the areas' feeds, or those of one name, to a new file. Returns the lines written.

    It runs for `seconds`, or until Ctrl+C or SIGTERM. If all the feeds are Network Rail's, their
    messages are kept as they came, so that they can be replayed through a later bit map.
    """
    areas = [listening_only(area, name) for area in areas]
    raw = all(isinstance(feed, NetworkRailFeed) for area in areas for feed in area.settings.feeds)
    sink = _FileSink(raw=raw)
    open_file = gzip.open if path.suffix == ".gz" else open
    if not (sources := checked_sources(areas, sink)):
        raise UserError("there is no such feed to record")
    with reporting_file_errors(path), reporting_bad_values():
        with open_file(path, "xt", encoding="utf-8") as file:
            sink.file = file
            if not raw:
                sink.write(OPENING)
            with listening(sources, sink):
                sink.ended.wait(seconds)
            sink.stop_writing()
        if sink.failure:
            raise sink.failure
    return sink.lines
