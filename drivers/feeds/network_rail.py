"""Network Rail's TD feed, or anything that publishes in its form, from any kind of broker."""

import logging
import secrets
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import islice
from time import monotonic
from typing import Final

from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts, FeedLost, FeedRestored, Scan
from describer.messages.records import FrameHeard
from drivers.brokers.connecting import connect
from drivers.brokers.kafka.group import Bookmark
from drivers.brokers.kafka.reader import Gap
from drivers.brokers.session import Delivery, Session
from drivers.feeds.continuity import Continuity
from drivers.feeds.frame_digests import FrameDigests, digest_of
from drivers.feeds.lag import Lag
from drivers.feeds.sources import Heard, Sink, Source, Tap
from drivers.feeds.stamps import StampCheck, milliseconds
from drivers.feeds.traffic import Traffic
from drivers.feeds.unnamed_bits import UnnamedBits
from drivers.network_rail.messages import Damage, MessageReader, TdMessage
from drivers.network_rail.translation import MAX_FOLLOWED_AREAS, Translation
from stepping_tables.names import area_id
from stepping_tables.settings.area_settings import EVERY_AREA
from stepping_tables.settings.feeds.network_rail import NetworkRailFeed

_FRAMES_AT_ONCE: Final = 64
# A broker with more to send sends it sooner than this.
_IDLE_SECONDS: Final = 0.02
_POLL_SECONDS: Final = 0.2
_MAX_FRAME_BYTES: Final = 16 << 20
_LATEST_STAMP_MS: Final = 10**19
_log = logging.getLogger(__name__)


def wall_time() -> datetime:
    return datetime.now(UTC)


def _stamp(message: TdMessage) -> int:
    if not 0 <= (stamp := int(message.time)) < _LATEST_STAMP_MS:
        raise ValueError("it has no time")
    return stamp


