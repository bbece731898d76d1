"""One area's engine: an input with its time goes in, and records come out."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from heapq import heappop
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.berth_upkeep import BerthUpkeep
from describer.engine.berths import Berths
from describer.engine.commands import CommandHandler
from describer.engine.context import EngineContext, TimerKind
from describer.engine.equipment import Equipment
from describer.engine.feed_gaps import FeedGaps
from describer.engine.follow_mode import FollowMode
from describer.engine.links.edits import LinkEdits
from describer.engine.links.inbound import InboundLinks
from describer.engine.links.offer_upkeep import OfferUpkeep
from describer.engine.links.outbound import OutboundLinks
from describer.engine.memory import Memory
from describer.engine.sequence_checks import SequenceChecks
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.indications import Indications
from describer.engine.stepping.moves import Moves
from describer.engine.stepping.ripples import Ripples
from describer.engine.stepping.triggers import Firing, Triggers
from describer.engine.table_change import take_up_table
from describer.engine.tracking.parts import TrackingParts
from describer.messages import inputs as i
from describer.messages.inputs import Input
from describer.messages.records import Record
from stepping_tables.area import Area

# Feeds deliver a little out of order, and such an input is taken as happening now. A longer step
# back is a clock that has been put right, and is followed.
MAX_LATENESS: Final = timedelta(minutes=5)

# Ripples and links can set each other off, and a faulty table could keep them at it for ever.
_MAX_LINK_ROUNDS: Final = 10
_END_OF_TIME: Final = datetime.max.replace(tzinfo=UTC)


class Engine:
    """Steps one area's descriptions. The package's docstring says how.

    What is public is `Engine(area)`, `apply`, `tick`, `next_tick` and `berths`.
    """

    def __init__(self, area: Area, memory: Memory | None = None, *, wired: bool = False) -> None:
        """Starts with empty berths, or carries on from `memory`.

        Unless its links are `wired`, every transmission is taken as checked back at once.
        """
        self.area = area
        self.memory = memory or Memory()
        self._wired = wired
        # How many of this input's records the links, and the doubts, have followed up.
        self._reviewed = self._reviewed_for_doubts = 0
        self._context = context = EngineContext(area, self.memory)
        self._alarms = alarms = Alarms(context)
        self._berths = berths = Berths(context, alarms)
        self._upkeep = upkeep = BerthUpkeep(context, berths, alarms)
        conditions = ConditionEvaluator(context)
        self._outbound = outbound = OutboundLinks(context, alarms)
        self._offers = offers = OfferUpkeep(context, conditions, outbound)
        self._link_edits = LinkEdits(context, alarms, outbound)
        self._inbound = InboundLinks(context, berths, alarms, outbound, self._link_edits)
        self._indications = Indications(context, conditions)
        self._triggers = Triggers(context, conditions)
        self._moves = Moves(context, berths, alarms, outbound)
        self._ripples = Ripples(context, conditions, berths, upkeep, self._moves, outbound)
        tracking = TrackingParts(context, conditions, berths, upkeep, alarms, outbound)
        self._tracker, self._doubts = tracking.tracker, tracking.doubts
        self._sequence_checks = SequenceChecks(context, conditions, berths, alarms, tracking.faults)
        self._equipment = Equipment(context, alarms)
        self._feed_gaps = FeedGaps(context, alarms, self._tracker)
        self._commands = CommandHandler(context, berths, alarms, outbound, tracking.commands)
        self._follow_mode = FollowMode(context, berths)
        for part in (self._indications, self._equipment, outbound, offers, upkeep, self._tracker):
            if part:
                part.restore_timers()

    @property
    def berths(self) -> dict[str, str]:
        """The description in each busy berth."""
        return self.memory.state.descriptions()

    @property
    def next_tick(self) -> datetime | None:
        """When to call `tick`, if no input comes first."""
        timers = self._context.timers
        return timers[0][0] if timers else None

    @property
    def now(self) -> datetime:
        """The time at which the latest input was taken to happen."""
        return self._context.now

    def tick(self, time: datetime) -> list[Record]:
        """Runs the timers that are due by `time`."""
        return self.apply(time, i.Tick())

    def apply(self, time: datetime, given: Input) -> list[Record]:
        """Runs the timers that are due by `time`, and then the input. Gives what happened."""
        context = self._context
        if time.tzinfo is not UTC:
            time = _in_utc(time)
        if type(given) is i.TakeUpTable:
            self._triggers.disarm_removed_rows()  # before a timer can look for them
        self._advance(time)
        self._take(given)
        self._come_to_rest()
        self.memory.clock = context.now
        self._reviewed = self._reviewed_for_doubts = 0
        records, context.records = context.records, []
        return records

    def _take(self, given: Input) -> None:
        """Hands an input to the part that deals with it."""
        if isinstance(given, i.Scan):
            self._scan(given)
        elif isinstance(given, i.Foreign):
            self._follow_mode.take(given)
        elif isinstance(given, i.LinkInput):
            self._inbound.take(given)
            if self._tracker:
                self._tracker.after_link_message()
        elif isinstance(given, i.FeedLost):
            self._scan(self._feed_gaps.as_scan(given))
            self._feed_gaps.lost(given)
        elif isinstance(given, i.FeedRestored):
            self._feed_gaps.restored(given)
        elif isinstance(given, i.TakeUpTable):
            is_new = take_up_table(self._context, self._berths, self._alarms)
            if self._wired:
                self._link_edits.take_up()
            if is_new:
                self._settle(sorted(self.memory.state.inputs))
        elif isinstance(given, i.Written):
            self._context.write(given.record)
        elif isinstance(given, i.AlarmStarts):
            self._alarms.raise_alarm(
                given.alarm, given.subject, given.berth, given.message, given.description
            )
        elif isinstance(given, i.AlarmEnds):
            self._alarms.clear(given.alarm, given.subject, given.cause)
        elif isinstance(given, i.ByTimetable):
            self._commands.obey(given.command, "timetable")
        elif not isinstance(given, i.Tick | i.TakeUpBook):
            self._commands.obey(given, "signaller")

    def _scan(self, scan: i.Scan) -> None:
        if scan.feed is not None:
            self._feed_gaps.note_owner(scan.feed, scan.indications)
        changed, earlier = self._indications.apply(scan)
        firings = self._triggers.fired_by(changed, earlier)
        fired = firings
        if self._tracker:
            firings = self._tracker.before_moves(changed, earlier, firings)
        self._sequence_checks.check_scan(earlier, fired)
        if firings:
            self._make(firings)
        for key in changed:
            if key in self._equipment.inputs:
                self._equipment.changed(key)
            if key in self.area.boundary_routes:
                self._offers.time_route(key)
        if self.area.boundary_routes:
            self._offers.check_tracks(changed)

    def _make(self, firings: list[Firing]) -> None:
        self._moves.make(firings)
        if self._tracker:
            self._tracker.after_moves(firings)

    def _come_to_rest(self) -> None:
        """Lets ripples and links follow up what has happened, until neither has more to do."""
        context = self._context
        if context.changed_berths or context.changed_inputs:
            self._ripples.run()
        if context.state.doubts:
            self._doubts.review(context.records[self._reviewed_for_doubts :])
            self._reviewed_for_doubts = len(context.records)
        if not self.area.boundaries:
            return
        for _ in range(_MAX_LINK_ROUNDS):
            unreviewed = context.records[self._reviewed :]
            if not unreviewed:
                break
            self._reviewed = len(context.records)
            self._offers.review(unreviewed)
            if not self._wired:
                self._inbound.check_back_all()
            self._ripples.run()

    def _advance(self, time: datetime) -> None:
        """Moves the clock to an input's time, running the timers on the way."""
        context = self._context
        if time >= context.now:
            until = time
        elif context.now - time > MAX_LATENESS:
            until = _END_OF_TIME  # they were set by the wrong clock, and would wait too long
        else:
            return
        while context.timers and context.timers[0][0] <= until:
            self._run_timers()
        context.now = time

    def _run_timers(self) -> None:
        """Runs the earliest timers: all that are due at one moment, as one scan would be."""
        context, timers = self._context, self._context.timers
        context.now = timers[0][0]
        due: defaultdict[TimerKind, dict[str, None]] = defaultdict(dict)
        while timers and timers[0][0] == context.now:
            _, kind, name = heappop(timers)
            due[kind][name] = None
        tracks = [key for key in due["track"] if self._indications.has_just_settled(key)]
        self._settle(tracks)
        if self._tracker:
            self._tracker.tracks_settled(tracks)
            for name in due["tracker"]:
                self._tracker.timer_due(name)
        for key in tracks:
            self._sequence_checks.check_clearing(key)
        for key in due["points"]:
            self._equipment.check_points(key)
        for berth in due["exit"]:
            self._upkeep.clear_exit_if_due(berth)
        for key in due["route"]:
            self._offers.check_route(key)
        if self.area.boundary_routes:
            self._offers.check_tracks(tracks)
        for link in due["link"]:
            self._outbound.check_for_check_backs(link)
        self._come_to_rest()

    def _settle(self, keys: list[str]) -> None:
        """Fires the rows that were waiting for these tracks to stay clear."""
        if firings := self._triggers.fired_by_settling(keys):
            if self._tracker:
                firings = self._tracker.before_moves({}, {}, firings)
            self._make(firings)
            self._triggers.follow_late_steps(firings)
        self._context.changed_inputs.update(dict.fromkeys(keys))


def _in_utc(time: datetime) -> datetime:
    if time.utcoffset() is None:
        raise ValueError("the time needs a time zone")
    return time.astimezone(UTC)
