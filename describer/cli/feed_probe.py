"""Connects to an area's feeds with no service, for `describer probe`.

The sources' threads only queue what they hear. This thread shows it, through `probe_report`.
"""

import queue
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import inf
from time import monotonic
from typing import Final

from describer.cli.listening import Listener, checked_sources, listening, listening_only
from describer.cli.printing import print_stderr
from describer.cli.probe_report import ProbeReport
from describer.errors import UserError
from describer.messages.records import FrameHeard
from drivers.feeds.sources import Heard, Source, Tap
from stepping_tables.area import Area
from stepping_tables.findings import quoted
from stepping_tables.settings.feeds.contacts import ModbusFeed

# How long after the feeds have answered the inputs that are still missing are listed.
_SETTLING_SECONDS: Final = 2
_LOOK_SECONDS: Final = 0.1
# Past this the sources wait, as when the terminal is paused.
_MAX_UNSHOWN: Final = 10_000


class _Probe(Listener):
    """Shows what the feeds of one area hear, and what they do not."""

    def __init__(self, area: Area) -> None:
        super().__init__()
        self.report = ProbeReport(area)
        self._unshown: queue.Queue[Callable[[], None]] = queue.Queue(_MAX_UNSHOWN)
        self._warned: set[Tap] = set()

    def hear(self, heard: Sequence[Heard], frames: Sequence[FrameHeard] = ()) -> None:
        for each in heard:
            self._unshown.put(partial(self.report.show, each.area, each.given))

    def _hear_unnamed(self, feed: str, name: str, state: str) -> None:
        self._unshown.put(partial(self.report.show_unnamed, feed, name, state))

    def run(self, sources: Sequence[Source], seconds: float) -> None:
        """Shows each thing that is heard, until the time is up or the user stops it."""
        taps = [tap for source in sources for tap in source.taps]
        for tap in taps:
            tap.on_unnamed = partial(self._hear_unnamed, tap.feed.name)
        ends_at, settles_at, looks_at = monotonic() + seconds, None, 0.0
        with listening(sources, self):
            while (now := monotonic()) < ends_at and not self.ended.is_set():
                with suppress(queue.Empty):
                    self._unshown.get(timeout=_LOOK_SECONDS)()
                if now < looks_at:
                    continue
                looks_at = now + _LOOK_SECONDS
                self._warn_of_unheard(sources, patient=True)
                if settles_at is None and self.report.has_settled(tap.feed.name for tap in taps):
                    settles_at = now + _SETTLING_SECONDS
                elif settles_at and now > settles_at:
                    settles_at = inf
                    self.report.show_missing()
        for _ in range(self._unshown.qsize()):
            self._unshown.get()()
        self._warn_of_unheard(sources, patient=False)

    def _warn_of_unheard(self, sources: Sequence[Source], *, patient: bool) -> None:
        """Warns once of each feed that has heard nothing named, if `patient` only when overdue."""
        for source in sources:
            latest = monotonic() - source.patience_seconds if patient else inf
            for tap in set(source.taps) - self._warned:
                if (since := tap.unheard_since) is not None and since < latest:
                    self._warned.add(tap)
                    self.report.say(source.unheard_warning(tap))


def probe_feeds(area: Area, name: str | None, seconds: float | None) -> None:
    """Shows the area's inputs live, and then sums up. Raises UserError if a feed never worked."""
    names = [feed.name for feed in area.settings.feeds]
    if not names:
        raise UserError(f"{area.id} has no [[feeds]] in its area.toml")
    if name is not None and name not in names:
        raise UserError(f"there is no feed named {quoted(name)}: {area.id} has {', '.join(names)}")
    area = listening_only(area, name)
    probe = _Probe(area)
    sources = checked_sources([area], probe)
    _introduce(area)
    if not sources:
        raise UserError("there is nothing to connect to")
    probe.run(sources, inf if seconds is None else seconds)
    taps = [tap for source in sources for tap in source.taps]
    if probe.report.have_worked:
        probe.report.sum_up(taps)
    if failed := [tap.feed.name for tap in taps if tap.feed.name not in probe.report.have_worked]:
        raise UserError(f"never connected: {', '.join(failed)}")


def _introduce(area: Area) -> None:
    for feed in area.settings.feeds:
        if feed.connection is None:
            print_stderr(
                f"{feed.name}: a program posts this to the service, so it cannot be probed. "
                "Use describer status --unnamed."
            )
            continue
        print_stderr(f"{feed.name}: connecting to {feed.address}")
        if isinstance(feed, ModbusFeed) and not feed.contacts.length:
            print_stderr(f"{feed.name}: it reads up to the last named bit. Set bytes to see more.")
