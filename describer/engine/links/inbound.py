"""Takes in what comes over a link: descriptions, check-backs, and whether it is working."""

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths, fields_of
from describer.engine.context import EngineContext
from describer.engine.links.arrivals import Arrivals
from describer.engine.links.edits import LinkEdits
from describer.engine.links.outbound import OutboundLinks
from describer.engine.links.reconciling import Reconciling
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import (
    CheckBack,
    HistoryTold,
    LinkHealth,
    LinkInput,
    LinkMessage,
    SendReport,
)
from describer.messages.link_messages import Owed
from describer.messages.timetable_state import advice_of


class InboundLinks:
    """Deals with a link's health and its check-backs, and hands on the rest of what it brings."""

    def __init__(
        self,
        context: EngineContext,
        berths: Berths,
        alarms: Alarms,
        outbound: OutboundLinks,
        edits: LinkEdits,
    ) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._berths = berths
        self._alarms = alarms
        self._outbound = outbound
        self._edits = edits
        self._arrivals = Arrivals(context, berths, alarms)
        self._reconciling = Reconciling(context, alarms, outbound)

    def take(self, given: LinkInput) -> None:
        if given.link not in self._boundaries:
            return  # an edit has just taken it away
        if isinstance(given, LinkHealth):
            self._health(given)
        elif isinstance(given, CheckBack):
            self._check_back(given)
        elif isinstance(given, SendReport):
            self._owe_report(given)
        elif isinstance(given, LinkMessage):
            self._arrivals.take(given)
        else:
            self._edits.note(given.link)
            if isinstance(given, HistoryTold):
                self._reconciling.compare(given)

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
        if health.neighbour and state.neighbour not in ("", health.neighbour):
            self._edits.report_new_neighbour(link, health.neighbour)
            if not health.compared:
                self._reconciling.compare(HistoryTold(link, heard=(), highest_ref=0))
        if health.neighbour:
            self._edits.note(link, health.neighbour)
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
            self._reconciling.start_afresh(link)
            return
        owed = state.owed[0]
        if not owed.is_train:
            context.write(r.AdviceTaken(context.now, context.area_id, link, answer.unsent))
            if owed.advice and answer.refusal:
                self._outbound.report_lost(link, owed, f"was refused: {answer.refusal}")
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
                answer.unsent,
                **fields_of(owed.occupant),
            )
        )
        if answer.refusal:
            self._outbound.report_lost(link, owed, f"was refused: {answer.refusal}")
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
