"""Notices a stalled engine or driver, a feed that is behind, and a clock that has jumped."""

import asyncio
import logging
import os
import socket
from collections.abc import Mapping
from contextlib import suppress
from time import monotonic
from typing import Final

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.service.failover import AreaSupervisor
from describer.service.service import Service
from describer.service.steady_clock import SteadyClock

ENGINE_STALL_SECONDS: Final = 3
DRIVER_STALL_SECONDS: Final = 30
FEED_BEHIND_SECONDS: Final = 5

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

    def __init__(self, service: Service, supervisor: AreaSupervisor) -> None:
        self._service, self._supervisor = service, supervisor

    async def run(self) -> None:
        while True:
            tell_systemd("WATCHDOG=1")
            before = monotonic()
            await asyncio.sleep(_LOOK_SECONDS)
            if (late := monotonic() - before - _LOOK_SECONDS) > ENGINE_STALL_SECONDS:
                self._tell_all(
                    AlarmKind.ENGINE_STALLED, f"The describer stood still for {late:.0f} s"
                )
            elif not self._service.trouble:
                self._look_at_drivers()
            self._look_at_clock()

    def _look_at_drivers(self) -> None:
        stalled, behind = {}, {}
        for source in self._supervisor.sources:
            for tap in source.taps:
                area, feed = tap.area.id, tap.feed.name
                if monotonic() - source.due_back > DRIVER_STALL_SECONDS:
                    stalled[area, f"feed {feed}"] = f"The feed {feed} has stopped working"
                if source.behind_seconds > FEED_BEHIND_SECONDS and not tap.trouble:
                    behind[area, feed] = (
                        f"The {feed} feed is coming faster than it can be stored: the panel is "
                        "behind the railway, and the broker may drop messages"
                    )
        for area, name, task in self._supervisor.outputs:
            if task.done():
                stalled[area, f"output {name}"] = f"The output {name} has stopped working"
        self._keep_raised(AlarmKind.DRIVER_STALLED, stalled, "it is working")
        self._keep_raised(AlarmKind.FEED_BEHIND, behind, "it is no longer behind")

    def _keep_raised(
        self, kind: AlarmKind, wanted: Mapping[tuple[str, str], str], cure: str
    ) -> None:
        """`wanted` has the message for each area and subject; any other such alarm is cleared."""
        raised = {
            (area, alarm.subject)
            for area, served in self._service.areas.items()
            for alarm in served.engine.memory.state.alarms.values()
            if alarm.alarm == kind
        }
        for area, subject in raised - wanted.keys():
            self._service.tell(area, AlarmEnds(kind, subject, cure))
        starting = {each: message for each, message in wanted.items() if each not in raised}
        for (area, subject), message in starting.items():
            self._service.tell(area, AlarmStarts(kind, subject, message))
        for message in set(starting.values()):
            _log.error("%s", message)

    def _look_at_clock(self) -> None:
        if isinstance(clock := self._service.clock, SteadyClock):
            busy = any(served.engine.next_tick for served in self._service.areas.values())
            if jump := clock.adjust(timers_running=busy):
                seconds = jump.total_seconds()
                self._tell_all(
                    AlarmKind.CLOCK_JUMPED, f"The computer's clock jumped by {seconds:+.0f} s"
                )

    def _tell_all(self, alarm: AlarmKind, message: str) -> None:
        _log.warning("%s", message)
        for area in list(self._service.areas):
            self._service.tell(area, AlarmStarts(alarm, area, message))
