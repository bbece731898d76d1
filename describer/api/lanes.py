"""Runs the blocking work of requests on threads that the rest of the service never needs.

Each kind of work has a lane of its own, so a flood of one kind can hold up only that kind. A thread
uses one database connection at a time, so the lanes' widths also limit how many they can take.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Final, TypeVar

from litestar.exceptions import ServiceUnavailableException

# Less than a client waits for an answer, so that work is not begun for one that has given up.
LONGEST_WAIT_SECONDS: Final = 10
RETRY_SECONDS: Final = 2

_Result = TypeVar("_Result")


class BusyError(ServiceUnavailableException):
    """A request was not begun, and may be sent again shortly. HTTP answers 503."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"{reason}: try again in {RETRY_SECONDS} s", headers={"Retry-After": str(RETRY_SECONDS)}
        )


class Lane:
    """Does `at_once` pieces of work at a time, while up to `waiting` more wait their turn.

    Its threads are daemons, unlike an executor's, so one that is stuck does not keep the process
    from ending.
    """

    def __init__(self, name: str, *, at_once: int, waiting: int) -> None:
        self._name = name
        self._turns = asyncio.Semaphore(at_once)
        self._most_waiting = waiting
        self._waiting = 0

    async def run(self, work: Callable[[], _Result]) -> _Result:
        """Gives the result of `work`. Raises BusyError if it has no place or no turn in time."""
        await self._take_turn()
        loop = asyncio.get_running_loop()
        result: Future[_Result] = Future()
        result.set_running_or_notify_cancel()

        def on_thread() -> None:
            try:
                result.set_result(work())
            except BaseException as error:
                result.set_exception(error)
            # The turn lasts as long as the thread, even if the request has been given up.
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(self._turns.release)

        try:
            threading.Thread(target=on_thread, name=self._name, daemon=True).start()
        except RuntimeError:  # the system has no more threads
            self._turns.release()
            raise self._busy() from None
        return await asyncio.wrap_future(result)

    async def _take_turn(self) -> None:
        if self._turns.locked() and self._waiting >= self._most_waiting:
            raise self._busy()
        self._waiting += 1
        try:
            async with asyncio.timeout(LONGEST_WAIT_SECONDS):
                await self._turns.acquire()
        except TimeoutError:
            raise self._busy() from None
        finally:
            self._waiting -= 1

    def _busy(self) -> BusyError:
        return BusyError(f"the service is busy with other {self._name}")


class Readers:
    """The lanes of the requests that only read, and may be slow about it.

    They are narrow, as Python runs one thread at a time: more would finish no sooner, and would
    take more turns from the engines. A second thread lets a short request pass a long one.
    """

    def __init__(self) -> None:
        self.reports = Lane("reports", at_once=2, waiting=32)
        self.history = Lane("searches of history", at_once=2, waiting=32)
        self.timetable = Lane("searches of the timetable", at_once=1, waiting=200)
        self.pages = Lane("pages", at_once=1, waiting=1000)
