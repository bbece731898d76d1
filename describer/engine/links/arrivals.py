"""Acts on a neighbour's numbered messages."""

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.berths import QUEUE_LIMIT, Berths
from describer.engine.context import EngineContext
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import LinkMessage
from describer.messages.link_messages import UNKNOWN_TYPE, Summary, shortened, summary_of
from describer.messages.link_notices import as_told_to_receiver
from describer.messages.link_state import Arrival
from describer.messages.record_text import both_descriptions
from describer.messages.records import Companion, Occupant
from stepping_tables.names import MARKER


class Arrivals:
    """Acts once on each message, however often it is repeated.

    The signaller is warned of every train that arrives, changes or is withdrawn, and is never
    overruled: what they have renamed, attached or moved on is left as it is.
    """

    def __init__(self, context: EngineContext, berths: Berths, alarms: Alarms) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._berths = berths
        self._alarms = alarms

    def take(self, message: LinkMessage) -> None:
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
        if not last and state.had and not self._boundaries[link].link.satellite:
            self._report_fresh_start(message)
        # What is remembered of the neighbour's trains holds only within one series.
        arrival = state.arrivals.get(message.ref) if last else None
        is_new = not last or message.ref > state.highest_ref_heard
        refusal, train = None, None
        if message.advice:
            context.write(r.Advised(context.now, context.area_id, link, message.advice))
        elif message.notice:
            words = as_told_to_receiver(link, message.notice)
            self._alarms.raise_alarm(AlarmKind.OUT_OF_STEP, words, None, words)
        elif message.verb == "unreadable":
            refusal = message.fault
            self._report_lost(f"the message {message.descriptions[0]!r}", link, refusal)
        elif message.verb == "clear":
            self._clear_approach(message)
        elif message.verb == "withdraw":
            if arrival:
                self._withdraw(link, arrival)
        elif not is_new:
            train = self._correct(message, arrival)
        elif refusal := self._refusal(message):
            self._report_lost(
                "+".join(message.descriptions), link, refusal, message.descriptions[0]
            )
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
                _summary(message, arrival, refusal) if state.has_history else None,
            )
        )

    def _report_fresh_start(self, message: LinkMessage) -> None:
        """Tells of a neighbour that has lost count. It is one that keeps no history."""
        link = message.link
        arrivals = self._state.link(link).arrivals.values()
        here = [each.description for each in arrivals if self._state.place_of(each.train)]
        words = f"{link} has lost count of what it sent, as after a restore"
        if here:
            words += f". It may send again, and can no longer correct: {', '.join(here)}"
        self._alarms.raise_alarm(AlarmKind.OUT_OF_STEP, words, None, words)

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
        is_ours = _is_attached_here(present, arrival)
        if shortened(message.descriptions[1:]) == arrival.attached or (
            is_ours and not corrected.attached
        ):
            # They say nothing new of the second description, so it stays as it is here.
            corrected = replace(corrected, attached=present.attached)
        if corrected != present:
            self._berths.redescribe(berth, place.position, corrected)
            what = f"replaces {both_descriptions(present)} in {berth}"
            drops = present.attached not in (None, corrected.attached)
            self._warn(link, berth, description, what, corrected, drops=drops)
        return arrival.train

    def _withdraw(self, link: str, arrival: Arrival) -> None:
        """Takes away a train that is no longer coming, unless it has already left the entry."""
        place, description = self._state.place_of(arrival.train), arrival.description
        if place is None:
            if doubt := self._state.doubts.get(arrival.train):
                self._warn(link, doubt.berth, description, "was withdrawn, but is still in doubt")
            return
        berth = place.berth
        present = self._state.approaching(berth)[place.position - 1]
        is_joined_here = present.train != arrival.train or _is_attached_here(present, arrival)
        if is_joined_here or berth not in self._boundaries[link].link.accept:
            self._warn(link, berth, description, f"was withdrawn, but is kept in {berth}")
            return
        self._berths.remove(berth, place.position, "link")
        what, shown = f"is no longer coming to {berth}", both_descriptions(present)
        if shown != description:
            what += f", where it was shown as {shown}"
        self._warn(link, berth, description, what, drops=shown != description)

    def _clear_approach(self, message: LinkMessage) -> None:
        """Takes the first train off a satellite's list, when its signaller has seen it arrive."""
        boundary = self._boundaries[message.link]
        if not boundary.link.satellite:
            return
        for berth in boundary.targets:
            first = self._state.berths.get(berth)
            if first and first.description == message.descriptions[0]:
                self._berths.remove(berth, 1, "link")

    def _warn(
        self,
        link: str,
        berth: str | None,
        description: str,
        what: str,
        occupant: Occupant | None = None,
        *,
        drops: bool = False,
    ) -> None:
        """Warns of news of a train. Later news replaces it, unless this `drops` a description."""
        message = f"{both_descriptions(occupant) if occupant else description} from {link} {what}"
        subject = message if drops else f"{link} {description}"
        self._alarms.raise_alarm(AlarmKind.RECEIVED, subject, berth, message, description)

    def _report_lost(
        self, name: str, link: str, refusal: str, description: str | None = None
    ) -> None:
        """Raises a fault for a message that is refused. It stays until it is acknowledged."""
        message = f"{name} from {link} was refused: {refusal}"
        subject = f"from {link}: {message}"
        self._alarms.raise_alarm(AlarmKind.TRANSMISSION_FAULT, subject, None, message, description)


def _is_attached_here(present: Occupant, arrival: Arrival) -> bool:
    """True if a train's second description is known not to be the one that the neighbour sent."""
    if present.attached is None or arrival.attached is None:
        return False
    return shortened([present.attached.description]) != arrival.attached


def _summary(message: LinkMessage, arrival: Arrival | None, refusal: str | None) -> Summary:
    """A message as the link's history keeps it."""
    serial = message.series, message.number
    if about := message.advice or message.notice:
        return summary_of(*serial, about)
    if message.verb == "unreadable":
        return Summary(*serial, UNKNOWN_TYPE, fate="refused")
    names = message.descriptions or ((arrival.description,) if arrival else ())
    letter = {"offer": "I", "withdraw": "X"}.get(message.verb, "C")
    summary = Summary(*serial, letter, message.ref, message.stamp, shortened(names))
    return replace(summary, fate="refused") if refusal else summary


def _content(message: LinkMessage) -> str:
    """What a message says, as text by which a repeat is known. It is stored, so cannot change."""
    words = [message.verb, str(message.ref), message.berth, *message.descriptions]
    if message.advice:
        words += [message.advice.description, str(message.advice.time)]
    if message.notice:
        words += [message.notice.kind, *message.notice.names]
    return " ".join(words)
