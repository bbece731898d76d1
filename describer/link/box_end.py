"""A describer's end of a link: turns what is heard into engine inputs, and state into messages.

It is only ever shown state that has been committed, and is told when each input has been. So
nothing is sent before it is journalled, and nothing is checked back before it is safe.
"""

from contextlib import suppress
from functools import partial
from typing import Final

from msgspec.structs import replace

from describer.link import frame_types as m
from describer.link.comparison import Account, Comparison
from describer.link.station import STARTING, Station
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import (
    CheckBack,
    HistoryAsked,
    HistoryTold,
    LinkHealth,
    LinkInput,
    LinkMessage,
)
from describer.messages.interrogation import interrogate
from describer.messages.link_history import is_common_ground
from describer.messages.link_messages import Summary
from describer.messages.state import AreaState
from stepping_tables.boundaries import Boundary
from stepping_tables.settings.description_pattern import HEADCODES

# Questions are tagged from 0 up to this, which bounds the answers that are kept.
QUESTION_TAGS: Final = 100


class BoxEnd:
    """One area's end of one link.

    `receive` and `poll` return inputs for the engine. The caller reports what became of each, by
    `committed` or `not_committed`.
    """

    def __init__(self, area: str, boundary: Boundary, now: float) -> None:
        self.station = Station(area, boundary.link.line, now)
        if boundary.link.satellite and boundary.description_pattern != HEADCODES:
            self.station.pattern = boundary.description_pattern
        self.answers: dict[int, m.AnswerFrame] = {}  # by tag
        self._area = area
        self._boundary = boundary
        self._link = boundary.link.name
        self._comparison = Comparison(self.station)
        self._reported_health: LinkHealth | None = None
        self._reported_unfit: m.Serial | None = None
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
        link = state.link(self._link)
        if isinstance(given, LinkHealth):
            self._may_send = given.trouble is None and given == self._reported_health
        elif isinstance(given, HistoryTold):
            self._comparison.settled(Account(given.heard, given.highest_ref))
        elif isinstance(given, HistoryAsked):
            had = [self._with_fate(each, state) for each in link.had]
            question = m.WhatFrame(given.tag, given.back)
            self._comparison.answer(question, had, link.highest_ref_heard, now)
        elif isinstance(given, LinkMessage) and (heard := link.heard):
            serial = m.Serial(heard.series, heard.number)
            self.station.send(m.CheckBackFrame(serial, heard.refusal), now)
            if self._set_up and given.verb == "offer" and given.descriptions == (self._set_up,):
                self._echo("", now)

    def not_committed(self, given: LinkInput) -> None:
        """Notes that an input could not be taken.

        What this end made is then made again. What the neighbour sent, it sends again.
        """
        if isinstance(given, LinkHealth):
            self._reported_health = None
        elif isinstance(given, HistoryTold):
            self._comparison.unsettled()
        elif isinstance(given, CheckBack):
            self._reported_unfit = None

    def poll(self, now: float, state: AreaState) -> tuple[bytes, list[LinkInput]]:
        """Returns the bytes to write now, and any inputs for the engine."""
        inputs: list[LinkInput] = []
        self._comparison.poll(now)
        health = self._health(now)
        if health and health != self._reported_health:
            self._reported_health = health
            self._may_send = False
            inputs.append(health)
        owed = self._owed(state) if self._may_send and self._comparison.may_send else None
        if owed and (fault := self._why_unfit(owed)):
            # Taking it as refused lets those behind it go.
            if owed.serial != self._reported_unfit:
                self._reported_unfit = owed.serial
                inputs.append(CheckBack(self._link, *owed.serial, fault, unsent=True))
            owed = None
        if self._boundary.link.satellite and self.station.why_down(now) is None:
            self._update_display(now, state)
        return self.station.poll(now, owed), inputs

    def _health(self, now: float) -> LinkHealth | None:
        """How the link is, or None if it is too soon to say. It works once the ends compare."""
        failure, peer = self.station.why_down(now), self.station.peer
        if self._comparison.is_unanswered(now):
            failure = "the other end does not say what it has had"
        if failure:
            return None if failure == STARTING else LinkHealth(self._link, failure)
        if peer and self._comparison.may_send:
            return LinkHealth(self._link, None, peer.name, self._comparison.is_possible)
        return None

    def _owed(self, state: AreaState) -> m.NumberedFrame | None:
        """The first message that the neighbour is owed. Only one is on the line at a time."""
        link = state.link(self._link)
        if not link.owed:
            return None
        owed = link.owed[0]
        serial = m.Serial(link.series, link.number)
        if owed.advice:
            return m.ReportFrame(serial, owed.advice)
        if owed.notice:
            return m.NoticeFrame(serial, owed.notice)
        stamp = owed.stamp if self._comparison.is_possible else ""
        if owed.withdrawal:
            return m.WithdrawalFrame(serial, owed.ref, stamp)
        descriptions = tuple(train.description for train in owed.occupant.trains)
        return m.OfferFrame(serial, owed.ref, owed.to, descriptions, stamp)

    def _why_unfit(self, owed: m.NumberedFrame) -> str | None:
        if isinstance(owed, m.NoticeFrame) and not self._comparison.is_possible:
            return "the other end takes no notices"
        return m.why_unfit(owed)

    def _with_fate(self, had: Summary, state: AreaState) -> Summary:
        """A message from this end's history, marked if its train is still here."""
        arrival = state.link(self._link).arrivals.get(had.ref)
        is_here = had.fate == "taken" and arrival and state.place_of(arrival.train)
        return replace(had, fate="here") if is_here else had

    def _handle(
        self, frame: m.TypedFrame | m.UnreadableFrame, now: float, state: AreaState
    ) -> LinkInput | None:
        """Turns a frame into an engine input, or deals with it here if it changes no state."""
        link, comparison = self._link, self._comparison
        if isinstance(frame, m.NumberedFrame | m.UnreadableFrame):
            return _message(link, frame) if comparison.may_take else None
        match frame:
            case m.CheckBackFrame(serial, refusal) if comparison.may_send:
                return CheckBack(link, *serial, refusal)
            case m.WhatFrame(tag, back):
                return HistoryAsked(link, tag, back)
            case m.HistoryFrame():
                account = comparison.take(frame, partial(is_common_ground, state.link(link).sent))
                return HistoryTold(link, *account) if account else None
            case m.QuestionFrame():
                self._answer(frame, now, state)
            case m.AnswerFrame(tag):
                self.answers[tag % QUESTION_TAGS] = frame
            case m.KeyFrame(key) if self._boundary.link.satellite:
                self._echo(m.set_up_after(self._set_up, key), now)
            case m.HeartbeatFrame(hears=hears, shown=shown):
                comparison.heartbeat(frame)
                if not hears:
                    self._set_up = ""
                if self._displayed and shown != self._displayed.digest:
                    self._displayed = None  # so that it is sent again
        return None

    def _answer(self, question: m.QuestionFrame, now: float, state: AreaState) -> None:
        found = interrogate(self._area, state, (), question.pattern, "description")
        places = tuple((train.berth, train.description or "") for train in found[: m.MAX_LISTED])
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
            alarm.alarm == AlarmKind.TRANSMISSION_FAULT
            and alarm.subject.partition(" ")[0] == self._link
            for alarm in state.alarms.values()
        )
        # What this box last received is what the satellite last sent.
        last_sent = state.link(self._link).last_received or ""
        display = m.DisplayFrame(fault, last_sent, len(trains), tuple(trains[: m.MAX_LISTED]))
        if display != self._displayed:
            with suppress(ValueError):  # too long for a frame
                self.station.send(display, now)
                self._displayed = display


def _message(link: str, frame: m.NumberedFrame | m.UnreadableFrame) -> LinkMessage:
    match frame:
        case m.OfferFrame(serial, ref, berth, descriptions, stamp):
            return LinkMessage(link, *serial, "offer", ref, berth, descriptions, stamp=stamp)
        case m.WithdrawalFrame(serial, ref, stamp):
            return LinkMessage(link, *serial, "withdraw", ref, stamp=stamp)
        case m.ArrivedFrame(serial, description):
            return LinkMessage(link, *serial, "clear", descriptions=(description,))
        case m.ReportFrame(serial, advice):
            return LinkMessage(link, *serial, "advice", advice=advice)
        case m.NoticeFrame(serial, notice):
            return LinkMessage(link, *serial, "notice", notice=notice)
        case m.UnreadableFrame(serial, text, fault):
            return LinkMessage(link, *serial, "unreadable", descriptions=(text,), fault=fault)
