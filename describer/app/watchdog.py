"""Notices a stalled engine or driver, and a clock that has jumped."""

import asyncio
import logging
import os
import socket
from contextlib import suppress
from time import monotonic
from typing import Final

from describer.app.duties import Duties
from describer.app.service import Service
from describer.app.steady_clock import SteadyClock
from describer.messages.inputs import AlarmEnds, AlarmStarts, Input

ENGINE_STALL_SECONDS: Final = 3
DRIVER_STALL_SECONDS: Final = 30

_LOOK_SECONDS: Final = 0.5
_log = logging.getLogger(__name__)


def tell_systemd(news: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)
            line.sendto(news.encode(), "\0" + address[1:] if address[0] == "@" else address)


class Watchdog:
    """It runs on the engines' loop, so it tells of their stall only afterwards. Meanwhile consoles
    miss their heartbeats, leases lapse, and systemd hears nothing."""

    def __init__(self, service: Service, duties: Duties) -> None:
        self._service, self._duties = service, duties

    async def run(self) -> None:
        while True:
            tell_systemd("WATCHDOG=1")
            before = monotonic()
            await asyncio.sleep(_LOOK_SECONDS)
            if (late := monotonic() - before - _LOOK_SECONDS) > ENGINE_STALL_SECONDS:
                self._tell_all("engine-stalled", f"The describer stood still for {late:.0f} s")
            elif not self._service.trouble:
                self._look_at_drivers()
            self._look_at_clock()

    def _look_at_drivers(self) -> None:
        stalled = {
            (tap.area.id, f"feed {tap.feed.name}")
            for source in self._duties.sources
            if monotonic() - source.due_back > DRIVER_STALL_SECONDS
            for tap in source.taps
        }
        stalled |= {(a, f"output {name}") for a, name, task in self._duties.outputs if task.done()}
        raised = {
            (area, alarm.subject)
            for area, served in self._service.areas.items()
            for alarm in served.engine.memory.state.alarms.values()
            if alarm.alarm == "driver-stalled"
        }
        for area, driver in stalled ^ raised:
            news: Input = AlarmEnds("driver-stalled", driver, "it is working")
            if (area, driver) in stalled:
                news = AlarmStarts("driver-stalled", driver, f"The {driver} has stopped working")
                _log.error("%s: the %s has stopped working", area, driver)
            self._service.tell(area, news)

    def _look_at_clock(self) -> None:
        if isinstance(clock := self._service.clock, SteadyClock):
            busy = any(served.engine.next_tick for served in self._service.areas.values())
            if jump := clock.adjust(timers_running=busy):
                seconds = jump.total_seconds()
                self._tell_all("clock-jumped", f"The computer's clock jumped by {seconds:+.0f} s")

    def _tell_all(self, alarm: str, message: str) -> None:
        _log.warning("%s", message)
        for area in list(self._service.areas):
            self._service.tell(area, AlarmStarts(alarm, area, message))
