"""What all feeds share: a connection that is remade when it fails, and each area's tap on it."""

import logging
import threading
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from time import monotonic
from typing import ClassVar, Final, Generic, Protocol

from msgspec import Struct
from typing_extensions import TypeVar

from describer.messages.inputs import FeedLost, FeedRestored, Indication, Input, Scan
from describer.messages.records import FrameHeard
from drivers.brokers.connecting import check_ready
from drivers.retries import Retries, reason_for
from stepping_tables.area import Area
from stepping_tables.files.text import printable
from stepping_tables.findings import some_of
from stepping_tables.names import key_of
from stepping_tables.settings.feeds.base import BrokerFeed, Feed

# How many different unnamed inputs are listed for each feed.
MAX_UNNAMED: Final = 5000

_CONNECTING: Final = "connecting"
_REFUSED_POLL_SECONDS: Final = 0.2
_log = logging.getLogger(__name__)

# The settings class of a source or a tap.
FeedT_co = TypeVar("FeedT_co", bound=Feed, default=Feed, covariant=True)


class Heard(Struct, gc=False):
    """One input from a feed, for one area."""

    area: Area
    given: Input
    # When it happened, if the feed keeps the area's time; and how fast that time is running.
    time: datetime | None = None
    rate: float = 1


class Sink(Protocol):
    """Takes what the sources hear. Its methods are called on the sources' threads."""

    def hear(self, heard: Sequence[Heard], frames: Sequence[FrameHeard] = ()) -> None:
        """Takes a batch of inputs together, or raises OSError if it cannot.

        `frames` are those of a broker that the inputs came from. If there are any, this waits
        until all is stored, and `has_heard` then knows them.
        """

    def has_heard(self, area: str, digest: str) -> bool:
        """Whether the frame with this digest has already been taken for this area."""

    def last_frame(self, area: str, feed: str) -> FrameHeard | None:
        """The latest frame that is stored of an area's feed."""

    def hear_raw(self, frame: str) -> None:
        """Takes a Network Rail frame as it came, before it is translated."""

    def hear_timetable(self, message: str) -> None:
        """Takes a VSTP schedule, or raises ValueError if the message is not one."""

    def berths(self, area: Area) -> dict[str, str]:
        """The description in each occupied berth of an area, for a feed that publishes them."""


class Tap(Generic[FeedT_co]):
    """One feed of one area, as it runs: whether it is up, and counts of what it has heard."""

    def __init__(self, area: Area, feed: FeedT_co) -> None:
        self.area = area
        self.feed = feed
        # Why the feed is down, or None while it is up.
        self.why_down: str | None = _CONNECTING
        # What `describer status` shows: "messages", "malformed" and so on.
        self.counts: Counter[str] = Counter()
        # How often each input that the area does not name has been heard.
        self.unnamed: Counter[str] = Counter()
        # For a probe, which is called with each of those and its state.
        self.on_unnamed: Callable[[str, str], None] | None = None
        # Whether anything that the area names has been heard since the feed was last lost.
        # `scan` sets it for indications, and a source sets it for another describer's moves.
        self.has_heard_named = False
        self._up_since = 0.0

    @property
    def unheard_since(self) -> float | None:
        """When the feed came up, by `monotonic`, if it has heard nothing that the area names."""
        return None if self.why_down or self.has_heard_named else self._up_since

    def scan(self, indications: Iterable[Indication], *, refresh: bool = False) -> Scan:
        """Makes a scan of the indications that the area names, and counts the others."""
        known = []
        for indication in indications:
            key = key_of(indication.kind, indication.name)
            if key in self.area.inputs:
                known.append(indication)
            else:
                self.count_unnamed(key, indication.state)
        if known:
            self.has_heard_named = True
        return Scan(known, refresh, self.feed.name)

    def count_unnamed(self, name: str, state: str) -> None:
        """Notes an input that the area does not name. `state` is for a person to read."""
        self.counts["not named"] += 1
        if self.on_unnamed:
            self.on_unnamed(name, state)
        if name in self.unnamed or len(self.unnamed) < MAX_UNNAMED:
            self.unnamed[name] += 1

    def lose(self, reason: str, sink: Sink) -> None:
        """Marks the feed as down. The sink is told once, however often it fails thereafter."""
        if self.why_down in (None, _CONNECTING):
            sink.hear([Heard(self.area, FeedLost(self.feed.name, reason))])
        self.why_down = reason
        self.has_heard_named = False

    def restore(self, sink: Sink, *, missed: bool = True) -> None:
        """Marks the feed as up, and tells the sink if it was not.

        Call it once the state of the inputs has been learnt. `missed` says that trains may have
        moved unseen.
        """
        if self.why_down:
            sink.hear([Heard(self.area, FeedRestored(self.feed.name, missed))])
            self._up_since = monotonic()
            self.why_down = None


