"""Notices when a program that posts an area's indications has gone quiet."""

import asyncio
from collections.abc import Callable
from typing import Final

from describer.messages.inputs import FeedLost, FeedRestored, Input

FEED_NAME: Final = "http"


class PushedFeed:
    def __init__(self, silence_seconds: float, take: Callable[[Input], None]) -> None:
        self._silence_seconds = silence_seconds
        self._take = take
        self._timer: asyncio.TimerHandle | None = None
        # At the start the journal may hold an alarm from before; clearing none is harmless.
        self._may_be_lost = True
        self._listen()

    def heard(self) -> None:
        if self._may_be_lost:
            self._may_be_lost = False
            self._take(FeedRestored(FEED_NAME))
        self._listen()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _listen(self) -> None:
        self.stop()
        self._timer = asyncio.get_running_loop().call_later(self._silence_seconds, self._lose)

    def _lose(self) -> None:
        self._may_be_lost = True
        self._take(FeedLost(FEED_NAME, f"nothing heard for {self._silence_seconds:g} s"))
