"""Keeps the console's views of the areas up to date from the service's stream."""

import asyncio
from collections.abc import AsyncIterator, Callable
from datetime import UTC, datetime, timedelta
from time import monotonic
from typing import Final

from describer.client.stream import Lost
from describer.messages.records import Indicated, Record
from describer.messages.stream import Change, Snapshot, StreamMessage
from stepping_tables.names import key_of
from tui.model.area_view import AreaView

# An indication that lasted this long is put on the screen for at least `_SEEN_SECONDS`, even if
# the news of its start and of its end arrive together.
_NOTICEABLE: Final = timedelta(seconds=0.2)
_SEEN_SECONDS: Final = 0.1


class LiveAreas:
    def __init__(self) -> None:
        self.views: dict[str, AreaView] = {}
        self._lost = "connecting"
        self._current: set[str] = set()
        self._skew = timedelta()
        self._clocks: dict[str, tuple[datetime, float]] = {}
        self._clocks_at = 0.0
        self._shown_at: dict[tuple[str, str], float] = {}

    def now(self, area: str | None) -> datetime:
        """By the clock that is in the area's records: the service's, or its feed's."""
        if clock := self._clocks.get(area or ""):
            return clock[0] + timedelta(seconds=(monotonic() - self._clocks_at) * clock[1])
        return datetime.now(UTC) + self._skew

    def trouble(self, area: str | None) -> str | None:
        """Why what is known of the area may be out of date."""
        return None if area in self._current else self._lost

    async def follow(
        self,
        stream: AsyncIterator[StreamMessage | Lost],
        watched: Callable[[], str | None],
        changed: Callable[[str | None, list[Record] | None], None],
    ) -> None:
        """`changed` is given the area, and its new records or None if all may have changed."""
        async for message in stream:
            if isinstance(message, Lost):
                self._lost = message.reason
                self._current -= message.areas
                changed(None, None)
            elif isinstance(message, Change):
                if message.area == watched():
                    await self._let_be_seen(message)
                for record in message.records:
                    self.views[message.area].state.apply(record)
                changed(message.area, message.records)
            else:
                self._skew = message.time - datetime.now(UTC)
                if not isinstance(message, Snapshot):
                    self._clocks, self._clocks_at = message.clocks, monotonic()
                else:
                    self.views[message.area] = AreaView(message.plan, message.state)
                    self._current.add(message.area)
                    self._lost = "the service does not run this area"
                    changed(message.area, None)

    async def _let_be_seen(self, change: Change) -> None:
        inputs = self.views[change.area].state.inputs
        keys = [key_of(r.kind, r.name) for r in change.records if isinstance(r, Indicated)]
        shown = [
            self._shown_at.get((change.area, key), 0)
            for key in keys
            if key in inputs and change.time - inputs[key].since >= _NOTICEABLE
        ]
        if (wait := max(shown, default=0) + _SEEN_SECONDS - monotonic()) > 0:
            await asyncio.sleep(wait)
        self._shown_at.update({(change.area, key): monotonic() for key in keys})
