"""Shows the areas' descriptions on JMRI's panels, and warns when it cannot."""

from collections.abc import Sequence
from typing import Final

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from drivers.feeds.sources import Heard, Sink, Tap
from drivers.jmri.json_client import JmriClient
from drivers.jmri.memories import Memories
from stepping_tables.findings import some_of
from stepping_tables.settings.feeds.jmri import JmriFeed

_LOOK_SECONDS: Final = 0.1


class JmriPanels:
    """Writes the memories of every area on one connection. It lasts as long as its source."""

    def __init__(self, taps: Sequence[Tap[JmriFeed]], sink: Sink) -> None:
        self._sink = sink
        # One with no memories is kept too, to end a warning from when it had some.
        self._taps = [tap for tap in taps if not tap.feed.only_listens]
        # Every berth that has been written. An area that follows has no list of them.
        self._berths = {tap: dict.fromkeys(tap.area.berths, "") for tap in self._taps}
        self._faults: dict[Tap[JmriFeed], str] = {}
        self._look_at = 0.0
        self.forget()

    def forget(self) -> None:
        """Starts afresh, for a new connection."""
        self._memories = {tap: Memories(tap.feed.memories) for tap in self._taps}

    def take_names(self, client: JmriClient) -> None:
        for memories in self._memories.values():
            memories.take_names(client.objects.values())

    def update(self, client: JmriClient, now: float) -> None:
        """Has the client put right any memory that differs from its berth."""
        if now < self._look_at or not client.is_idle:
            return
        self._look_at = now + _LOOK_SECONDS
        taken: set[str] = set()
        for tap in self._taps:
            self._report(tap, self._write(tap, client, taken, now) if tap.feed.memories else "")

    def _write(self, tap: Tap[JmriFeed], client: JmriClient, taken: set[str], now: float) -> str:
        """Writes an area's memories, but for those `taken` by another. Gives any fault."""
        memories = self._memories[tap]
        berths = dict.fromkeys(self._berths[tap], "") | self._sink.berths(tap.area)
        self._berths[tap] = berths
        names = {berth: memories.name_for(berth) for berth in berths}
        shared = [name for name in names.values() if name in taken]
        own = {berth: text for berth, text in berths.items() if names[berth] not in taken}
        taken.update(names.values())
        for message in memories.writes(own, client.objects, now):
            client.request(message)
        if shared:
            return f"another feed writes {some_of(shared)}. Give each its own memories setting"
        if memories.missing:
            return f"JMRI has no memory called {some_of(memories.missing)}"
        if memories.stuck:
            said = f". JMRI last said: {client.last_refusal}" if client.last_refusal else ""
            return f"JMRI will not set {some_of(memories.stuck)}{said}"
        return ""

    def _report(self, tap: Tap[JmriFeed], fault: str) -> None:
        """Raises or ends the warning. It is not repeated each time that its examples change."""
        if tap in self._faults and bool(self._faults[tap]) == bool(fault):
            return
        kind, subject = AlarmKind.OUTPUT_FAILED, f"{tap.feed.name} memories"
        message = f"JMRI's panels cannot show every berth: {fault}"
        news = AlarmStarts(kind, subject, message) if fault else AlarmEnds(kind, subject, "mended")
        self._sink.hear([Heard(tap.area, news)])
        self._faults[tap] = fault
