"""Plays a past period of one area, on a state of its own."""

import asyncio
import re
from collections import deque
from datetime import datetime, timedelta
from typing import Final, Protocol
from zoneinfo import ZoneInfo

from describer.messages.api_responses import HistoryPage, LogLine
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan, Change
from stepping_tables.files.times import parse_moment
from tui.model.area_view import AreaView

SPEEDS: Final = (0.5, 1, 2, 5, 10, 30, 60, 300)  # times as fast as life

_MINUTES: Final = re.compile(r"\s*(?P<sign>[+-]?)(?P<minutes>\d{1,6})\s*")


class HistorySource(Protocol):
    """Where the past is read from: a service's client, or the journal of a recording."""

    def page(
        self, area: str, at: datetime | None = None, seq: int | None = None
    ) -> HistoryPage: ...

    def log(self, area: str, search: str, limit: int) -> list[LogLine]: ...


class ReplayPlayer:
    """Moves a view of an area through its history, which it fetches a page at a time."""

    def __init__(self, history: HistorySource, plan: AreaPlan, time: datetime) -> None:
        self.view = AreaView(plan, AreaState())
        self.time = time
        self.speed: float = 1
        self.paused = False
        self.at_end = False
        self._history = history
        self._seq = 0  # of the last journal entry that has been applied
        self._ahead: deque[Change] = deque()  # fetched, and not yet applied
        self._lock = asyncio.Lock()

    def change_speed(self, by: int) -> None:
        """Goes `by` steps up the list of speeds, stopping at either end."""
        self.speed = SPEEDS[max(0, min(SPEEDS.index(self.speed) + by, len(SPEEDS) - 1))]

    def parse_destination(self, text: str) -> datetime:
        """Reads where to go: minutes back, `+` and minutes on, a time of day, or a date and time.

        Raises ValueError if it is none of these.
        """
        if match := _MINUTES.fullmatch(text):
            jump = timedelta(minutes=int(match["minutes"]))
            return self.time + (jump if match["sign"] == "+" else -jump)
        zone = ZoneInfo(self.view.plan.timezone)
        return parse_moment(text, zone, today=self.view.local(self.time).date(), near=self.time)

    async def seek(self, time: datetime) -> None:
        """Goes to a time, or to the nearer end of the record if the time is outside it."""
        async with self._lock:
            page = await self._load(at=time)
            self.time = time
            if page.time is None and self._ahead:
                self._take_next()  # nothing was recorded so early
            elif page.time and not self._ahead:
                self.time = page.time  # nor so late

    async def step(self, by: int) -> None:
        """Goes to the next change, or to the one before if `by` is negative, and pauses there."""
        async with self._lock:
            self.paused = True
            if by < 0:
                page = await self._load(seq=max(self._seq - 1, 1))
                self.time = page.time or self.time
            elif await self._has_more():
                self._take_next()

    async def play(self, seconds: float) -> None:
        """Plays on for some seconds of real time, unless paused. It pauses at the end."""
        async with self._lock:
            if self.paused:
                return
            until = self.time + timedelta(seconds=seconds * self.speed)
            while await self._has_more():
                if self._ahead[0].time > until:
                    self.time = until
                    return
                self._take_next()
            self.paused = True

    async def _has_more(self) -> bool:
        """True if there is another change to apply. It fetches the next page if need be."""
        if not self._ahead:
            await self._load(seq=self._seq)
        return not self.at_end

    def _take_next(self) -> None:
        change = self._ahead.popleft()
        for record in change.records:
            self.view.state.apply(record)
        self._seq, self.time = change.seq, change.time

    async def _load(self, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        """Replaces the state with that at a time, or that after a journal entry."""
        page = await asyncio.to_thread(self._history.page, self.view.plan.id, at, seq)
        self.view.state = page.state
        self._seq = page.seq
        self._ahead = deque(page.changes)
        self.at_end = not page.changes
        return page
