"""Feeds a service from the simulated railway, in real time."""

import asyncio
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Final

from describer.app.service import Service, UnavailableError, wall_clock
from drivers.simulator.faults import Faults
from drivers.simulator.layout import Layout
from drivers.simulator.railway import Railway

# The railway is run from this long ago, so that trains are on the move and there is a past.
HEAD_START: Final = timedelta(minutes=25)
FAULTS: Final = Faults(bobbing=0.02, undescribed=0.05)


class Demonstration:
    def __init__(self, area: str, layout: Layout, seed: int) -> None:
        self._area = area
        self._catching_up: datetime | None = wall_clock() - HEAD_START
        self._railway = Railway(layout, self._catching_up, seed, FAULTS)

    def clock(self) -> datetime:
        return self._catching_up or wall_clock()

    async def catch_up(self, service: Service) -> None:
        stored = []
        for time, heard in self._railway.run_until(wall_clock()):
            self._catching_up = time
            stored += [service.submit(self._area, given, "simulator") for given in heard]
        self._catching_up = None
        await asyncio.gather(*stored)

    async def keep_up(self, service: Service) -> None:
        while True:
            await asyncio.sleep((self._railway.next_time - wall_clock()).total_seconds())
            for _, heard in self._railway.run_until(wall_clock()):
                for given in heard:
                    with suppress(UnavailableError):  # the console is saying so
                        await service.submit(self._area, given, "simulator")
