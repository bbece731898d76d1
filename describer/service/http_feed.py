"""Notices when a program that posts an area's indications has gone quiet."""

import asyncio
from collections.abc import Callable

from describer.messages.inputs import FeedLost, FeedRestored, Input


class HttpFeedMonitor:
    def __init__(self, name: str, silence_seconds: float, take: Callable[[Input], None]) -> None:
        self._silence_seconds = silence_seconds
        self._name, self._take, self._missed = name, take, False
        self._timer: asyncio.TimerHandle | None = None
        # At the start the journal may hold an alarm from before; clearing none is harmless.
        self._may_be_lost = True
        self._listen()

    def heard(self) -> None:
        """Call after the scan has been taken."""
        if self._may_be_lost:
            self._take(FeedRestored(self._name, missed=self._missed))
            self._may_be_lost = self._missed = False
        self._listen()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _listen(self) -> None:
        self.stop()
        self._timer = asyncio.get_running_loop().call_later(self._silence_seconds, self._lose)

    def _lose(self) -> None:
        self._may_be_lost = self._missed = True
        self._take(FeedLost(self._name, f"nothing heard for {self._silence_seconds:g} s"))
