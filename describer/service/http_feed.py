"""Notices when a program that posts an area's indications has gone quiet."""

import asyncio
from collections.abc import Callable

from describer.messages.inputs import FeedLost, FeedRestored, Input


class HttpFeedMonitor:
    """Applies `FeedLost` after a silence, and `FeedRestored` when scans are posted again."""

    def __init__(self, name: str, silence_seconds: float, apply: Callable[[Input], None]) -> None:
        self._name = name
        self._silence_seconds = silence_seconds
        self._apply = apply
        self._timer: asyncio.TimerHandle | None = None
        self._missed = False  # whether indications may have been missed
        # At the start the journal may hold an alarm from before; clearing none is harmless.
        self._may_be_lost = True
        self._restart_timer()

    def heard(self) -> None:
        """Notes that a scan was posted. Call it after the scan has been applied."""
        if self._may_be_lost:
            self._apply(FeedRestored(self._name, missed=self._missed))
            self._may_be_lost = self._missed = False
        self._restart_timer()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _restart_timer(self) -> None:
        self.stop()
        self._timer = asyncio.get_running_loop().call_later(self._silence_seconds, self._on_silence)

    def _on_silence(self) -> None:
        self._may_be_lost = self._missed = True
        self._apply(FeedLost(self._name, f"nothing heard for {self._silence_seconds:g} s"))