class NetworkRailSource(Source[NetworkRailFeed]):
    """Subscribes to a TD feed, and hands each message to the area that it is about."""

    # A quiet area can go for minutes with no change, and only some areas send heartbeats.
    patience_seconds = 300

    def __init__(self, taps: Sequence[Tap[NetworkRailFeed]], sink: Sink) -> None:
        super().__init__(taps, sink)
        self._tap_by_area = {tap.area.id: tap for tap in taps}
        # The first tap's area keeps the record of which frames have been heard.
        self._keeper = taps[0].area.id
        last = sink.last_frame(self._keeper, self.feed.name)
        kept = timedelta(minutes=min(tap.feed.durable_minutes for tap in taps))
        self._continuity = Continuity(kept, last)
        self._stamp_checks: dict[str, StampCheck] = defaultdict(
            partial(StampCheck, last)
        )  # by area
        self._traffic = Traffic()
        # Our notes in Kafka name these areas, for a describer of others stores other frames.
        self._signature = "describer " + digest_of(" ".join(sorted(self._tap_by_area)).encode())

    def listen(self) -> None:
        self._forget_bytes()
        self._traffic = Traffic(self._tap_by_area)
        self._digests = FrameDigests()  # afresh, for frames that were not stored come again
        self._lag = Lag()
        vstp_topics = {tap.feed.vstp_topic for tap in self.taps} - {""}
        td_topics = {tap.feed.topic for tap in self.taps} - vstp_topics
        backlogs = dict.fromkeys(td_topics, self._continuity.kept)
        bookmark = Bookmark(self._note_of_last_frame, self._is_remembered, backlogs)
        with closing(connect(self.feed.broker, self.feed.durable, bookmark)) as session:
            for topic in td_topics | vstp_topics:
                session.subscribe(topic)
            has_hole = self._continuity.resume(wall_time())
            for tap in self.taps:
                # Nothing can be asked of this feed, so what was missed cannot be learnt first.
                tap.restore(self.sink, missed=has_hole or not self._is_kept_for(tap))
            while self.keep_running():
                if self._continuity.reading(wall_time()):
                    raise OSError("it went unread for longer than the broker keeps messages")
                self._take_batch(self._receive_batch(session), vstp_topics)

    def likely_cause(self, tap: Tap) -> str:
        assert isinstance(tap.feed, NetworkRailFeed)
        return self._traffic.likely_cause(tap.area, tap.feed.topic)

    def _forget_bytes(self) -> None:
        """What was known of the signalling bytes before a gap would make false changes."""
        self._translation = Translation(tap.area for tap in self.taps)
        self._unnamed_bits = {tap: UnnamedBits(tap.area.bits) for tap in self.taps}
        self._knows_bytes = False

    def _note_of_last_frame(self) -> str:
        last = self.sink.last_frame(self._keeper, self.feed.name)
        return f"{self._signature} {last.digest if last else ''}"

    def _is_remembered(self, note: str) -> bool:
        signature, _, digest = note.rpartition(" ")
        is_known = note == self._note_of_last_frame() or self.sink.has_heard(self._keeper, digest)
        return signature == self._signature and is_known

    def _is_kept_for(self, tap: Tap[NetworkRailFeed]) -> bool:
        """Whether the messages that the broker has kept are enough to bring an area up to date."""
        return bool(self.feed.durable) and tap.area.settings.follows

    def _receive_batch(self, session: Session) -> list[Delivery]:
        """Waits briefly for a frame, and returns it with any others that have already come."""
        if (first := session.receive(_IDLE_SECONDS)) is None:
            self._lag.caught_up()
            self.behind_seconds = 0
            if (first := session.receive(_POLL_SECONDS)) is None:
                return []
        more = iter(partial(session.receive, 0), None)
        return [first, *islice(more, _FRAMES_AT_ONCE - 1)]

    def _take_batch(self, deliveries: list[Delivery], vstp_topics: set[str]) -> None:
        """Passes on the frames that have not been heard before, and then acknowledges them all.

        They are stored in one commit, so that the further behind the feed is, the faster it goes.
        """
        heard: list[Heard] = []
        frames: dict[str, FrameHeard] = {}  # by digest
        now = wall_time()
        for delivery in deliveries:
            text = delivery.body[:_MAX_FRAME_BYTES].decode(errors="replace")
            if delivery.topic in vstp_topics:
                self._take_schedule(delivery, text)
                continue
            if isinstance(delivery, Gap):
                # It counts as a frame, so that it is stored before it is acknowledged.
                digest, news = secrets.token_hex(8), self._news_of_gap(text)
            else:
                self.sink.hear_raw(text)
                self._traffic.has_frames = True
                digest = self._digests.of(delivery.body, delivery.position, delivery.serial)
                news = []
                if digest in frames or self.sink.has_heard(self._keeper, digest):
                    self._count("repeated")
                else:
                    news = self._translated(text, now, delivery.lifetime_seconds)
            if news:
                heard += news
                stamp = self._continuity.read_upto
                frames[digest] = FrameHeard(now, self._keeper, digest, self.feed.name, stamp, now)
        if heard:
            self.behind_seconds = self._lag.seconds(heard, monotonic())
            self.sink.hear(heard, list(frames.values()))
        for delivery in deliveries:
            delivery.done()

    def _take_schedule(self, delivery: Delivery, message: str) -> None:
        if isinstance(delivery, Gap):
            _log.warning("the %s feed may have missed schedules: %s", self.feed.name, message)
            return
        try:
            self.sink.hear_timetable(message)
            self._count("schedules")
        except ValueError:
            self._count("malformed")

    def _translated(self, frame: str, now: datetime, lifetime_seconds: float) -> list[Heard]:
        """Turns the messages of one frame into inputs for the areas that we serve."""
        heard = []
        now_ms = milliseconds(now)
        for message in MessageReader().read([frame]):
            try:
                if isinstance(message, Damage):
                    raise ValueError(message.cause)
                name = area_id(message.area_id)
                self._traffic.note(name, message.msg_type)
                tap = self._tap_by_area.get(name) or self._tap_by_area.get(EVERY_AREA)
                if tap is None:
                    continue
                message.time, remark = self._stamp_check(name).check(_stamp(message), now_ms)
                event = self._translation.translate(message)
            except ValueError:
                self._count("malformed")
                continue
            if self._continuity.heard(message.time, lifetime_seconds):
                heard += self._news_of_hole()
            if remark:
                area = event.area if event else tap.area
                words = f"The {tap.feed.name} feed's time for {name} {remark}"
                heard.append(Heard(area, AlarmStarts(AlarmKind.CLOCK_JUMPED, tap.feed.name, words)))
            tap.counts["messages"] += 1
            if event:
                given = event.given
                if isinstance(given, Scan):
                    given = tap.scan(given.indications, refresh=given.refresh)
                    self._knows_bytes = True
                    for bit, state in self._unnamed_bits[tap].changes(message):
                        tap.count_unnamed(bit, state)
                else:
                    tap.has_heard_named = True
                heard.append(Heard(event.area, given, event.time))
            elif message.msg_type == "CT" and tap.area.settings.follows:
                tap.has_heard_named = True  # it is the right area, with no train moving
            elif message.msg_type == "SF":
                tap.count_unnamed(
                    f"{message.area_id} address {message.address}", message.data or ""
                )
        return heard

    def _stamp_check(self, area: str) -> StampCheck:
        if area not in self._stamp_checks and len(self._stamp_checks) >= MAX_FOLLOWED_AREAS:
            raise ValueError("too many areas")
        return self._stamp_checks[area]

    def _news_of_hole(self) -> list[Heard]:
        """Tells the areas that were thought to have missed nothing that they have."""
        taps = filter(self._is_kept_for, self.taps)
        return [Heard(tap.area, FeedRestored(tap.feed.name, missed=True)) for tap in taps]

    def _news_of_gap(self, why: str) -> list[Heard]:
        """Tells every area of messages that the broker has said we shall not have."""
        _log.warning("the %s feed has a gap: %s", self.feed.name, why)
        news: list[Heard] = []
        if self._knows_bytes:
            news += [Heard(tap.area, FeedLost(tap.feed.name, why)) for tap in self.taps]
            self._forget_bytes()
        return news + [Heard(t.area, FeedRestored(t.feed.name, missed=True)) for t in self.taps]

    def _count(self, what: str) -> None:
        """Counts something that belongs to no one area. The first tap keeps such counts."""
        self.taps[0].counts[what] += 1