def nothing_heard(feed: str, unnamed: Iterable[str], likely_cause: str) -> str:
    """The warning for a feed that is up, but has heard nothing that its area names."""
    names = list(unnamed)  # at one go, for the feed's thread may be adding to them
    sent = f" It has sent {some_of(names)}." if names else ""
    warning = f"The {feed} feed is connected, but has sent nothing that the area names."
    return printable(f"{warning}{sent} {likely_cause}")


class Source(ABC, Generic[FeedT_co]):
    """One connection, and the taps that it serves. Each type of feed has a subclass."""

    # How long a feed may be up with nothing named heard, before that is an alarm.
    patience_seconds: ClassVar[float] = 10

    def __init__(self, taps: Sequence[Tap[FeedT_co]], sink: Sink) -> None:
        self.taps = taps
        self.sink = sink
        # The taps agree about the connection, so the first one's settings say how to make it.
        self.feed = taps[0].feed
        self.stopping = threading.Event()
        self.retries = Retries()
        # For the watchdog: when `keep_running` should next return, and how far behind we are.
        self.due_back = monotonic()
        self.behind_seconds = 0.0

    @staticmethod
    def check(feed: Feed) -> None:
        """Raises ValueError if the feed lacks a library or a password, which no retry can mend."""
        if isinstance(feed, BrokerFeed):
            check_ready(feed.broker)

    @abstractmethod
    def listen(self) -> None:
        """Connects, and passes on what is heard for as long as `keep_running` is true.

        It raises if the connection fails, and is then called again.
        """

    @abstractmethod
    def likely_cause(self, tap: Tap) -> str:
        """Why a feed that is up has probably heard nothing that its area names, in a sentence.

        It is called from another thread, so it only reads.
        """

    def unheard_warning(self, tap: Tap) -> str:
        return nothing_heard(tap.feed.name, tap.unnamed, self.likely_cause(tap))

    def keep_running(self, after_seconds: float = 0) -> bool:
        """Waits, and says whether to go on. Calling it shows the watchdog that we are alive."""
        self.due_back = monotonic() + after_seconds
        return not self.stopping.wait(max(after_seconds, 0))

    def run(self) -> None:
        """Listens until stopped, and tries again after each failure as `retries` allows."""
        login_seconds = self.feed.broker.login_seconds if isinstance(self.feed, BrokerFeed) else 0
        while not self.stopping.is_set():
            began = monotonic()
            self.due_back = began + login_seconds
            try:
                self.listen()
            except Exception as error:  # each library has failures of its own
                if self.stopping.is_set():
                    return
                if not isinstance(error, OSError | ValueError):
                    _log.debug("the %s feed failed", self.feed.name, exc_info=error)
                reason = f"{self.feed.address}: {reason_for(error)}"
                wait_seconds = self.retries.failed(error, monotonic() - began)
                if self.retries.is_refused:
                    self._stay_down(reason)
                else:
                    self._lose_taps(reason)
                    self.keep_running(wait_seconds)

    def _stay_down(self, reason: str) -> None:
        """Waits until a refused login may be tried again. Its alarm replaces any other."""
        self._start_afresh()
        self._lose_taps(reason)
        while self.keep_running(_REFUSED_POLL_SECONDS) and self.retries.is_refused:
            self._lose_taps(reason)  # in case the sink could not take it before
        self._start_afresh()

    def _start_afresh(self) -> None:
        """Has the sink told of the next failure, even if the feed is already down."""
        for tap in self.taps:
            tap.why_down = _CONNECTING

    def _lose_taps(self, reason: str) -> None:
        for tap in self.taps:
            try:
                tap.lose(reason, self.sink)
            except OSError:
                # The sink has raised its own alarm. It is told of this loss at the next failure.
                tap.why_down = _CONNECTING
