"""SimSig's Interface Gateway. The simulation's clock becomes the area's."""

from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime, time, timedelta
from time import monotonic
from typing import Final

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts, Input, Tick
from drivers.brokers.connecting import connect
from drivers.brokers.session import Session
from drivers.feeds.sources import Heard, Sink, Source, Tap
from drivers.network_rail.translation import description_move
from drivers.simsig.clock import DISORDER_SECONDS, SimulationClock, WentBackError
from drivers.simsig.messages import (
    BerthMessage,
    ClockMessage,
    Frame,
    ObjectMessage,
    read_frame,
)
from drivers.simsig.names import ObjectNames
from stepping_tables.settings.feeds.simsig import SimSigFeed

_SIGNALLING_TOPIC: Final = "/topic/TD_ALL_SIG_AREA"
_CLOCK_TOPIC: Final = "/topic/SimSig"

_POLL_SECONDS: Final = 0.2
_SHORTEST_POLL_SECONDS: Final = 0.001
# How long SimSig has to answer a request for its snapshot or its clock.
_ANSWER_SECONDS: Final = 10
# The silence after which we ask for the clock: while the area's time stands still, and at most.
_QUIET_SECONDS: Final = 5
_LONGEST_QUIET_SECONDS: Final = 65


class SimSigSource(Source[SimSigFeed]):
    """Listens to one simulation. A feed is up once SimSig has sent a snapshot of every object.

    The gateway has no heartbeats. A running simulation shows that it is there by its clock, and
    one whose time stands still is asked for that.
    """

    def __init__(self, taps: Sequence[Tap[SimSigFeed]], sink: Sink) -> None:
        super().__init__(taps, sink)
        self._midnights = {tap: _midnight(tap) for tap in taps}
        self._clock = SimulationClock()
        self._names: dict[Tap[SimSigFeed], ObjectNames] = {}
        # The latest time that was heard, even over an earlier connection.
        self._latest_seconds = 0.0
        self._heard_at = self._snapshot_asked_at = 0.0
        self._clock_asked_at: float | None = None  # None once a clock has come
        self._answers_for_clock = False

    def likely_cause(self, tap: Tap) -> str:
        if tap.unnamed:
            return (
                "Check that SimSig is running the right simulation, and that the table uses its "
                "ids, such as T101 or 101 for a track."
            )
        return "SimSig has sent no track, route, signal or points. Check that it has started."

    def listen(self) -> None:
        with closing(connect(self.feed.broker)) as session:
            # The gateway is not known to give receipts. Its snapshot shows that it has these.
            session.subscribe(_SIGNALLING_TOPIC, confirmed=False)
            session.subscribe(_CLOCK_TOPIC, confirmed=False)
            self._answers_for_clock = False
            self._begin(session)
            try:
                while self.keep_running():
                    self._wait_for_news(session)
            except OSError:
                # The simulation may have stopped too, and no timer may fire before its time.
                if not self.stopping.is_set():
                    with suppress(OSError):
                        self._hold_time()
                raise

    def _begin(self, session: Session) -> None:
        """Forgets what is known of the simulation, and asks for it afresh."""
        self._clock = SimulationClock()
        self._names = {tap: ObjectNames(tap.area) for tap in self.taps}
        self._heard_at = monotonic()
        self._ask_for_clock(session)
        self._ask_for_snapshot(session)

    def _ask_for_clock(self, session: Session) -> None:
        session.send_unconfirmed(_CLOCK_TOPIC, b'{"idrequest":{}}')
        self._clock_asked_at = monotonic()

    def _ask_for_snapshot(self, session: Session) -> None:
        session.send_unconfirmed(_SIGNALLING_TOPIC, b'{"snapshot":{}}')
        self._snapshot_asked_at = monotonic()

    def _wait_for_news(self, session: Session) -> None:
        wait = min(self._clock.hold_due_at - monotonic(), _POLL_SECONDS)
        if delivery := session.receive(max(wait, _SHORTEST_POLL_SECONDS)):
            self._heard_at = monotonic()
            self._take(session, read_frame(delivery.body))
        else:
            self._judge_silence(session)
        if monotonic() >= self._clock.hold_due_at:
            self._hold_time()
        down = [tap for tap in self.taps if tap.why_down]
        if down and monotonic() - self._snapshot_asked_at > _ANSWER_SECONDS:
            for tap in down:
                tap.lose("SimSig has not sent its snapshot", self.sink)
            self._ask_for_snapshot(session)

    def _judge_silence(self, session: Session) -> None:
        """Asks for the clock when none can be expected, and raises OSError if it is ignored.

        It is not asked for otherwise, as SimSig's other clients may be sent the stale answer too.
        """
        now, asked_at = monotonic(), self._clock_asked_at
        allowed = _LONGEST_QUIET_SECONDS if self._clock.rate else _QUIET_SECONDS
        if now - self._heard_at < allowed or (asked_at and now - asked_at < _ANSWER_SECONDS):
            return
        is_ignored = asked_at is not None and asked_at >= self._heard_at
        # From a gateway that has never answered, silence in a pause shows nothing.
        if is_ignored and (self._answers_for_clock or self._clock.is_running):
            raise OSError("SimSig has gone silent")
        self._ask_for_clock(session)

    def _hold_time(self) -> None:
        if self._clock.rate:
            self._clock.hold(monotonic())
            for tap in self.taps:
                self._pass_on(tap, [Tick()])

    def _take(self, session: Session, frame: Frame) -> None:
        """Passes on one frame, with the time as it now stands."""
        is_snapshot = sum(isinstance(each, ObjectMessage) for each in frame.messages) > 1
        before = self._clock.time, self._clock.hold_due_at
        try:
            self._tell_clock(frame, is_snapshot=is_snapshot)
        except WentBackError:
            # A saved game has been loaded, so any object may have changed unseen.
            for tap in self.taps:
                tap.lose("the simulation has gone back in time", self.sink)
            self._begin(session)
            self._tell_clock(frame, is_snapshot=is_snapshot)
        after = self._clock.time, self._clock.hold_due_at
        has_time_changed = self._clock.time is not None and after != before
        for tap in self.taps:
            inputs, is_complete = self._inputs_for(tap, frame, is_snapshot=is_snapshot)
            inputs = self._warning_if_earlier(tap) + inputs
            self._pass_on(tap, inputs or ([Tick()] if has_time_changed else []))
            if is_complete:
                # An area that follows takes every berth, so it has no names to get wrong.
                tap.has_heard_named |= tap.area.settings.follows
                tap.restore(self.sink)
        if self._clock.seconds is not None:
            self._latest_seconds = self._clock.seconds

    def _tell_clock(self, frame: Frame, *, is_snapshot: bool) -> None:
        now = monotonic()
        clocks = [each for each in frame.messages if isinstance(each, ClockMessage)]
        stamps = [
            each.seconds
            for each in frame.messages
            if not isinstance(each, ClockMessage) and each.seconds is not None
        ]
        for clock in clocks[-1:]:
            asked, self._clock_asked_at = self._clock_asked_at is not None, None
            is_repeat = self._clock.is_repeat(clock, asked=asked)
            # The answer to our first request comes before the snapshot.
            self._answers_for_clock |= is_repeat or any(tap.why_down for tap in self.taps)
            if not is_repeat:
                self._clock.hear_clock(clock, now)
        if stamps:
            self._clock.hear_stamp(max(stamps), now)
        if is_snapshot:
            self._clock.hear_snapshot(now)

    def _inputs_for(
        self, tap: Tap[SimSigFeed], frame: Frame, *, is_snapshot: bool
    ) -> tuple[list[Input], bool]:
        """What a frame means to one area, and whether that completes what it knows."""
        inputs: list[Input] = []
        objects = []
        for message in frame.messages:
            if isinstance(message, ObjectMessage) and message.indication:
                objects.append(message.indication)
            elif isinstance(message, BerthMessage):
                try:
                    move = description_move(tap.area, message.move)
                except ValueError:
                    tap.counts["malformed"] += 1
                    continue
                if not isinstance(move, str):  # a string says why the area has no use for it
                    inputs.append(move)
                    tap.has_heard_named = True
            tap.counts["messages"] += 1
        if frame.malformed:
            tap.counts["malformed"] += frame.malformed
        names = self._names[tap]
        indications = names.rename(objects)
        # A snapshot of one object looks like a change, but may be all that there is to learn.
        is_complete = is_snapshot or bool(objects and tap.why_down and names.has_heard_all)
        if (scan := tap.scan(indications, refresh=is_complete)).indications:
            inputs.append(scan)
        return inputs, is_complete

    def _warning_if_earlier(self, tap: Tap[SimSigFeed]) -> list[Input]:
        """The warning that the descriptions are from a later moment than the simulation now is."""
        seconds = self._clock.seconds
        if seconds is None or seconds >= self._latest_seconds - DISORDER_SECONDS:
            return []
        was, now = (self._local_time(tap, each) for each in (self._latest_seconds, seconds))
        words = f"SimSig has gone back from {was:%H:%M:%S} to {now:%H:%M:%S}, so check every berth"
        return [AlarmStarts(AlarmKind.CLOCK_JUMPED, tap.feed.name, words)]

    def _pass_on(self, tap: Tap[SimSigFeed], inputs: list[Input]) -> None:
        if inputs:
            seconds = self._clock.time
            when = None if seconds is None else self._local_time(tap, seconds).astimezone(UTC)
            self.sink.hear([Heard(tap.area, given, when, self._clock.rate) for given in inputs])

    def _local_time(self, tap: Tap[SimSigFeed], seconds: float) -> datetime:
        # It counts as the clock on the wall does, even on a day when the real ones change.
        return self._midnights[tap] + timedelta(milliseconds=round(seconds * 1000))


def _midnight(tap: Tap[SimSigFeed]) -> datetime:
    """The start of the simulated day, from which SimSig counts its seconds."""
    zone = tap.area.settings.zone
    day = tap.feed.day or datetime.now(zone).date()
    return datetime.combine(day, time(), zone)
