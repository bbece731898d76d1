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
    """Acts once on each thing that a neighbour sends, however often it is repeated.

    The signaller is warned of every train that arrives, changes or is withdrawn, and is never
    overruled: a train that they have renamed or moved on is left as it is.
    """

    def __init__(
        self, context: EngineContext, berths: Berths, alarms: Alarms, outbound: OutboundLinks
    ) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._berths = berths
        self._alarms = alarms
        self._outbound = outbound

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
        """Adds a report to what is owed, unless its output has handed it over before."""
        context, state = self._context, self._state.link(given.link)
        if given.position > state.advised_upto.get(given.output, (0, 0)):
            if not state.series:
                self._outbound.begin_series(given.link)
            advice = advice_of(given.report)
            context.write(
                r.AdviceOwed(
                    context.now, context.area_id, given.link, given.output, given.position, advice
                )
            )

    def check_back_all(self) -> None:
        """Stands in for neighbours that answer at once, where there is no wire."""
        for link in self._boundaries:
            while (state := self._state.link(link)).owed:
                self._check_back(CheckBack(link, state.series, state.number))

    def _health(self, health: LinkHealth) -> None:
        """Records that a link has failed or is working, with its alarm."""
        context, link = self._context, health.link
        state = self._state.link(link)
        up, reason = health.trouble is None, health.trouble or ""
        if (state.up, state.reason) != (up, reason):
            context.write(r.LinkChanged(context.now, context.area_id, link, up, reason))
            if not (up or self._boundaries[link].link.optional):
                message = f"The link to {link} has failed: {reason}"
                self._alarms.raise_alarm(AlarmKind.LINK_FAILED, link, None, message)
        if up:
            self._alarms.clear(AlarmKind.LINK_FAILED, link, "the link is working")
            self._outbound.give_up_on_stale(link)

    def _check_back(self, answer: CheckBack) -> None:
        """Takes the neighbour's answer to the first message owed. A stale one is ignored."""
        context, link = self._context, answer.link
        state = self._state.link(link)
        if answer.series != state.series or answer.number < state.number or not state.owed:
            return
        if answer.number > state.number:
            # The neighbour remembers more than we do: our records are from a backup.
            self._outbound.begin_series(link)
            return
        owed = state.owed[0]
        if owed.advice:
            context.write(r.AdviceTaken(context.now, context.area_id, link))
            return
        correction = owed.ref <= state.highest_ref_sent
        context.write(
            r.CheckedBack(
                context.now,
                context.area_id,
                link,
                owed.ref,
                owed.withdrawal,
                answer.refusal,
                **fields_of(owed.occupant),
            )
        )
        if answer.refusal:
            self._outbound.raise_fault(
                link, owed.occupant.description, f"was refused: {answer.refusal}"
            )
            return
        if not owed.withdrawal:
            self._alarms.clear(AlarmKind.TRANSMISSION_FAULT, link, "a description has gone through")
        settings = self._boundaries[link].link
        if settings.last_sent:
            self._show_sent(settings.last_sent, owed, correction)
        if settings.satellite and context.area.has_berth(owed.to):
            self._show_sent(owed.to, owed, correction)

    def _show_sent(self, berth: str, owed: Owed, correction: bool) -> None:
        """Shows what was checked back: in the last-sent berth, or in a satellite's list."""
        copy = replace(owed.occupant, copy=True)
        trains = [occupant.train for occupant in self._state.approaching(berth)]
        if copy.train in trains and (correction or owed.withdrawal):
            position = len(trains) - trains[::-1].index(copy.train)  # the last, from 1
            if owed.withdrawal:
                self._berths.remove(berth, position, "link")
            else:
                self._berths.redescribe(berth, position, copy)
        elif not (correction or owed.withdrawal):
            self._berths.admit(berth, copy)

    def _message(self, message: LinkMessage) -> None:
        """Acts on a numbered message, unless it is a repeat, and records that it was received."""
        context, link = self._context, message.link
        state, content = self._state.link(link), _content(message)
        last = state.heard if state.heard and state.heard.series == message.series else None
        if last and message.number < last.number:
            return
        if last and message.number == last.number:
            if content == last.content:
                return
            last = None  # one number for two messages: the neighbour's records are from a backup
        # What is remembered of the neighbour's trains holds only within one series.
        arrival = state.arrivals.get(message.ref) if last else None
        is_new = not last or message.ref > state.highest_ref_heard
        refusal, train = None, None
        if message.advice:
            context.write(r.Advised(context.now, context.area_id, link, message.advice))
        elif message.verb == "clear":
            self._clear_approach(message)
        elif message.verb == "withdraw":
            if arrival:
                self._withdraw(link, arrival)
        elif not is_new:
            train = self._correct(message, arrival)
        elif refusal := self._refusal(message):
            self._warn(link, None, message.descriptions[0], f"was refused: {refusal}")
        else:
            train = self._admit(message)
        description = message.descriptions[0] if train else None
        context.write(
            r.Received(
                context.now,
                context.area_id,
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
        """The berth that an offer names, or else the first that the link accepts."""
        return message.berth or next(iter(self._boundaries[message.link].link.accept), "")

    def _refusal(self, message: LinkMessage) -> str | None:
        """Why an offered train cannot be taken. None if it can."""
        berth = self._berth_for(message)
        if berth not in self._boundaries[message.link].link.accept:
            return f"{berth} is not accepted" if berth else "no berth is accepted"
        if len(self._state.approaching(berth)) >= QUEUE_LIMIT:
            return f"{berth} is full"
        return self._berths.obstacle(berth, None)

    def _occupant(self, message: LinkMessage, train: int, spare: int) -> Occupant:
        """The train that a message describes. `spare` numbers its second description, if any."""
        first, *others = message.descriptions
        return Occupant(first, train, attached=Companion(others[0], spare) if others else None)

    def _admit(self, message: LinkMessage) -> int:
        """Shows a new train from the neighbour, and gives its number here."""
        berth, last = self._berth_for(message), self._state.last_train
        occupant = self._occupant(message, last + 1, last + 2)
        self._berths.admit(berth, occupant)
        if occupant.description == MARKER:
            self._berths.raise_not_described(berth, occupant)
        else:
            self._warn(message.link, berth, occupant.description, f"is approaching {berth}")
        return occupant.train

    def _correct(self, message: LinkMessage, arrival: Arrival | None) -> int | None:
        """Renames a train that the neighbour sent, and gives its number if it is still here."""
        link, description = message.link, message.descriptions[0]
        place = self._state.place_of(arrival.train) if arrival else None
        if not (arrival and place):
            self._warn(link, None, description, "is the new description of a train no longer here")
            return None
        berth = place.berth
        present = self._state.approaching(berth)[place.position - 1]
        changed_here = (present.train, present.description) != (arrival.train, arrival.description)
        if changed_here:
            if present.description != description:
                what = f"is their new name for {present.description}, which is unchanged"
                self._warn(link, berth, description, what)
            return arrival.train
        spare = present.attached.train if present.attached else self._state.last_train + 1
        corrected = self._occupant(message, present.train, spare)
        if corrected != present:
            self._berths.redescribe(berth, place.position, corrected)
            self._warn(link, berth, description, f"replaces {present.description} in {berth}")
        return arrival.train

    def _withdraw(self, link: str, arrival: Arrival) -> None:
        """Takes away a train that is no longer coming, unless it has already left the entry."""
        place = self._state.place_of(arrival.train)
        if place is None:
            return
        berth = place.berth
        if berth in self._boundaries[link].link.accept:
            self._berths.remove(berth, place.position, "link")
            self._warn(link, berth, arrival.description, f"is no longer coming to {berth}")
        else:
            self._warn(link, berth, arrival.description, f"was withdrawn, but is kept in {berth}")

    def _clear_approach(self, message: LinkMessage) -> None:
        """Takes the first train off a satellite's list, when its signaller has seen it arrive."""
        boundary = self._boundaries[message.link]
        if not boundary.link.satellite:
            return
        for berth in boundary.targets:
            first = self._state.berths.get(berth)
            if first and first.description == message.descriptions[0]:
                self._berths.remove(berth, 1, "link")

    def _warn(self, link: str, berth: str | None, description: str, what: str) -> None:
        message = f"{description} from {link} {what}"
        self._alarms.raise_alarm(
            AlarmKind.RECEIVED, f"{link} {description}", berth, message, description
        )


def _content(message: LinkMessage) -> str:
    """What a message says, as text by which a repeat is known. It is stored, so cannot change."""
    words = [message.verb, str(message.ref), message.berth, *message.descriptions]
    if message.advice:
        words += [message.advice.description, str(message.advice.time)]
    return " ".join(words)
