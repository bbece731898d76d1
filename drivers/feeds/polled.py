"""The loop that asks input modules for their contacts in turn, for Modbus and C/MRI."""

from abc import abstractmethod
from contextlib import AbstractContextManager
from dataclasses import dataclass
from time import monotonic
from typing import Final, Generic, Protocol, TypeVar

from drivers.feeds.contacts import Contacts, ContactSource
from stepping_tables.settings.feeds.contacts import PolledFeed

_MISSES_BEFORE_LOST: Final = 3
_LOST_MODULE_RETRY_SECONDS: Final = 2
# After a wait for a lost module, working ones have the line for this many times as long.
_SHARE_OF_WORKING_MODULES: Final = 3
# A reading this late, as when the service has stood still, shows a state and not a change.
_LONGEST_PAUSE_SECONDS: Final = 10

PolledFeedT = TypeVar("PolledFeedT", bound=PolledFeed)


class NoAnswerError(Exception):
    """One module gave no usable answer. The line, and the other modules on it, may be sound."""


class NotReadyError(Exception):
    """A module cannot be polled for some seconds yet. That is no fault, and the line is free."""

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self.seconds = seconds


class Line(Protocol[PolledFeedT]):
    """An open port or connection, with one or more modules on it."""

    def poll(self, module: Contacts[PolledFeedT]) -> bytes:
        """Asks a module for its bytes. It may raise NoAnswerError or NotReadyError."""

    def longest_poll_seconds(self, module: Contacts[PolledFeedT]) -> float:
        """The most that `poll` can take, unless we ourselves are held up."""


@dataclass
class _Turn(Generic[PolledFeedT]):
    """One module's place in the scan."""

    module: Contacts[PolledFeedT]
    due_at: float = 0
    misses: int = 0  # in a row
    # When it was last read, moved on by the time that the line has since spent on polls.
    idle_since: float = 0

    @property
    def is_lost(self) -> bool:
        return self.misses >= _MISSES_BEFORE_LOST


class PolledSource(ContactSource[PolledFeedT]):
    """A line with one or more modules on it, each of which is polled at its own interval."""

    # No lost module is tried before this.
    _lost_wait_until = 0.0

    @abstractmethod
    def connected(self) -> AbstractContextManager[Line[PolledFeedT]]:
        """Opens the line, or raises OSError with the reason."""

    def listen(self) -> None:
        with self.connected() as line:
            turns = [_Turn(Contacts(tap), idle_since=monotonic()) for tap in self.taps]
            while True:
                if all(turn.is_lost for turn in turns):
                    self._lost_wait_until = 0  # there is nobody to make room for
                turn = min(turns, key=lambda each: (self._starts_at(each), each.due_at))
                if not self.keep_running(max(self._starts_at(turn) - monotonic(), 0)):
                    return
                if (data := self._poll(line, turn, turns)) is not None:
                    self._take(turn, data)

    def _starts_at(self, turn: _Turn[PolledFeedT]) -> float:
        return max(turn.due_at, self._lost_wait_until) if turn.is_lost else turn.due_at

    def _poll(
        self, line: Line[PolledFeedT], turn: _Turn[PolledFeedT], turns: list[_Turn[PolledFeedT]]
    ) -> bytes | None:
        """Polls one module, and sets its next turn. None means that it gave no reading."""
        began, longest = monotonic(), line.longest_poll_seconds(turn.module)
        # A slow line's long poll is not a stall.
        self.due_back = began + longest
        turn.due_at = began + turn.module.tap.feed.scan_seconds
        data = None
        try:
            data = line.poll(turn.module)
        except NotReadyError as wait:
            turn.due_at = monotonic() + wait.seconds
        except NoAnswerError as error:
            self._miss(turn, str(error), min(monotonic() - began, longest))
        # Nor is it a gap, for this module or for those that waited.
        spent = min(monotonic() - began, longest)
        for each in turns:
            each.idle_since += spent
        return data

    def _miss(self, turn: _Turn[PolledFeedT], reason: str, wasted_seconds: float) -> None:
        turn.module.tap.counts["unanswered"] += 1
        turn.misses += 1
        if turn.is_lost:
            turn.module.forget()
            turn.module.tap.lose(reason, self.sink)
            # Waiting on dead modules would slow the scan of the others.
            turn.due_at = monotonic() + _LOST_MODULE_RETRY_SECONDS
            self._lost_wait_until = monotonic() + _SHARE_OF_WORKING_MODULES * wasted_seconds

    def _take(self, turn: _Turn[PolledFeedT], data: bytes) -> None:
        module, tap = turn.module, turn.module.tap
        is_late = monotonic() - turn.idle_since > tap.feed.scan_seconds + _LONGEST_PAUSE_SECONDS
        if is_late and not turn.is_lost:
            module.forget()
            tap.lose("it went unread for too long", self.sink)
        turn.idle_since = monotonic()
        turn.misses = 0
        tap.counts["messages"] += 1
        module.take(0, data, monotonic(), self.sink)
        tap.restore(self.sink)
