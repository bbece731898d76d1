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
from stepping_tables.names import typed_description
from stepping_tables.settings.links import Boundary

MAX_LISTED: Final = 5

_UNREPORTED: Final = "unreported"


class BoxEnd:
    def __init__(self, area: str, boundary: Boundary, now: float) -> None:
        self.station = Station(area, boundary.link.line, now)
        self.answers: dict[int, m.AnswerFrame] = {}
        self._area = area
        self._boundary = boundary
        self._link = boundary.link.name
        self._reported: str | None = _UNREPORTED
        self._may_send = False
        self._set_up = ""
        self._displayed: m.DisplayFrame | None = None

    def receive(self, data: bytes, now: float, state: AreaState) -> list[LinkInput]:
        inputs = (self._take(meaning, now, state) for meaning in self.station.receive(data, now))
        return [given for given in inputs if given]

    def committed(self, given: LinkInput, now: float, state: AreaState) -> None:
        if isinstance(given, LinkHealth):
            self._may_send = given.trouble is None
        elif isinstance(given, LinkMessage) and (heard := state.link(self._link).heard):
            self.station.send(
                m.CheckBackFrame(m.Serial(heard.series, heard.number), heard.refusal), now
            )
            if self._set_up and given.verb == "offer" and given.descriptions == (self._set_up,):
                self._echo("", now)

    def not_committed(self, given: LinkInput) -> None:
        if isinstance(given, LinkHealth):
            self._reported = _UNREPORTED

    def poll(self, now: float, state: AreaState) -> tuple[bytes, list[LinkInput]]:
        """What to put on the line, and what the engine should be told."""
        inputs: list[LinkInput] = []
        trouble = self.station.trouble(now)
        if trouble not in (self._reported, STARTING):
            self._reported, self._may_send = trouble, False
            inputs.append(LinkHealth(self._link, trouble))
        owed = self._owed(state) if self._may_send else None
        if owed:
            try:
                encode(m.to_frame(owed))
            except ValueError as error:
                inputs.append(CheckBack(self._link, *owed.serial, str(error)))
                owed = None
        if self._boundary.link.satellite and trouble is None:
            self._keep_display(now, state)
        return self.station.poll(now, owed), inputs

    def _owed(self, state: AreaState) -> m.Numbered | None:
        link = state.link(self._link)
        if not link.owed:
            return None
        owed, serial = link.owed[0], m.Serial(link.series, link.number)
        if owed.advice:
            return m.ReportFrame(serial, owed.advice)
        if owed.withdrawal:
            return m.WithdrawalFrame(serial, owed.ref)
        return m.OfferFrame(
            serial, owed.ref, owed.to, tuple(t.description for t in owed.occupant.trains)
        )

    def _take(self, meaning: m.Meaning, now: float, state: AreaState) -> LinkInput | None:
        link = self._link
        match meaning:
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
            case m.QuestionFrame(tag, pattern):
                found = interrogate(self._area, state, (), pattern, "description")
                places = tuple((each.berth, each.description or "") for each in found[:MAX_LISTED])
                with suppress(ValueError):
                    self.station.send(m.AnswerFrame(tag, len(found), places), now)
            case m.AnswerFrame(tag):
                self.answers[tag % 100] = meaning
            case m.KeyFrame(key) if self._boundary.link.satellite:
                self._key(key, now)
            case m.HeartbeatFrame(hears=hears, shown=shown):
                if not hears:
                    self._set_up = ""
                if self._displayed and shown != self._displayed.digest:
                    self._displayed = None
        return None

    def _key(self, key: str, now: float) -> None:
        set_up = {m.RUB_OUT: self._set_up[:-1], m.RESET: ""}.get(key)
        if set_up is None:
            try:
                set_up = typed_description(self._set_up + key)
            except ValueError:
                set_up = self._set_up
        self._echo(set_up, now)

    def _echo(self, set_up: str, now: float) -> None:
        self._set_up = set_up
        self.station.send(m.EchoFrame(set_up), now)

    def _keep_display(self, now: float, state: AreaState) -> None:
        trains = [each.description for b in self._boundary.targets for each in state.approaching(b)]
        fault = any(
            (alarm.alarm, alarm.subject) == (AlarmKind.TRANSMISSION_FAULT, self._link)
            for alarm in state.alarms.values()
        )
        last_sent = state.link(self._link).last_received or ""
        display = m.DisplayFrame(fault, last_sent, len(trains), tuple(trains[:MAX_LISTED]))
        if display != self._displayed:
            with suppress(ValueError):
                self.station.send(display, now)
                self._displayed = display
