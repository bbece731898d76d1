"""Notices a stalled engine or driver, a feed that is behind or unheard, and a clock that jumps."""

import asyncio
import logging
import os
import socket
from collections import defaultdict
from contextlib import suppress
from time import monotonic
from typing import Final, NamedTuple

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.service.service import Service
from describer.service.steady_clock import SteadyClock
from describer.service.unheard_feeds import unheard_feeds
from describer.service.wiring import Wiring

ENGINE_STALL_SECONDS: Final = 3
DRIVER_STALL_SECONDS: Final = 30
FEED_BEHIND_SECONDS: Final = 5

_LOOK_SECONDS: Final = 0.5
# The alarms that stand for as long as a driver's fault does, and the reason given when each clears.
_CLEARED_BECAUSE: Final = {
    AlarmKind.DRIVER_STALLED: "it is working",
    AlarmKind.FEED_BEHIND: "it is no longer behind",
    AlarmKind.NOTHING_HEARD: "it has been heard, or is no longer connected",
}
_log = logging.getLogger(__name__)


def notify_systemd(news: str) -> None:
    """Sends a notification such as `READY=1` to systemd, if systemd is listening for them."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        if address.startswith("@"):  # a socket in Linux's abstract namespace
            address = "\0" + address[1:]
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.setblocking(False)
            sender.sendto(news.encode(), address)


class _DriverFault(NamedTuple):
    """What one alarm about a feed or an output is for."""

    kind: AlarmKind
    area: str
    subject: str


class Watchdog:
    """Looks at the service twice a second, and raises an alarm for whatever has stopped keeping up.

    It runs on the engines' loop, so it can report their stall only afterwards. Meanwhile consoles
    miss their heartbeats, leases lapse, and systemd hears nothing.
    """

    def __init__(self, service: Service, wiring: Wiring) -> None:
        self._service = service
        self._wiring = wiring

    async def run(self) -> None:
        while True:
            notify_systemd("WATCHDOG=1")
            before = monotonic()
            await asyncio.sleep(_LOOK_SECONDS)
            self.look(late_seconds=monotonic() - before - _LOOK_SECONDS)

    def look(self, late_seconds: float) -> None:
        """Makes one round of checks. `late_seconds` is how long the event loop kept it waiting."""
        if late_seconds > ENGINE_STALL_SECONDS:
            message = f"The describer stood still for {late_seconds:.0f} s"
            self._alarm_in_every_area(AlarmKind.ENGINE_STALLED, message)
        elif not self._service.outage:  # in a stall or an outage, drivers wait on the service
            self._look_at_drivers()
        self._look_at_clock()

    def _look_at_drivers(self) -> None:
        """Raises an alarm for each new fault in a feed or output, and clears any that is over."""
        faults = self._driver_faults()
        raised = {
            _DriverFault(AlarmKind(alarm.alarm), area, alarm.subject)
            for area, served in self._service.areas.items()
            for alarm in served.engine.memory.state.alarms.values()
            if alarm.alarm in _CLEARED_BECAUSE
        }
        for kind, reason in _CLEARED_BECAUSE.items():
            for fault in raised - faults.keys():
                if fault.kind is kind:
                    self._service.notify(fault.area, AlarmEnds(kind, fault.subject, reason))
            new = {
                f: message for f, message in faults.items() if f.kind is kind and f not in raised
            }
            self._raise_alarms(kind, new)

    def _driver_faults(self) -> dict[_DriverFault, str]:
        """The faults that the feeds and outputs have now, each with the message for its alarm."""
        faults = {}
        for source in self._wiring.sources:
            fed = [
                (tap, area) for tap in source.taps for area in self._service.fed_with(tap.area.id)
            ]
            for tap, area in fed:
                feed = tap.feed.name
                if monotonic() - source.due_back > DRIVER_STALL_SECONDS:
                    stalled = _DriverFault(AlarmKind.DRIVER_STALLED, area, f"feed {feed}")
                    faults[stalled] = f"The feed {feed} has stopped working"
                if source.behind_seconds > FEED_BEHIND_SECONDS and not tap.why_down:
                    faults[_DriverFault(AlarmKind.FEED_BEHIND, area, feed)] = (
                        f"The {feed} feed is coming faster than it can be stored: the panel is "
                        "behind the railway, and the broker may drop messages"
                    )
        for area, feed, warning, is_overdue in unheard_feeds(self._service, self._wiring.sources):
            if is_overdue:
                faults[_DriverFault(AlarmKind.NOTHING_HEARD, area, feed)] = warning()
        for area, name, task, _ in self._wiring.outputs:
            if task.done():
                stalled = _DriverFault(AlarmKind.DRIVER_STALLED, area, f"output {name}")
                faults[stalled] = f"The output {name} has stopped working"
        return faults

    def _raise_alarms(self, kind: AlarmKind, faults: dict[_DriverFault, str]) -> None:
        """Raises an alarm for each fault. A feed that several areas share is logged only once."""
        areas_by_message = defaultdict(list)
        for fault, message in faults.items():
            self._service.notify(fault.area, AlarmStarts(kind, fault.subject, message))
            areas_by_message[message].append(fault.area)
        for message, areas in areas_by_message.items():
            if kind is AlarmKind.DRIVER_STALLED:
                _log.error("%s: %s", ", ".join(areas), message)
            else:
                _log.log(
                    logging.ERROR if kind.severity == "alarm" else logging.WARNING, "%s", message
                )

    def _look_at_clock(self) -> None:
        if isinstance(clock := self._service.clock, SteadyClock):
            busy = any(served.engine.next_tick for served in self._service.areas.values())
            if jump := clock.adjust(timers_running=busy):
                message = f"The computer's clock jumped by {jump.total_seconds():+.0f} s"
                self._alarm_in_every_area(AlarmKind.CLOCK_JUMPED, message)

    def _alarm_in_every_area(self, kind: AlarmKind, message: str) -> None:
        _log.warning("%s", message)
        for area in list(self._service.areas):
            self._service.notify(area, AlarmStarts(kind, area, message))
