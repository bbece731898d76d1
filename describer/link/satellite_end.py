"""A satellite's end of a link. It shows only what the main box tells it, and keeps nothing."""

from typing import Final

from describer.link import frame_types as m
from describer.link.station import STARTING, Station
from stepping_tables.settings.serial_lines import SerialLine

NAME: Final = "FRINGE"

_TRIES_BEFORE_FAULT: Final = 3


class SatelliteEnd:
    def __init__(self, line: SerialLine, series: str, now: float) -> None:
        """`series` must differ from one start to the next."""
        self.station = Station(NAME, line, now)
        self.display: m.DisplayFrame | None = None
        self.set_up = ""
        self.pending: m.Numbered | None = None
        self._patience_seconds = line.retry_seconds * _TRIES_BEFORE_FAULT
        self._serial = m.Serial(series, 0)
        self._pending_since = now
        self._refusal: str | None = None

    def alarm(self, now: float) -> str | None:
        if (trouble := self.station.trouble(now)) and trouble != STARTING:
            return f"The link has failed: {trouble}"
        if self.pending and now - self._pending_since > self._patience_seconds:
            return "Transmission fault: no check-back yet"
        if self._refusal:
            return f"Transmission fault: {self._refusal}"
        return "Transmission fault at the main box" if self.display and self.display.fault else None

    def is_working(self, now: float) -> bool:
        return self.station.trouble(now) is None

    def key(self, key: str, now: float) -> None:
        self.station.send(m.KeyFrame(key), now)

    def transmit(self, now: float) -> None:
        """Sends what the main box has echoed. Raises ValueError, with words for the signaller."""
        if not self.set_up:
            raise ValueError("Key a description first")
        serial = self._next_serial(now)
        self.pending = m.OfferFrame(serial, serial.number, "", (self.set_up,))

    def clear_first(self, now: float) -> None:
        if not (self.display and self.display.approaching):
            raise ValueError("No train is approaching")
        self.pending = m.ArrivedFrame(self._next_serial(now), self.display.approaching[0])

    def receive(self, data: bytes, now: float) -> None:
        for meaning in self.station.receive(data, now):
            match meaning:
                case m.OfferFrame() | m.WithdrawalFrame() | m.ReportFrame():
                    self.station.send(m.CheckBackFrame(meaning.serial), now)
                case m.CheckBackFrame(serial, refusal) if (
                    self.pending and serial == self.pending.serial
                ):
                    if isinstance(self.pending, m.OfferFrame):
                        self.set_up = ""  # so that, with the echo lost, it is not sent twice
                    self.pending, self._refusal = None, refusal
                case m.EchoFrame(set_up):
                    self.set_up = set_up
                case m.DisplayFrame():
                    self.display, self.station.shown = meaning, meaning.digest
                case m.QuestionFrame(tag):
                    self.station.send(m.AnswerFrame(tag, 0, ()), now)
                case m.HeartbeatFrame(hears=False):
                    self.set_up = ""

    def poll(self, now: float) -> bytes:
        return self.station.poll(now, self.pending)

    def _next_serial(self, now: float) -> m.Serial:
        if self.pending:
            raise ValueError("Wait for the last check-back")
        if not self.is_working(now):
            raise ValueError("The link is not working")
        self._serial, self._pending_since = (
            self._serial._replace(number=self._serial.number + 1),
            now,
        )
        return self._serial
