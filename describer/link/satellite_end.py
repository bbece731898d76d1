"""A satellite's end of a link. It shows only what the main box tells it, and keeps nothing."""

from typing import Final

from describer.link import frame_types as m
from describer.link.station import STARTING, Station
from stepping_tables.settings.serial_lines import SerialLine

NAME: Final = "FRINGE"

_TRIES_BEFORE_FAULT: Final = 3


class SatelliteEnd:
    """The state of a satellite fringe unit, and what each of its keys sends.

    It does not keep its message numbers, so `series` must differ from one start to the next.
    """

    def __init__(self, line: SerialLine, series: str, now: float) -> None:
        self.station = Station(NAME, line, now)
        self.display: m.DisplayFrame | None = None
        self.set_up = ""  # what has been keyed, as the main box has echoed it
        self.pending: m.NumberedFrame | None = None  # sent, and not yet checked back
        self._fault_after_seconds = line.retry_seconds * _TRIES_BEFORE_FAULT
        self._serial = m.Serial(series, 0)
        self._pending_since = now
        self._refusal: str | None = None

    def alarm(self, now: float) -> str | None:
        """The words of the alarm that the unit should show, if any."""
        failure = self.station.why_down(now)
        if failure and failure != STARTING:
            return f"The link has failed: {failure}"
        if self.pending and now - self._pending_since > self._fault_after_seconds:
            return "Transmission fault: no check-back yet"
        if self._refusal:
            return f"Transmission fault: {self._refusal}"
        if self.display and self.display.fault:
            return "Transmission fault at the main box"
        return None

    def is_working(self, now: float) -> bool:
        return self.station.why_down(now) is None

    def key(self, key: str, now: float) -> None:
        """Sends a key to the main box. The set-up changes only when the echo comes back."""
        self.station.send(m.KeyFrame(key), now)

    def transmit(self, now: float) -> None:
        """Sends the set-up as a train. Raises ValueError, with words for the signaller."""
        if not self.set_up:
            raise ValueError("Key a description first")
        serial = self._next_serial(now)
        self.pending = m.OfferFrame(serial, serial.number, berth="", descriptions=(self.set_up,))

    def clear_first(self, now: float) -> None:
        """Says that the first train has arrived. Raises ValueError, as `transmit` does."""
        if not (self.display and self.display.approaching):
            raise ValueError("No train is approaching")
        self.pending = m.ArrivedFrame(self._next_serial(now), self.display.approaching[0])

    def receive(self, data: bytes, now: float) -> None:
        """Takes bytes from the line, and acts on the frames that they complete."""
        for frame in self.station.receive(data, now):
            match frame:
                case m.OfferFrame() | m.WithdrawalFrame() | m.ReportFrame():
                    self.station.send(m.CheckBackFrame(frame.serial), now)
                case m.CheckBackFrame():
                    self._checked_back(frame)
                case m.EchoFrame(set_up):
                    self.set_up = set_up
                case m.DisplayFrame():
                    self.display = frame
                    self.station.shown = frame.digest
                case m.QuestionFrame(tag):
                    self.station.send(m.AnswerFrame(tag, total=0, places=()), now)
                case m.HeartbeatFrame(hears=False):
                    self.set_up = ""

    def poll(self, now: float) -> bytes:
        """Returns the bytes to write now."""
        return self.station.poll(now, self.pending)

    def _checked_back(self, check_back: m.CheckBackFrame) -> None:
        if self.pending is None or check_back.serial != self.pending.serial:
            return
        if isinstance(self.pending, m.OfferFrame):
            self.set_up = ""  # so that, with the echo lost, it is not sent twice
        self.pending = None
        self._refusal = check_back.refusal

    def _next_serial(self, now: float) -> m.Serial:
        """Numbers a new message. Raises ValueError if one cannot be sent now."""
        if self.pending:
            raise ValueError("Wait for the last check-back")
        if not self.is_working(now):
            raise ValueError("The link is not working")
        self._serial = m.Serial(self._serial.series, self._serial.number + 1)
        self._pending_since = now
        return self._serial
