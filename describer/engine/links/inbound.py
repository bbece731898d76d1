"""Takes in what comes over a link: descriptions, check-backs, and whether it is working."""

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.berths import QUEUE_LIMIT, Berths, fields_of
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import CheckBack, LinkHealth, LinkInput, LinkMessage, SendReport
from describer.messages.link_state import Arrival, Owed
from describer.messages.records import Companion, Occupant
from describer.messages.timetable_state import advice_of
from stepping_tables.names import MARKER


class InboundLinks:
    def __init__(
        self, ledger: EngineContext, placing: Berths, alarms: Alarms, transmitting: OutboundLinks
    ) -> None:
        self._ledger = ledger
        self._state = ledger.state
        self._boundaries = ledger.area.boundaries
        self._placing = placing
        self._alarms = alarms
        self._transmitting = transmitting

    def take(self, given: LinkInput) -> None:
        if isinstance(given, LinkHealth):
            self._health(given)
        elif isinstance(given, CheckBack):
            self._check_back(given)
        elif isinstance(given, SendReport):
            self._owe_report(given)
        else:
            self._message(given)

    def _owe_report(self, given: SendReport) -> None:
        ledger, state = self._ledger, self._state.link(given.link)
        if given.position > state.advised_upto.get(given.output, (0, 0)):
            if not state.series:
                self._transmitting.begin_series(given.link)
            advice = advice_of(given.report)
            ledger.write(
                r.AdviceOwed(
                    ledger.now, ledger.id, given.link, given.output, given.position, advice
                )
            )

    def answer_all(self) -> None:
        """Stands in for neighbours that answer at once, where there is no wire."""
        for link in self._boundaries:
            while (state := self._state.link(link)).owed:
                self._check_back(CheckBack(link, state.series, state.number))

    def _health(self, health: LinkHealth) -> None:
        ledger, link = self._ledger, health.link
        state, up = self._state.link(link), health.trouble is None
        if (state.up, state.reason) != (up, health.trouble or ""):
            ledger.write(r.LinkChanged(ledger.now, ledger.id, link, up, health.trouble or ""))
            if not (up or self._boundaries[link].link.optional):
                message = f"The link to {link} has failed: {health.trouble}"
                self._alarms.raise_alarm(AlarmKind.LINK_FAILED, link, None, message)
        if up:
            self._alarms.clear(AlarmKind.LINK_FAILED, link, "the link is working")
            self._transmitting.give_up_on_stale(link)

    def _check_back(self, answer: CheckBack) -> None:
        ledger, link = self._ledger, answer.link
        state = self._state.link(link)
        if answer.series != state.series or answer.number < state.number or not state.owed:
            return
        if answer.number > state.number:
            # The neighbour remembers more than we do: our records are from a backup.
            self._transmitting.begin_series(link)
            return
        if (owed := state.owed[0]).advice:
            ledger.write(r.AdviceTaken(ledger.now, ledger.id, link))
            return
        correction = owed.ref <= state.highest_ref_sent
        ledger.write(
            r.CheckedBack(
                ledger.now,
                ledger.id,
                link,
                owed.ref,
                owed.withdrawal,
                answer.refusal,
                **fields_of(owed.occupant),
            )
        )
        if answer.refusal:
            self._transmitting.fault(
                link, owed.occupant.description, f"was refused: {answer.refusal}"
            )
            return
        if not owed.withdrawal:
            self._alarms.clear(AlarmKind.TRANSMISSION_FAULT, link, "a description has gone through")
        settings = self._boundaries[link].link
        if settings.last_sent:
            self._show_sent(settings.last_sent, owed, correction)
        if settings.satellite and ledger.area.has_berth(owed.to):
            self._show_sent(owed.to, owed, correction)

    def _show_sent(self, berth: str, owed: Owed, correction: bool) -> None:
        """In the last-sent berth, or in the list of trains that a satellite shows."""
        copy = replace(owed.occupant, copy=True)
        trains = [each.train for each in self._state.approaching(berth)]
        if copy.train in trains and (correction or owed.withdrawal):
            position = len(trains) - trains[::-1].index(copy.train)
            if owed.withdrawal:
                self._placing.remove(berth, position, "link")
            else:
                self._placing.redescribe(berth, position, copy)
        elif not (correction or owed.withdrawal):
            self._placing.admit(berth, copy)

    def _message(self, message: LinkMessage) -> None:
        ledger, link = self._ledger, message.link
        state = self._state.link(link)
        content = " ".join(
            map(str, (message.verb, message.ref, message.berth, *message.descriptions))
        )
        content += f" {message.advice.description} {message.advice.time}" if message.advice else ""
        heard = state.heard if state.heard and state.heard.series == message.series else None
        if heard and (
            message.number < heard.number
            or (message.number, content) == (heard.number, heard.content)
        ):
            return
        if heard and message.number == heard.number:
            heard = None  # one number for two messages: the neighbour's records are from a backup
        arrival = state.arrivals.get(message.ref) if heard else None
        is_new = not heard or message.ref > state.highest_ref_heard
        refusal, train = None, None
        if message.advice:
            ledger.write(r.Advised(ledger.now, ledger.id, link, message.advice))
        elif message.verb == "clear":
            self._clear_approach(message)
        elif message.verb == "withdraw":
            if arrival:
                self._withdraw(link, arrival)
        elif not is_new:
            train = self._correct(message, arrival)
        elif (refusal := self._refusal(message)) is None:
            train = self._admit(message)
        else:
            self._warn(link, None, message.descriptions[0], f"was refused: {refusal}")
        description = message.descriptions[0] if train else None
        ledger.write(
            r.Received(
                ledger.now,
                ledger.id,
                link,
                message.series,
                message.number,
                content,
                message.ref,
                train,
                description,
                refusal,
            )
        )

    def _berth_for(self, message: LinkMessage) -> str:
        return message.berth or next(iter(self._boundaries[message.link].link.accept), "")

    def _refusal(self, message: LinkMessage) -> str | None:
        berth = self._berth_for(message)
        if berth not in self._boundaries[message.link].link.accept:
            return f"{berth or 'no berth'} is not accepted" if berth else "no berth is accepted"
        if len(self._state.approaching(berth)) >= QUEUE_LIMIT:
            return f"{berth} is full"
        return self._placing.obstacle(berth, None)

    def _occupant(self, message: LinkMessage, train: int, spare: int) -> Occupant:
        first, *others = message.descriptions
        return Occupant(first, train, attached=Companion(others[0], spare) if others else None)

    def _admit(self, message: LinkMessage) -> int:
        berth, last = self._berth_for(message), self._state.last_train
        occupant = self._occupant(message, last + 1, last + 2)
        self._placing.admit(berth, occupant)
        if occupant.description == MARKER:
            self._placing.raise_not_described(berth, occupant)
        else:
            self._warn(message.link, berth, occupant.description, f"is approaching {berth}")
        return occupant.train

    def _correct(self, message: LinkMessage, arrival: Arrival | None) -> int | None:
        link, description = message.link, message.descriptions[0]
        place = arrival and self._state.place_of(arrival.train)
        if not (arrival and place):
            self._warn(link, None, description, "is the new description of a train no longer here")
            return None
        present = self._state.approaching(place[0])[place[1] - 1]
        if (present.train, present.description) != (arrival.train, arrival.description):
            if present.description != description:
                self._warn(
                    link,
                    place[0],
                    description,
                    f"is their new name for {present.description}, which is unchanged",
                )
            return arrival.train
        spare = present.attached.train if present.attached else self._state.last_train + 1
        if (corrected := self._occupant(message, present.train, spare)) != present:
            self._placing.redescribe(*place, corrected)
            self._warn(link, place[0], description, f"replaces {present.description} in {place[0]}")
        return arrival.train

    def _withdraw(self, link: str, arrival: Arrival) -> None:
        if (place := self._state.place_of(arrival.train)) is None:
            return
        berth = place[0]
        if berth in self._boundaries[link].link.accept:
            self._placing.remove(*place, "link")
            self._warn(link, berth, arrival.description, f"is no longer coming to {berth}")
        else:
            self._warn(link, berth, arrival.description, f"was withdrawn, but is kept in {berth}")

    def _clear_approach(self, message: LinkMessage) -> None:
        """A satellite's signaller has seen the first train arrive."""
        boundary = self._boundaries[message.link]
        for berth in boundary.targets if boundary.link.satellite else ():
            first = self._state.berths.get(berth)
            if first and first.description == message.descriptions[0]:
                self._placing.remove(berth, 1, "link")

    def _warn(self, link: str, berth: str | None, description: str, what: str) -> None:
        message = f"{description} from {link} {what}"
        self._alarms.raise_alarm(
            AlarmKind.RECEIVED, f"{link} {description}", berth, message, description
        )
