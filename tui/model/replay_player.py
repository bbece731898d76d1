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

SPEEDS: Final = (0.5, 1, 2, 5, 10, 30, 60, 300)


class HistorySource(Protocol):
    def page(
        self, area: str, at: datetime | None = None, seq: int | None = None
    ) -> HistoryPage: ...

    def log(self, area: str, search: str, limit: int) -> list[LogLine]: ...


class ReplayPlayer:
    def __init__(self, past: HistorySource, plan: AreaPlan, time: datetime) -> None:
        self.view = AreaView(plan, AreaState())
        self.time = time
        self.speed: float = 1
        self.paused = False
        self.at_end = False
        self._past = past
        self._seq = 0
        self._ahead: deque[Change] = deque()
        self._turn = asyncio.Lock()

    def change_speed(self, by: int) -> None:
        self.speed = SPEEDS[max(0, min(SPEEDS.index(self.speed) + by, len(SPEEDS) - 1))]

    def moment_meant(self, text: str) -> datetime:
        """Minutes back from here, a time of day, or a date and time. Raises ValueError."""
        if minutes := re.fullmatch(r"\s*([+-]?)(\d{1,6})\s*", text):
            return self.time + timedelta(minutes=int(minutes[2]) * (1 if minutes[1] == "+" else -1))
        zone = ZoneInfo(self.view.plan.timezone)
        return parse_moment(text, zone, today=self.view.local(self.time).date())

    async def seek(self, time: datetime) -> None:
        async with self._turn:
            page = await self._load(at=time)
            self.time = time
            if page.time is None and self._ahead:
                self._take_next()  # nothing was recorded so early
            elif page.time and not self._ahead:
                self.time = page.time

    async def step(self, by: int) -> None:
        """To the next change or the one before, and pauses there."""
        async with self._turn:
            self.paused = True
            if by < 0:
                self.time = (await self._load(seq=max(self._seq - 1, 1))).time or self.time
            elif await self._has_more():
                self._take_next()

    async def play(self, seconds: float) -> None:
        async with self._turn:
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
        if not self._ahead:
            await self._load(seq=self._seq)
        return not self.at_end

    def _take_next(self) -> None:
        change = self._ahead.popleft()
        for record in change.records:
            self.view.state.apply(record)
        self._seq, self.time = change.seq, change.time

    async def _load(self, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        page = await asyncio.to_thread(self._past.page, self.view.plan.id, at, seq)
        self.view.state, self._seq, self._ahead = page.state, page.seq, deque(page.changes)
        self.at_end = not page.changes
        return page
