"""Follows a link through edits to the area: a new name, a new neighbour, or its removal."""

from hashlib import sha256
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.link_state import LinkState
from describer.messages.record_text import both_descriptions

_PORT_DIGITS: Final = 8


class LinkEdits:
    """Sees that what is owed or offered on a link goes with it, or is named in an alarm.

    The state of a link that is removed is kept, so it carries on if the link comes back.
    """

    def __init__(self, context: EngineContext, alarms: Alarms, outbound: OutboundLinks) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._alarms = alarms
        self._outbound = outbound

    def take_up(self) -> None:
        """Brings the links' states into line with the links that the area now has."""
        context, links = self._context, self._state.links
        for was, name in self._renamings().items():
            if links[was].port not in ("", self._port_of(name)):
                self._report(was, f"is now {name}, on another port. Carried over")
            context.write(r.LinkRenamed(context.now, context.area_id, name, was))
            self._outbound.check_for_check_backs(name, however_old=True)
            self._outbound.restore_timers()
        for name, link in links.items():
            if name not in self._boundaries and not link.is_removed:
                self._report(name, "has been removed. The neighbour will hear no more of")
                noted = name, link.port, link.neighbour
                context.write(r.LinkNoted(context.now, context.area_id, *noted, removed=True))
        for name in self._boundaries:
            self.note(name)

    def note(self, name: str, neighbour: str = "") -> None:
        """Records a link's port and its neighbour, if either is new."""
        context, link = self._context, self._state.link(name)
        leads_to = self._port_of(name), neighbour or link.neighbour
        if leads_to != (link.port, link.neighbour) or link.is_removed:
            context.write(r.LinkNoted(context.now, context.area_id, name, *leads_to))

    def report_new_neighbour(self, name: str, neighbour: str) -> None:
        was = self._state.link(name).neighbour
        self._report(name, f"now reaches {neighbour}, and not {was}. Meant for {was}")

    def _renamings(self) -> dict[str, str]:
        """Pairs links that have gone with new ones: by port, or else if there is one of each."""
        links = self._state.links
        gone = [name for name in links if name not in self._boundaries]
        new = [name for name in self._boundaries if name not in links]
        pairs = {}
        for name in list(new):
            if was := next((n for n in gone[::-1] if links[n].port == self._port_of(name)), None):
                pairs[was] = name
                gone.remove(was)
                new.remove(name)
        gone = [name for name in gone if not links[name].is_removed]
        if len(gone) == len(new) == 1 and self._leads_the_same_way(links[gone[0]], new[0]):
            pairs[gone[0]] = new[0]
        return pairs

    def _leads_the_same_way(self, old: LinkState, name: str) -> bool:
        """False if a train on the old link is for a berth that no row sends to on the new."""
        berths = {owed.to for owed in old.owed if owed.is_train}
        berths |= {offer.to for offer in old.offers.values()}
        return berths <= set(self._boundaries[name].targets)

    def _port_of(self, name: str) -> str:
        return sha256(self._boundaries[name].link.line.port.encode()).hexdigest()[:_PORT_DIGITS]

    def _report(self, name: str, what: str) -> None:
        """Names each train that is owed on a link, or was sent and is still here, if any is."""
        link = self._state.link(name)
        trains = {
            offer.ref: f"{both_descriptions(offer.occupant)} (sent)"
            for offer in link.offers.values()
            if not link.is_undelivered(offer)
        }
        for owed in link.owed:
            if owed.is_train:
                state = "not yet withdrawn" if owed.withdrawal else "not yet delivered"
                trains[owed.ref] = f"{both_descriptions(owed.occupant)} ({state})"
        if trains:
            words = f"The link {name} {what}: {', '.join(trains.values())}"
            self._alarms.raise_alarm(AlarmKind.LEFT_BEHIND, words, None, words)
