"""What all feeds share: an area's tap on a connection, and reconnecting with back-off."""

import logging
import threading
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from time import monotonic
from typing import Final, Protocol

from msgspec import Struct

from describer.messages.inputs import FeedLost, FeedRestored, Indication, Input, Scan
from stepping_tables.area import Area
from stepping_tables.names import key_of
from stepping_tables.settings.feeds import Feed

MAX_STRANGERS: Final = 5000

_FIRST_RETRY_SECONDS: Final = 0.5
_LONGEST_RETRY_SECONDS: Final = 30
_log = logging.getLogger(__name__)


class Heard(Struct, gc=False):
    area: Area
    given: Input
    # When it happened, if the feed keeps the area's time; and how fast that time is running.
    time: datetime | None = None
    rate: float = 1


class Sink(Protocol):
    """Its methods are called on the sources' threads."""

    def hear(self, heard: Sequence[Heard], once: Sequence[tuple[Area, str]] = ()) -> None:
        """Raises OSError if they cannot be taken. With `once`, waits until all are stored."""

    def has_heard(self, once: tuple[Area, str]) -> bool: ...

    def hear_raw(self, frame: str) -> None:
        """A Network Rail frame, as it came."""

    def hear_timetable(self, message: str) -> None: ...

    def berths(self, area: Area) -> dict[str, str]: ...


class Tap:
    def __init__(self, area: Area, feed: Feed) -> None:
        self.area, self.feed = area, feed
        self.trouble: str | None = "connecting"
        self.counts: Counter[str] = Counter()
        self.strangers: Counter[str] = Counter()
        self._reported: set[str] = set()

    def scan(self, indications: Iterable[Indication], *, refresh: bool = False) -> Scan:
        known = []
        for each in indications:
            if (key := key_of(each.kind, each.name)) in self.area.inputs:
                known.append(each)
                self._reported.add(key)
            else:
                self.count_stranger(key)
        return Scan(known, refresh)

    def count_stranger(self, name: str) -> None:
        self.counts["not named"] += 1
        if name in self.strangers or len(self.strangers) < MAX_STRANGERS:
            self.strangers[name] += 1

    @property
    def _inputs(self) -> list[str] | None:
        return None if len(self.area.settings.feeds) == 1 else sorted(self._reported)

    def lose(self, reason: str, sink: Sink) -> None:
        if self.trouble in (None, "connecting"):
            sink.hear([Heard(self.area, FeedLost(self.feed.name, reason, self._inputs))])
        self.trouble = reason

    def restore(self, sink: Sink, *, missed: bool = True) -> None:
        """Call once the state of its inputs has been learnt."""
        if self.trouble:
            sink.hear([Heard(self.area, FeedRestored(self.feed.name, missed, self._inputs))])
            self.trouble = None


class Source(ABC):
    def __init__(self, taps: list[Tap], sink: Sink) -> None:
        self.taps, self.sink, self.feed = taps, sink, taps[0].feed
        self.stopping = threading.Event()
        self.due_back = monotonic()  # in `goes_on`, for the watchdog
        self.behind_seconds = 0.0

    def goes_on(self, after_seconds: float = 0) -> bool:
        self.due_back = monotonic() + after_seconds
        return not self.stopping.wait(max(after_seconds, 0))

    @abstractmethod
    def listen(self) -> None:
        """Connects, and works while it `goes_on`. Raises if the connection fails."""

    def run(self) -> None:
        wait = _FIRST_RETRY_SECONDS
        while not self.stopping.is_set():
            began = monotonic()
            try:
                self.listen()
            except Exception as error:  # each library has failures of its own
                if self.stopping.is_set():
                    return
                self._report(error)
                worked = monotonic() - began > _LONGEST_RETRY_SECONDS
                wait = _FIRST_RETRY_SECONDS if worked else wait
                self.goes_on(wait)
                wait = min(wait * 2, _LONGEST_RETRY_SECONDS)

    def _report(self, error: Exception) -> None:
        where = self.feed.line.port if self.feed.line else self.feed.broker
        reason = f"{where}: {getattr(error, 'strerror', None) or error}"
        if not isinstance(error, OSError | ValueError):
            _log.debug("the %s feed failed", self.feed.name, exc_info=error)
        for tap in self.taps:
            try:
                tap.lose(reason, self.sink)
            except OSError:
                tap.trouble = "connecting"  # the service has said so itself; tell it next time
