"""One area's engine: an input with its time goes in, and records come out."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from heapq import heappop
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.commands import CommandHandler
from describer.engine.context import EngineContext, TimerKind
from describer.engine.feed_gaps import mark_doubtful
from describer.engine.follow_mode import FollowMode
from describer.engine.links.inbound import InboundLinks
from describer.engine.links.outbound import OutboundLinks
from describer.engine.memory import Memory
from describer.engine.sequence_checks import SequenceChecks
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.moves import Moves
from describer.engine.stepping.ripples import Ripples
from describer.engine.stepping.triggers import Triggers
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import (
    AlarmStarts,
    ByTimetable,
    FeedLost,
    FeedRestored,
    Foreign,
    FromOutside,
    Indication,
    Input,
    LinkInput,
    Scan,
    TakeUpBook,
    TakeUpTable,
    Tick,
    Written,
)
from describer.messages.record_text import both_descriptions
from describer.messages.records import Indicated, Record, TableTakenUp
from stepping_tables.area import Area
from stepping_tables.names import UNDETECTED, UNKNOWN, key_of, split_key

# Feeds deliver a little out of order, and such an input is taken as happening now. A longer step
# back is a clock that has been put right, and is followed.
MAX_LATENESS: Final = timedelta(minutes=5)
_MAX_LINK_ROUNDS: Final = 10
_LINK_ALARMS: Final = (AlarmKind.LINK_FAILED, AlarmKind.TRANSMISSION_FAULT)


class Engine:
    """Public: `Engine(area)`, `apply`, `tick`, `next_tick` and `berths`."""

    def __init__(self, area: Area, memory: Memory | None = None, *, wired: bool = False) -> None:
        """Unless its links are `wired`, every transmission is taken as checked back at once."""
        self._wired = wired
        self._reviewed = 0
        self.area = area
        self.memory = memory or Memory()
        self._ledger = ledger = EngineContext(area, self.memory)
        self._judge = ConditionEvaluator(ledger)
        self._alarms = Alarms(ledger)
        self._triggers = Triggers(ledger, self._judge)
        self._sequence = SequenceChecks(ledger, self._judge, self._alarms)
        self._placing = Berths(ledger, self._alarms)
        self._transmitting = sending = OutboundLinks(ledger, self._judge, self._alarms)
        self._neighbours = InboundLinks(ledger, self._placing, self._alarms, sending)
        self._moves = Moves(ledger, self._placing, self._alarms, sending)
        self._ripples = Ripples(ledger, self._judge, self._placing, self._moves, sending)
        self._signaller = CommandHandler(ledger, self._placing, self._alarms, sending)
        self._following = FollowMode(ledger, self._placing)
        kinds = {split_key(key)[0] for key in area.inputs}
        self._watches_inputs = bool(area.boundary_routes or kinds & {"points", "alarm"})
        self._rebuild_timers()

    @property
    def berths(self) -> dict[str, str]:
        """The description in each busy berth."""
        return self.memory.state.descriptions()

    @property
    def next_tick(self) -> datetime | None:
        """When to call `tick`, if no input comes first."""
        return self._ledger.timers[0][0] if self._ledger.timers else None

    @property
    def now(self) -> datetime:
        return self._ledger.now

    def tick(self, time: datetime) -> list[Record]:
        return self.apply(time, Tick())

    def apply(self, time: datetime, given: Input) -> list[Record]:
        """Runs the timers that are due by `time`, and then the input."""
        ledger = self._ledger
        if time.tzinfo is not UTC:
            if time.utcoffset() is None:
                raise ValueError("the time needs a time zone")
            time = time.astimezone(UTC)
        if type(given) is TakeUpTable:
            self._triggers.disarm_removed_rows()
        if ledger.timers or time < ledger.now:
            self._advance(time)
        else:
            ledger.now = time
        if type(given) is Scan:
            self._scan(given)
        else:
            self._take(given)
        if ledger.stirred_berths or ledger.stirred_inputs or self.area.boundaries:
            self._come_to_rest()
        self.memory.clock = ledger.now
        records, ledger.records, self._reviewed = ledger.records, [], 0
        return records

    def _take(self, given: Input) -> None:
        if isinstance(given, Scan):
            self._scan(given)
        elif isinstance(given, FeedLost):
            self._lose_feed(given)
        elif isinstance(given, FeedRestored):
            self._restore_feed(given)
        elif isinstance(given, LinkInput):
            self._neighbours.take(given)
        elif isinstance(given, Foreign):
            self._following.take(given)
        elif isinstance(given, TakeUpTable):
            self._take_up_table()
        elif isinstance(given, FromOutside):
            self._from_outside(given)
        elif not isinstance(given, Tick | TakeUpBook):
            self._signaller.obey(given)

    def _come_to_rest(self) -> None:
        ledger = self._ledger
        if ledger.stirred_berths or ledger.stirred_inputs:
            self._ripples.run()
        # What a link does can stir a berth, and a ripple can give a link more to do.
        for _ in range(_MAX_LINK_ROUNDS if self.area.boundaries else 0):
            unreviewed, self._reviewed = ledger.records[self._reviewed :], len(ledger.records)
            if not unreviewed:
                break
            self._transmitting.review(unreviewed)
            if not self._wired:
                self._neighbours.answer_all()
            self._ripples.run()

    def _from_outside(self, given: FromOutside) -> None:
        if isinstance(given, Written):
            self._ledger.write(given.record)
        elif isinstance(given, ByTimetable):
            self._signaller.obey(given.command, "timetable")
        elif isinstance(given, AlarmStarts):
            kind = AlarmKind(given.alarm)
            self._alarms.raise_alarm(
                kind, given.subject, given.berth, given.message, given.description
            )
        else:
            self._alarms.clear(AlarmKind(given.alarm), given.subject, given.cause)

    def _scan(self, scan: Scan) -> None:
        records = self._ledger.records
        first = len(records)
        earlier = self._triggers.take_in(scan)
        last = len(records)
        if earlier:
            firings = self._triggers.fired_by(earlier)
            if self.area.adjacency or (self._sequence.knows_signals and not firings):
                self._sequence.check_scan(earlier)
            if firings:
                self._moves.make(firings)
        if self._watches_inputs:
            self._watch(records[first:last])

    def _watch(self, records: list[Record]) -> None:
        routes = self.area.boundary_routes
        for change in records:
            if type(change) is not Indicated:
                continue
            if change.kind == "points":
                self._sequence.watch(key_of("points", change.name))
            elif change.kind == "alarm" and change.state == "active":
                self._alarms.raise_alarm(
                    AlarmKind.EQUIPMENT, change.name, None, f"Equipment alarm: {change.name}"
                )
            elif change.kind == "alarm" and change.state != UNKNOWN:
                self._alarms.clear(AlarmKind.EQUIPMENT, change.name, "it is normal again")
            if routes and (key := key_of(change.kind, change.name)) in routes:
                self._transmitting.watch_route(key)

    def _lose_feed(self, loss: FeedLost) -> None:
        self._forget(self.memory.state.inputs if loss.inputs is None else loss.inputs)
        if loss.reason:
            message = f"The {loss.feed} feed is lost: {loss.reason}"
            self._alarms.raise_alarm(AlarmKind.FEED_LOST, loss.feed, None, message)

    def _restore_feed(self, news: FeedRestored) -> None:
        self._alarms.clear(AlarmKind.FEED_LOST, news.feed, "the feed is back")
        if news.missed:
            mark_doubtful(self._ledger, self._judge, self._alarms, news.inputs)

    def _forget(self, keys: Iterable[str]) -> None:
        self._scan(Scan([Indication(*split_key(key), UNKNOWN) for key in keys]))

    def _advance(self, time: datetime) -> None:
        ledger = self._ledger
        if time >= ledger.now:
            self._run_timers(time)
            ledger.now = time
        elif ledger.now - time > MAX_LATENESS:
            self._run_timers(datetime.max.replace(tzinfo=UTC))
            ledger.now = time

    def _run_timers(self, until: datetime) -> None:
        ledger = self._ledger
        timers = ledger.timers
        while timers and timers[0][0] <= until:
            ledger.now = due = timers[0][0]
            names: defaultdict[TimerKind, dict[str, None]] = defaultdict(dict)
            while timers and timers[0][0] == due:
                _, kind, name = heappop(timers)
                names[kind][name] = None
            inputs = ledger.state.inputs
            tracks = [
                key for key in names["track"] if self._judge.settles_at(inputs.get(key)) == due
            ]
            self._settle(tracks)
            for key in tracks:
                self._sequence.check_clearing(key)
            for key in names["points"]:
                self._sequence.check_points(key)
            for berth in names["exit"]:
                self._placing.clear_exit_if_due(berth)
            for key in names["route"]:
                self._transmitting.check_route(key)
            for link in names["link"]:
                self._transmitting.check_for_check_backs(link)
            self._come_to_rest()

    def _settle(self, tracks: list[str]) -> None:
        if firings := self._triggers.fired_by_settling(tracks):
            self._moves.make(firings)
            self._triggers.follow_late_steps(firings)
        self._ledger.stirred_inputs.update(dict.fromkeys(tracks))

    def _rebuild_timers(self) -> None:
        state = self.memory.state
        for key, reading in state.inputs.items():
            self._triggers.watch_clearing(key)
            if reading.state == UNDETECTED:
                self._sequence.watch(key)
        for key in self.area.boundary_routes:
            self._transmitting.watch_route(key)
        for link in self.area.boundaries:
            self._transmitting.watch_check_backs(link)
        for berth in state.berths:
            if (due := self._placing.exit_due(berth)) and due > self.now:
                self._ledger.remind(due, "exit", berth)

    def _take_up_table(self) -> None:
        ledger, area, state = self._ledger, self.area, self.memory.state
        if self.memory.table_digest == area.digest:
            return
        ledger.write(TableTakenUp(ledger.now, ledger.id, area.digest))
        # Nothing will report these any more, so what was last heard must not be believed later.
        for key in [key for key in state.inputs if key not in area.inputs]:
            ledger.write(Indicated(ledger.now, ledger.id, *split_key(key), UNKNOWN, learnt=True))
        for alarm in list(state.alarms.values()):
            link = area.settings.links.get(alarm.subject)
            gone = {
                AlarmKind.FEED_LOST: all(
                    feed.name != alarm.subject for feed in area.settings.feeds
                ),
                AlarmKind.EQUIPMENT: key_of("alarm", alarm.subject) not in area.inputs,
                **dict.fromkeys(_LINK_ALARMS, link is None or link.optional),
            }
            if gone.get(AlarmKind(alarm.alarm)):
                self._alarms.clear(AlarmKind(alarm.alarm), alarm.subject, "the area was changed")
        for berth, occupant in list(state.berths.items()):
            if area.has_berth(berth):
                self._alarms.clear(AlarmKind.BERTH_REMOVED, berth, "the berth is back")
            else:
                description = both_descriptions(occupant)
                message = f"{description} is in {berth}, which the area no longer has"
                self._alarms.raise_alarm(
                    AlarmKind.BERTH_REMOVED, berth, berth, message, description
                )
            self._placing.stir(berth)
        self._settle(sorted(state.inputs))
