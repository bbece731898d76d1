"""Which feed owns each input, and what happens when a feed is lost and when it comes back."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.memory import Memory
from describer.engine.tracking.tracker import Tracker
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import FeedLost, FeedRestored, Indication, Scan
from describer.messages.records import GapBegan, Supplied
from stepping_tables.area import Area
from stepping_tables.names import UNKNOWN, key_of, split_key
from stepping_tables.settings.feeds.base import HttpFeed

# A feed is taken to have been dead for up to this long before that is noticed.
UNNOTICED: Final = timedelta(seconds=60)

# The owner of what is posted to an area that has no http feed. No feed can have this name.
UNWATCHED: Final = " posted"

_LONG_AGO: Final = datetime(1970, 1, 1, tzinfo=UTC)  # for inputs that have never changed


def posting_feeds(area: Area) -> dict[str, float | None]:
    """The owners of what is posted to an area, each with the silence that it is allowed."""
    watched = {f.name: f.silence_seconds for f in area.settings.feeds if isinstance(f, HttpFeed)}
    return {**watched} or {UNWATCHED: None}


def owned_by(feed: str, keys: Iterable[str], area: Area, memory: Memory) -> list[str]:
    """Those of these inputs that are a feed's. One with no owner here could be any feed's."""
    others = {*posting_feeds(area), *(other.name for other in area.settings.feeds)} - {feed}
    return [key for key in keys if memory.owners.get(key) not in others]


class FeedGaps:
    """Alarms while a feed is lost, and then has the tracker look for the trains."""

    def __init__(self, context: EngineContext, alarms: Alarms, tracker: Tracker | None) -> None:
        self._context = context
        self._state = context.state
        self._alarms = alarms
        self._tracker = tracker

    def note_owner(self, feed: str, indications: Iterable[Indication]) -> None:
        """Gives a feed the inputs that it has just reported."""
        context = self._context
        owners, inputs = context.memory.owners, context.area.inputs
        keys = {key_of(indication.kind, indication.name) for indication in indications}
        if new := sorted(key for key in keys if owners.get(key) != feed and key in inputs):
            context.write(Supplied(context.now, context.area_id, feed, tuple(new)))

    def as_scan(self, loss: FeedLost) -> Scan:
        """The scan that makes a lost feed's inputs unknown."""
        keys = self._concerned(loss, self._state.inputs)
        return Scan([Indication(*split_key(key), UNKNOWN) for key in keys])

    def lost(self, loss: FeedLost) -> None:
        """Notes how long the feed may have been dead. Call it once its inputs are unknown."""
        context = self._context
        traces = [t for t in context.memory.sightings.traces.values() if t.lost == context.now]
        if traces:
            since = max(max(trace.began, trace.ended) for trace in traces)
            # With no reason the service is starting, and may have been stopped ever since.
            if loss.reason:
                since = max(since, context.now - UNNOTICED)
            context.write(GapBegan(context.now, context.area_id, max(since, _LONG_AGO)))
        if loss.reason:
            message = f"The {loss.feed} feed is lost: {loss.reason}"
            self._alarms.raise_alarm(AlarmKind.FEED_LOST, loss.feed, None, message)

    def restored(self, news: FeedRestored) -> None:
        area = self._context.area
        self._alarms.clear(AlarmKind.FEED_LOST, news.feed, "the feed is back")
        if not news.missed:
            return
        if self._tracker:
            self._tracker.feed_restored(self._concerned(news, sorted(area.inputs)))
        elif self._state.berths:
            message = "Steps were missed while the feed was lost, so any berth may be out of date"
            self._alarms.raise_alarm(AlarmKind.MAY_HAVE_MOVED, area.id, None, message)

    def _concerned(self, news: FeedLost | FeedRestored, keys: Iterable[str]) -> list[str]:
        if news.inputs is not None:
            return news.inputs
        return owned_by(news.feed, keys, self._context.area, self._context.memory)
