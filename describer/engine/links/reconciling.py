"""Brings the sending side of a link into line with what the neighbour has really had.

It is all one record, so a crash leaves it done or not begun. Nothing that may have run through
the neighbour's area is sent again: it is named to both signallers instead.
"""

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.links.remedy import Remedy
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import HistoryTold
from describer.messages.link_history import Difference, compare
from describer.messages.link_messages import Owed
from describer.messages.link_notices import as_told_to_sender, notices_of
from describer.messages.occupants import Occupant


class Reconciling:
    """Acts on a neighbour's account of what it has had, if that differs from this end's."""

    def __init__(self, context: EngineContext, alarms: Alarms, outbound: OutboundLinks) -> None:
        self._context = context
        self._state = context.state
        self._alarms = alarms
        self._outbound = outbound

    def compare(self, told: HistoryTold) -> None:
        link = self._state.link(told.link)
        difference = compare(link.sent, told.heard)
        is_satellite = self._context.area.boundaries[told.link].link.satellite
        if is_satellite:  # it forgets all when it is switched off, and its list is kept here
            difference = difference._replace(missed=[])
        if difference.is_in_step:
            return
        remedy = Remedy(self._state, link, difference, told.highest_ref)
        if is_satellite:
            remedy.keep_all()
        else:
            remedy.follow_the_neighbour()
        notices = [
            Owed(0, "", Occupant("", 0), notice=each) for each in notices_of(remedy.findings)
        ]
        # Taking up the neighbour's series keeps the refs that it knows.
        latest = told.heard[0] if told.heard else None
        series = latest.series if latest else self._outbound.new_series(told.link)
        number = max(link.number, latest.number if latest else 0)
        self._carry_out(told.link, remedy, series, number, notices)

    def start_afresh(self, name: str) -> None:
        """Begins a new series, for a neighbour that has had more than we sent and keeps no history.

        That makes it forget every train, so none that it has can be corrected.
        """
        link = self._state.link(name)
        remedy = Remedy(self._state, link, Difference([], [], [], [], False), 0)
        remedy.forget_the_past()
        self._carry_out(name, remedy, self._outbound.new_series(name), link.number, [])

    def _carry_out(
        self, name: str, remedy: Remedy, series: str, number: int, notices: list[Owed]
    ) -> None:
        context = self._context
        context.write(
            r.Reconciled(
                context.now,
                context.area_id,
                name,
                series,
                number,
                remedy.last_ref,
                remedy.highest_ref_sent,
                (*notices, *remedy.owed),
                tuple(remedy.offers.values()),
                remedy.history(),
                remedy.twins,
            )
        )
        words = as_told_to_sender(name, remedy.findings)
        self._alarms.raise_alarm(AlarmKind.OUT_OF_STEP, words, None, words)
        if not any(owed.due for owed in remedy.owed):
            self._alarms.clear(AlarmKind.TRANSMISSION_FAULT, name, "the ends have been reconciled")
