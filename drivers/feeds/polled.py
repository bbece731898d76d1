"""The loop that asks input modules for their contacts in turn, for Modbus and C/MRI."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from time import monotonic
from typing import Final, TypeVar

from drivers.feeds.contacts import Contacts
from drivers.feeds.sources import Source
from stepping_tables.settings.feeds.contacts import PolledFeed

_MISSES_BEFORE_LOST: Final = 3
_LOST_MODULE_RETRY_SECONDS: Final = 2
# A reading this late, as when the service has stood still, shows a state and not a change.
_LONGEST_PAUSE_SECONDS: Final = 10

PolledFeedT = TypeVar("PolledFeedT", bound=PolledFeed)
# Asks one module for its bytes. It raises NoAnswerError if that module does not give them.
Poll = Callable[[Contacts[PolledFeedT]], bytes]


class NoAnswerError(Exception):
    """One module gave no usable answer. The line, and the other modules on it, may be sound."""


class PolledSource(Source[PolledFeedT]):
    """A line with one or more modules on it, each of which is polled at its own interval."""

    @abstractmethod
    def connected(self) -> AbstractContextManager[Poll[PolledFeedT]]:
        """Opens the line, and gives the function that polls a module on it."""

    def listen(self) -> None:
        modules = [Contacts(tap) for tap in self.taps]
        misses = dict.fromkeys(modules, 0)
        due_at = dict.fromkeys(modules, 0.0)
        with self.connected() as poll:
            read_at = dict.fromkeys(modules, monotonic())
            while self.keep_running(min(due_at.values()) - monotonic()):
                for module in [module for module in modules if due_at[module] <= monotonic()]:
                    tap = module.tap
                    due_at[module] = monotonic() + tap.feed.scan_seconds
                    try:
                        data = poll(module)
                    except NoAnswerError as error:
                        tap.counts["unanswered"] += 1
                        misses[module] += 1
                        if misses[module] >= _MISSES_BEFORE_LOST:
                            module.forget()
                            tap.lose(str(error), self.sink)
                            # Waiting on a dead module would slow the scan of the others.
                            due_at[module] = monotonic() + _LOST_MODULE_RETRY_SECONDS
                        continue
                    if (
                        monotonic() - read_at[module]
                        > tap.feed.scan_seconds + _LONGEST_PAUSE_SECONDS
                    ):
                        module.forget()
                        tap.lose("it went unread for too long", self.sink)
                    read_at[module] = monotonic()
                    misses[module] = 0
                    tap.counts["messages"] += 1
                    module.take(0, data, monotonic(), self.sink)
                    tap.restore(self.sink)
