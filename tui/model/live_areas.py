"""Keeps the console's views of the areas up to date from the service's stream."""

import asyncio
from collections.abc import AsyncIterator, Callable
from datetime import UTC, datetime, timedelta
from time import monotonic
from typing import Final

from describer.client.stream import StreamLost
from describer.messages.records import Indicated, Record
from describer.messages.stream import Change, Heartbeat, Snapshot, StreamMessage
from stepping_tables.names import key_of
from tui.model.area_view import AreaView

# An indication that lasted this long is put on the screen for at least `_SEEN_SECONDS`, even if
# the news of its start and of its end arrive together.
_NOTICEABLE: Final = timedelta(seconds=0.2)
_SEEN_SECONDS: Final = 0.1


class LiveAreas:
    """The console's copy of every area, and whether each copy is up to date."""

    def __init__(self) -> None:
        self.views: dict[str, AreaView] = {}
        self._invalid_reason = "connecting"
        self._up_to_date: set[str] = set()
        self._seqs: dict[str, int] = {}  # of the latest journal entry in each view
        self._skew = timedelta()  # how far the service's clock is ahead of this machine's
        # For each area that keeps a feed's time: that time and its speed, as of `_clocks_at`.
        self._clocks: dict[str, tuple[datetime, float]] = {}
        self._clocks_at = 0.0
        # When each input last changed on the screen, by area and key.
        self._shown_at: dict[tuple[str, str], float] = {}

    def now(self, area: str | None) -> datetime:
        """The time in an area, by the clock that its records use: the service's, or its feed's."""
        if area in self._clocks:
            time, speed = self._clocks[area]
            return time + timedelta(seconds=(monotonic() - self._clocks_at) * speed)
        return datetime.now(UTC) + self._skew

    def why_invalid(self, area: str | None) -> str | None:
        """Says why the copy of an area may be out of date. None if it is up to date."""
        return None if area in self._up_to_date else self._invalid_reason

    def is_behind(self, area: str, seq: int) -> bool:
        """True if the journal entry `seq` is still to come, on a stream that is working."""
        return area in self._up_to_date and self._seqs[area] < seq

    async def follow(
        self,
        stream: AsyncIterator[StreamMessage | StreamLost],
        shown_area: Callable[[], str | None],
        on_change: Callable[[str | None, list[Record] | None], None],
    ) -> None:
        """Applies the stream's messages for as long as it runs.

        `on_change` is given the area and its new records. The records are None after a snapshot,
        and both are None when the stream is lost.
        """
        async for message in stream:
            match message:
                case StreamLost():
                    self._invalid_reason = message.reason
                    self._up_to_date -= message.areas
                    on_change(None, None)
                case Snapshot():
                    self._skew = message.time - datetime.now(UTC)
                    self.views[message.area] = AreaView(message.plan, message.state)
                    self._seqs[message.area] = message.seq
                    self._up_to_date.add(message.area)
                    # The service is there, so this is why any other area has had no snapshot.
                    self._invalid_reason = "the service does not run this area"
                    on_change(message.area, None)
                case Change():
                    if message.area == shown_area():
                        await self._wait_until_seen(message)
                    for record in message.records:
                        self.views[message.area].state.apply(record)
                    self._seqs[message.area] = message.seq
                    on_change(message.area, message.records)
                case Heartbeat():
                    self._skew = message.time - datetime.now(UTC)
                    self._clocks = message.clocks
                    self._clocks_at = monotonic()

    async def _wait_until_seen(self, change: Change) -> None:
        """Holds a change back if it would end an indication before that could be seen."""
        inputs = self.views[change.area].state.inputs
        keys = [
            key_of(record.kind, record.name)
            for record in change.records
            if isinstance(record, Indicated)
        ]
        shown_at = [
            self._shown_at.get((change.area, key), 0)
            for key in keys
            if key in inputs and change.time - inputs[key].since >= _NOTICEABLE
        ]
        wait = max(shown_at, default=0) + _SEEN_SECONDS - monotonic()
        if wait > 0:
            await asyncio.sleep(wait)
        self._shown_at.update({(change.area, key): monotonic() for key in keys})
