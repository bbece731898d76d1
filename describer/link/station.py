"""One end of a line: heartbeats, retries, and whether the line is working.

It keeps nothing that must outlive it. Times are seconds on any clock that does not go back.
"""

from collections import Counter, deque
from typing import Final, NamedTuple

from describer.link.frame_types import (
    VERSION,
    HeartbeatFrame,
    Meaning,
    Numbered,
    from_frame,
    to_frame,
)
from describer.link.frames import FrameDecoder, Noise, encode
from stepping_tables.settings.serial_lines import SerialLine

HEARTBEAT_SECONDS: Final = 2
SILENCE_SECONDS: Final = 7
STARTING: Final = "starting"

_TRAFFIC_KEPT: Final = 500


class Traffic(NamedTuple):
    serial: int
    sent: bool
    data: bytes


class Station:
    def __init__(self, name: str, line: SerialLine, now: float) -> None:
        self.name = name
        self.peer: HeartbeatFrame | None = None
        self.counts: Counter[str] = Counter()
        self.traffic: deque[Traffic] = deque(maxlen=_TRAFFIC_KEPT)
        # What a satellite adds to its heartbeats.
        self.shown = ""
        self._line = line
        self._decoder = FrameDecoder()
        self._outgoing = b""
        self._started = now
        self._port_trouble: str | None = None
        self._heard_at: float | None = None
        self._quiet_from = now
        self._announced: HeartbeatFrame | None = None
        self._pending: Numbered | None = None
        self._retry_at = now

    def trouble(self, now: float) -> str | None:
        """None while messages can pass. STARTING until there has been time to tell."""
        peer, starting = self.peer, now - self._started < SILENCE_SECONDS
        if self._port_trouble:
            return self._port_trouble
        if not self._hears(now):
            return STARTING if starting else "nothing is heard from the other end"
        if peer is None:
            return STARTING if starting else "the other end has not said who it is"
        if peer.version != VERSION:
            return f"the other end speaks version {peer.version}, and this end {VERSION}"
        if peer.name == self.name:
            return "the line is looped back, or both ends have one name"
        if not peer.hears:
            return STARTING if starting else "the other end cannot hear this one"
        return None

    def port_changed(self, trouble: str | None, now: float) -> None:
        """Whatever is at the other end of a port that has just opened must be heard afresh."""
        self._port_trouble, self._started = trouble, now
        self.peer = self._heard_at = self._announced = self._pending = None

    def receive(self, data: bytes, now: float) -> list[Meaning]:
        meanings: list[Meaning] = []
        for item in self._decoder.feed(data):
            if isinstance(item, Noise):
                self._note("damaged", item.data[:80])
                continue
            self._note("received", item.raw)
            self._heard_at = now
            try:
                meaning = from_frame(item)
            except ValueError:
                self.counts["not understood"] += 1
                continue
            if isinstance(meaning, HeartbeatFrame):
                self.peer = meaning
            elif not self.peer or self.peer.version != VERSION or self.peer.name == self.name:
                continue
            meanings.append(meaning)
        return meanings

    def send(self, meaning: Meaning, now: float) -> None:
        """Raises ValueError if it is too long."""
        data = encode(to_frame(meaning))
        self._note("sent", data)
        self._outgoing += data
        self._quiet_from = max(self._quiet_from, now) + len(data) * self._line.seconds_per_character

    def poll(self, now: float, owed: Numbered | None) -> bytes:
        """What to put on the line now. `owed` is sent again and again while it is given."""
        # An end that has not heard who the other is must ask, and saying it cannot hear does that.
        heartbeat = HeartbeatFrame(
            VERSION, self.name, self._hears(now) and bool(self.peer), self.shown
        )
        asked = self.peer is not None and not self.peer.hears and now >= self._quiet_from + 0.5
        if heartbeat != self._announced or asked or now >= self._quiet_from + HEARTBEAT_SECONDS:
            self._announced = heartbeat
            self.send(heartbeat, now)
        if owed and self.trouble(now) is None and (owed != self._pending or now >= self._retry_at):
            self.counts["retries"] += owed == self._pending
            self.send(owed, now)
            self._pending, self._retry_at = owed, self._quiet_from + self._line.retry_seconds
        data, self._outgoing = self._outgoing, b""
        return data

    def _hears(self, now: float) -> bool:
        return self._heard_at is not None and now - self._heard_at < SILENCE_SECONDS

    def _note(self, what: str, data: bytes) -> None:
        self.counts[what] += 1
        serial = self.traffic[-1].serial + 1 if self.traffic else 1
        self.traffic.append(Traffic(serial, what == "sent", data.strip()))
