"""A satellite's end of a link. It shows only what the main box tells it, and keeps nothing."""

from collections import deque
from typing import Final

from describer.link import frame_types as m
from describer.link.comparison import Comparison
from describer.link.station import STARTING, Station
from describer.messages.link_history import HISTORY
from describer.messages.link_messages import Notice, Summary, shortened, summary_of
from describer.messages.link_notices import (
    Findings,
    as_told_to_receiver,
    as_told_to_sender,
    notices_of,
)
from stepping_tables.settings.description_pattern import HEADCODES, description_pattern
from stepping_tables.settings.serial_lines import SerialLine

NAME: Final = "FRINGE"

_MAIN_BOX: Final = "the main box"
_TRIES_BEFORE_FAULT: Final = 3


class SatelliteEnd:
    """The state of a satellite fringe unit, and what each of its keys sends.

    It does not keep its message numbers, so `series` must differ from one start to the next. While
    it runs it remembers its latest messages, by which it knows if the main box goes back in time.
    """

    def __init__(self, line: SerialLine, series: str, now: float) -> None:
        self.station = Station(NAME, line, now)
        self.display: m.DisplayFrame | None = None
        self.set_up = ""  # what has been keyed, as the main box has echoed it
        self.pending: m.NumberedFrame | None = None  # sent, and not yet checked back
        self.fault_after_seconds = line.retry_seconds * _TRIES_BEFORE_FAULT
        self._serial = m.Serial(series, 0)
        self._pending_since = now
        self.refusal: str | None = None  # why the main box refused the latest message
        self._comparison = Comparison(self.station)
        self._delivered: deque[m.OfferFrame] = deque(maxlen=HISTORY)
        self._last_checked_back = 0
        self._had: deque[Summary] = deque(maxlen=HISTORY)
        self._notices: deque[Notice] = deque()  # still to be sent
        self._out_of_step: deque[str] = deque(maxlen=HISTORY)  # alarms still to be acknowledged

    @property
    def description_pattern(self) -> str:
        """What the main box's descriptions look like: headcodes, unless it says otherwise."""
        try:
            return description_pattern(self.station.peer.pattern if self.station.peer else "")
        except ValueError:
            return HEADCODES

    def alarm(self, now: float) -> str | None:
        """The words of the alarm that the unit should show, if any."""
        failure = self.station.why_down(now)
        if failure and failure != STARTING:
            return f"The link has failed: {failure}"
        if self.pending and now - self._pending_since > self.fault_after_seconds:
            return "Transmission fault: no check-back yet"
        if self._out_of_step:
            return self._out_of_step[0]
        if self.refusal:
            return f"Transmission fault: {self.refusal}"
        if self.display and self.display.fault:
            return "Transmission fault at the main box"
        return None

    def acknowledge(self, now: float) -> None:
        """Ends the alarm that is shown, if it tells of something that is over."""
        if self._out_of_step and self.alarm(now) == self._out_of_step[0]:
            self._out_of_step.popleft()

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
                case m.OfferFrame() | m.WithdrawalFrame() | m.ReportFrame() | m.NoticeFrame():
                    self._take(frame, now)
                case m.UnreadableFrame(serial, _, fault):
                    self.station.send(m.CheckBackFrame(serial, fault), now)
                case m.CheckBackFrame() if self._comparison.may_send:
                    self._checked_back(frame)
                case m.WhatFrame():
                    highest_ref = max((each.ref for each in self._had), default=0)
                    self._comparison.answer(frame, self._had, highest_ref, now)
                case m.HistoryFrame():
                    self._compare(frame)
                case m.EchoFrame(set_up):
                    self.set_up = set_up
                case m.DisplayFrame():
                    self.display = frame
                    self.station.shown = frame.digest
                case m.QuestionFrame(tag):
                    self.station.send(m.AnswerFrame(tag, total=0, places=()), now)
                case m.HeartbeatFrame(hears=hears):
                    self._comparison.heartbeat(frame)
                    if not hears:
                        self.set_up = ""

    def poll(self, now: float) -> bytes:
        """Returns the bytes to write now."""
        self._comparison.poll(now)
        if self._notices and not self.pending and self.is_working(now):
            self.pending = m.NoticeFrame(self._next_serial(now), self._notices.popleft())
        return self.station.poll(now, self.pending if self._comparison.may_send else None)

    def _take(
        self, frame: m.OfferFrame | m.WithdrawalFrame | m.ReportFrame | m.NoticeFrame, now: float
    ) -> None:
        """Checks a message back. It is only remembered, for the main box keeps the list."""
        if not self._comparison.may_take:
            return
        self.station.send(m.CheckBackFrame(frame.serial), now)
        if (summary := _summary(frame)) not in self._had:
            self._had.append(summary)
            if isinstance(frame, m.NoticeFrame):
                self._out_of_step.append(as_told_to_receiver(_MAIN_BOX, frame.notice))

    def _compare(self, answer: m.HistoryFrame) -> None:
        """Names the trains that the main box checked back, and no longer has a record of."""
        if (account := self._comparison.take(answer, lambda _: True)) is None:
            return
        series = self._serial.series
        had = next((each.number for each in account.heard if each.series == series), 0)
        if had < self._last_checked_back:
            self._last_checked_back = had
            lost = [offer for offer in self._delivered if offer.serial.number > had]
            for offer in lost:
                self._delivered.remove(offer)
            findings: Findings = {"lost": [offer.descriptions[0] for offer in lost]}
            self._out_of_step.append(as_told_to_sender(_MAIN_BOX, findings))
            self._notices += notices_of(findings)
        self._comparison.settled(account)

    def _checked_back(self, check_back: m.CheckBackFrame) -> None:
        if self.pending is None or check_back.serial != self.pending.serial:
            return
        if isinstance(self.pending, m.OfferFrame):
            self.set_up = ""  # so that, with the echo lost, it is not sent twice
            if not check_back.refusal:
                self._delivered.append(self.pending)
        self._last_checked_back = check_back.serial.number
        self.pending = None
        self.refusal = check_back.refusal

    def _next_serial(self, now: float) -> m.Serial:
        """Numbers a new message. Raises ValueError if one cannot be sent now."""
        if self.pending:
            raise ValueError("Wait for the last check-back")
        if not self.is_working(now):
            raise ValueError("The link is not working")
        self._serial = m.Serial(self._serial.series, self._serial.number + 1)
        self._pending_since = now
        return self._serial


def _summary(frame: m.OfferFrame | m.WithdrawalFrame | m.ReportFrame | m.NoticeFrame) -> Summary:
    match frame:
        case m.OfferFrame(serial, ref, _, descriptions, stamp):
            return Summary(*serial, "I", ref, stamp, shortened(descriptions))
        case m.WithdrawalFrame(serial, ref, stamp):
            return Summary(*serial, "X", ref, stamp)
        case m.ReportFrame(serial, about) | m.NoticeFrame(serial, about):
            return summary_of(*serial, about)
