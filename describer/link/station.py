"""One end of a line: heartbeats, retries, and whether the line is working.

It keeps nothing that must outlive it. Times are seconds on any clock that does not go back.
"""

from collections import Counter, deque
from typing import Final, NamedTuple

from describer.link.frame_types import (
    VERSION,
    HeartbeatFrame,
    NumberedFrame,
    TypedFrame,
    UnreadableFrame,
    from_frame,
    to_frame,
    unreadable,
)
from describer.link.frames import FrameDecoder, Noise, encode
from stepping_tables.settings.serial_lines import SerialLine

HEARTBEAT_SECONDS: Final = 2
# The line has failed when no sound frame has come for this long.
SILENCE_SECONDS: Final = 7
# Given in place of a reason for failure, until there has been time to hear the other end.
STARTING: Final = "starting"

# Heartbeats come this often while the other end says that it cannot hear.
_QUICK_HEARTBEAT_SECONDS: Final = 0.5
_TRAFFIC_KEPT: Final = 500
_NOISE_BYTES_KEPT: Final = 80


class Traffic(NamedTuple):
    """A frame or some noise that has crossed the line, kept for `describer link monitor`."""

    serial: int  # counts from 1, so that a monitor can ask for what is new
    sent: bool
    data: bytes


class Station:
    """The part of the protocol that is the same at a box, a satellite and a multiplexer.

    Give it what is read with `receive`, and write whatever `poll` returns.
    """

    def __init__(self, name: str, line: SerialLine, now: float) -> None:
        self.name = name
        self.peer: HeartbeatFrame | None = None  # the other end's latest heartbeat
        self.counts: Counter[str] = Counter()
        self.traffic: deque[Traffic] = deque(maxlen=_TRAFFIC_KEPT)
        # The digest of a satellite's display, which goes in its heartbeats.
        self.shown = ""
        # What the heartbeats say of this end's history, if it keeps one.
        self.history = ""
        # The description pattern that the heartbeats give to a satellite.
        self.pattern = ""
        self.line = line
        self._decoder = FrameDecoder()
        self._outgoing = b""
        self._started = now
        self._port_error: str | None = None
        self._heard_at: float | None = None
        # When the line will have finished carrying all that has been sent.
        self._quiet_from = now
        self._last_heartbeat: HeartbeatFrame | None = None
        self._heartbeat_at = now
        self._pending: NumberedFrame | None = None
        self._retry_at = now

    def why_down(self, now: float) -> str | None:
        """Says why messages cannot pass: None if they can, or STARTING if it is too soon to say."""
        peer = self.peer
        starting = now - self._started < SILENCE_SECONDS
        if self._port_error:
            return self._port_error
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

    @property
    def answer_due(self) -> float:
        """When to stop waiting for an answer to what has just been sent."""
        return self._quiet_from + self.line.retry_seconds

    def port_changed(self, error: str | None, now: float) -> None:
        """Notes that the port has failed, or has opened if `error` is None.

        Either way the other end is forgotten, for another may be there when the port next opens.
        """
        self._port_error = error
        self._started = now
        self.peer = self._heard_at = self._last_heartbeat = self._pending = None

    def receive(self, data: bytes, now: float) -> list[TypedFrame | UnreadableFrame]:
        """Decodes bytes from the line. Until the other end is known, only heartbeats count."""
        frames: list[TypedFrame | UnreadableFrame] = []
        for item in self._decoder.feed(data):
            if isinstance(item, Noise):
                self._log_traffic("damaged", item.data[:_NOISE_BYTES_KEPT])
                continue
            self._log_traffic("received", item.raw)
            self._heard_at = now
            try:
                frame = from_frame(item)
            except ValueError as fault:
                self.counts["not understood"] += 1
                if self._has_valid_peer and (message := unreadable(item, fault)):
                    frames.append(message)
                continue
            if isinstance(frame, HeartbeatFrame):
                self.peer = frame
            elif not self._has_valid_peer:
                continue
            frames.append(frame)
        return frames

    def send(self, frame: TypedFrame, now: float) -> None:
        """Queues a frame, once, for the next `poll`. Raises ValueError if it is too long."""
        data = encode(to_frame(frame))
        self._log_traffic("sent", data)
        self._outgoing += data
        self._quiet_from = max(self._quiet_from, now) + len(data) * self.line.seconds_per_character

    def poll(self, now: float, owed: NumberedFrame | None) -> bytes:
        """Returns the bytes to write now. `owed` is retried for as long as it is passed in."""
        self.send_heartbeat_if_due(now)
        if owed and self.why_down(now) is None:
            self._send_numbered_if_due(owed, now)
        data, self._outgoing = self._outgoing, b""
        return data

    def send_heartbeat_if_due(self, now: float, *, is_stuck: bool = False) -> None:
        """Heartbeats wait for a quiet line, unless it `is_stuck`, perhaps for want of one."""
        # Saying that it cannot hear makes the other end send a heartbeat, and so say who it is.
        hears = self._hears(now) and self.peer is not None
        heartbeat = HeartbeatFrame(
            VERSION, self.name, hears, self.shown, self.history, self.pattern
        )
        is_unheard = self.peer is not None and not self.peer.hears
        interval = _QUICK_HEARTBEAT_SECONDS if is_unheard else HEARTBEAT_SECONDS
        since = self._heartbeat_at if is_stuck else self._quiet_from
        if heartbeat != self._last_heartbeat or now >= since + interval:
            self._last_heartbeat, self._heartbeat_at = heartbeat, now
            self.send(heartbeat, now)

    def _send_numbered_if_due(self, owed: NumberedFrame, now: float) -> None:
        is_retry = owed == self._pending
        if is_retry and now < self._retry_at:
            return
        if is_retry:
            self.counts["retries"] += 1
            self.send_heartbeat_if_due(now, is_stuck=True)
        self.send(owed, now)
        self._pending = owed
        self._retry_at = self.answer_due

    @property
    def _has_valid_peer(self) -> bool:
        """True once a heartbeat of this version has come from an end with another name."""
        peer = self.peer
        return peer is not None and peer.version == VERSION and peer.name != self.name

    def _hears(self, now: float) -> bool:
        return self._heard_at is not None and now - self._heard_at < SILENCE_SECONDS

    def _log_traffic(self, kind: str, data: bytes) -> None:
        self.counts[kind] += 1
        serial = self.traffic[-1].serial + 1 if self.traffic else 1
        self.traffic.append(Traffic(serial, kind == "sent", data.strip()))
