"""An event loop in which waiting takes no time, and threads take turns."""

import asyncio
import selectors
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from random import Random
from typing import Any, Final, TypeVar, TypeVarTuple
from unittest.mock import patch

START: Final = datetime(2026, 3, 2, 8, tzinfo=UTC)

_LONGEST_THREAD_SECONDS: Final = 0.02

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")


class _SkippingSelector(selectors.SelectSelector):
    """Moves the time on, where a real one would sleep."""

    now = 1.0

    def select(self, timeout: float | None = None) -> list[Any]:
        if timeout is None:
            raise RuntimeError("every task is waiting for another")
        self.now += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    """Work that is meant for a thread is done on the loop, a random moment later."""

    def __init__(self, random: Random) -> None:
        self._skipping = _SkippingSelector()
        self._random = random
        super().__init__(self._skipping)

    def time(self) -> float:
        return self._skipping.now

    def wall_clock(self) -> datetime:
        return START + timedelta(milliseconds=int(self.time() * 1000))

    def run_in_executor(
        self, executor: object, func: Callable[[*Arguments], Result], *args: *Arguments
    ) -> asyncio.Future[Result]:
        async def work() -> Result:
            await asyncio.sleep(self._random.uniform(0, _LONGEST_THREAD_SECONDS))
            result = func(*args)
            await asyncio.sleep(self._random.uniform(0, _LONGEST_THREAD_SECONDS))
            return result

        return self.create_task(work())

    @contextmanager
    def as_monotonic_clock(self) -> Iterator[None]:
        """Has the service's modules read this loop's time."""
        with ExitStack() as patches:
            for name, module in list(sys.modules.items()):
                if name.startswith("describer.service.") and hasattr(module, "monotonic"):
                    patches.enter_context(patch.object(module, "monotonic", self.time))
            yield
