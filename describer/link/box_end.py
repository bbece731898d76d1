"""A describer's end of a link: turns what is heard into engine inputs, and state into messages.

It is only ever shown state that has been committed, and is told when each input has been. So
nothing is sent before it is journalled, and nothing is checked back before it is safe.
"""

from contextlib import suppress
from typing import Final

from describer.link import frame_types as m
from describer.link.frames import encode
from describer.link.station import STARTING, Station
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import CheckBack, LinkHealth, LinkInput, LinkMessage
from describer.messages.interrogation import interrogate
from describer.messages.state import AreaState
from stepping_tables.boundaries import Boundary
from stepping_tables.names import typed_description

# The most descriptions in an answer, or on a satellite's display.
MAX_LISTED: Final = 5
# Questions are tagged from 0 up to this, which bounds the answers that are kept.
QUESTION_TAGS: Final = 100

# Differs from every real state of health, so that the next one is reported.
_UNREPORTED: Final = "unreported"


class BoxEnd:
    """One area's end of one link.

    `receive` and `poll` return inputs for the engine. The caller reports what became of each, by
    `committed` or `not_committed`.
    """

    def __init__(self, area: str, boundary: Boundary, now: float) -> None:
        self.station = Station(area, boundary.link.line, now)
        self.answers: dict[int, m.AnswerFrame] = {}  # by tag
        self._area = area
        self._boundary = boundary
        self._link = boundary.link.name
        self._reported_health: str | None = _UNREPORTED
        # Nothing is sent until the journal says that the link is up.
        self._may_send = False
        # For a satellite: what it has keyed so far, and what it was last told to show.
        self._set_up = ""
        self._displayed: m.DisplayFrame | None = None

    def receive(self, data: bytes, now: float, state: AreaState) -> list[LinkInput]:
        """Takes bytes from the line, and returns the engine inputs that they make."""
        inputs = (self._handle(frame, now, state) for frame in self.station.receive(data, now))
        return [given for given in inputs if given]

    def committed(self, given: LinkInput, now: float, state: AreaState) -> None:
        """Notes that an input is in the journal. A neighbour's message is checked back only now."""
        if isinstance(given, LinkHealth):
            self._may_send = given.trouble is None
        elif isinstance(given, LinkMessage) and (heard := state.link(self._link).heard):
            serial = m.Serial(heard.series, heard.number)
            self.station.send(m.CheckBackFrame(serial, heard.refusal), now)
            if self._set_up and given.verb == "offer" and given.descriptions == (self._set_up,):
                self._echo("", now)

    def not_committed(self, given: LinkInput) -> None:
        """Notes that an input could not be taken.

        The link's health is then reported again. A message is sent again by the neighbour.
        """
        if isinstance(given, LinkHealth):
            self._reported_health = _UNREPORTED

    def poll(self, now: float, state: AreaState) -> tuple[bytes, list[LinkInput]]:
        """Returns the bytes to write now, and any inputs for the engine."""
        inputs: list[LinkInput] = []
        failure = self.station.why_down(now)
        if failure not in (self._reported_health, STARTING):
            self._reported_health = failure
            self._may_send = False
            inputs.append(LinkHealth(self._link, failure))
        owed = self._owed(state) if self._may_send else None
        if owed:
            try:
                encode(m.to_frame(owed))
            except ValueError as error:
                # Too long to send. Taking it as refused lets those behind it go.
                inputs.append(CheckBack(self._link, *owed.serial, str(error)))
                owed = None
        if self._boundary.link.satellite and failure is None:
            self._update_display(now, state)
        return self.station.poll(now, owed), inputs

    def _owed(self, state: AreaState) -> m.NumberedFrame | None:
        """The first message that the neighbour is owed. Only one is on the line at a time."""
        link = state.link(self._link)
        if not link.owed:
            return None
        owed = link.owed[0]
        serial = m.Serial(link.series, link.number)
        if owed.advice:
            return m.ReportFrame(serial, owed.advice)
        if owed.withdrawal:
            return m.WithdrawalFrame(serial, owed.ref)
        descriptions = tuple(train.description for train in owed.occupant.trains)
        return m.OfferFrame(serial, owed.ref, owed.to, descriptions)

    def _handle(self, frame: m.TypedFrame, now: float, state: AreaState) -> LinkInput | None:
        """Turns a frame into an engine input, or deals with it here if it changes no state."""
        link = self._link
        match frame:
            case m.OfferFrame(serial, ref, berth, descriptions):
                return LinkMessage(link, *serial, "offer", ref, berth, descriptions)
            case m.WithdrawalFrame(serial, ref):
                return LinkMessage(link, *serial, "withdraw", ref)
            case m.ArrivedFrame(serial, description):
                return LinkMessage(link, *serial, "clear", descriptions=(description,))
            case m.ReportFrame(serial, advice):
                return LinkMessage(link, *serial, "advice", advice=advice)
            case m.CheckBackFrame(serial, refusal):
                return CheckBack(link, *serial, refusal)
            case m.QuestionFrame():
                self._answer(frame, now, state)
            case m.AnswerFrame(tag):
                self.answers[tag % QUESTION_TAGS] = frame
            case m.KeyFrame(key) if self._boundary.link.satellite:
                self._echo(_set_up_after(self._set_up, key), now)
            case m.HeartbeatFrame(hears=hears, shown=shown):
                if not hears:
                    self._set_up = ""
                if self._displayed and shown != self._displayed.digest:
                    self._displayed = None  # so that it is sent again
        return None

    def _answer(self, question: m.QuestionFrame, now: float, state: AreaState) -> None:
        found = interrogate(self._area, state, (), question.pattern, "description")
        places = tuple((train.berth, train.description or "") for train in found[:MAX_LISTED])
        with suppress(ValueError):  # too long for a frame
            self.station.send(m.AnswerFrame(question.tag, len(found), places), now)

    def _echo(self, set_up: str, now: float) -> None:
        self._set_up = set_up
        self.station.send(m.EchoFrame(set_up), now)

    def _update_display(self, now: float, state: AreaState) -> None:
        """Sends a satellite its display, if that differs from what it is known to show."""
        trains = [
            train.description
            for berth in self._boundary.targets
            for train in state.approaching(berth)
        ]
        fault = any(
            (alarm.alarm, alarm.subject) == (AlarmKind.TRANSMISSION_FAULT, self._link)
            for alarm in state.alarms.values()
        )
        # What this box last received is what the satellite last sent.
        last_sent = state.link(self._link).last_received or ""
        display = m.DisplayFrame(fault, last_sent, len(trains), tuple(trains[:MAX_LISTED]))
        if display != self._displayed:
            with suppress(ValueError):  # too long for a frame
                self.station.send(display, now)
                self._displayed = display


def _set_up_after(set_up: str, key: str) -> str:
    """A satellite's set-up after a key. One that would not make a description is ignored."""
    if key == m.RUB_OUT:
        return set_up[:-1]
    if key == m.RESET:
        return ""
    try:
        return typed_description(set_up + key)
    except ValueError:
        return set_up
