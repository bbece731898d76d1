"""What happens when a feed is lost, and when it comes back."""

from datetime import UTC, datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.tracking.tracker import Tracker
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import FeedLost, FeedRestored, Indication, Scan
from describer.messages.records import GapBegan
from stepping_tables.names import UNKNOWN, split_key

# A feed is taken to have been dead for up to this long before that is noticed.
UNNOTICED: Final = timedelta(seconds=60)

_LONG_AGO: Final = datetime(1970, 1, 1, tzinfo=UTC)  # for inputs that have never changed


class FeedGaps:
    """Alarms while a feed is lost, and then has the tracker look for the trains."""

    def __init__(self, context: EngineContext, alarms: Alarms, tracker: Tracker | None) -> None:
        self._context = context
        self._state = context.state
        self._alarms = alarms
        self._tracker = tracker

    def as_scan(self, loss: FeedLost) -> Scan:
        """The scan that makes a lost feed's inputs unknown."""
        keys = self._state.inputs if loss.inputs is None else loss.inputs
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
            self._tracker.feed_restored(sorted(area.inputs) if news.inputs is None else news.inputs)
        elif self._state.berths:
            message = "Steps were missed while the feed was lost, so any berth may be out of date"
            self._alarms.raise_alarm(AlarmKind.MAY_HAVE_MOVED, area.id, None, message)
