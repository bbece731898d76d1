"""Network Rail's TD feed, or anything that publishes in its form, from a STOMP or MQTT broker."""

import hashlib
from contextlib import closing
from functools import partial
from itertools import islice
from time import monotonic
from typing import Final

from describer.messages.inputs import Scan
from drivers.brokers.connecting import connect
from drivers.brokers.session import Delivery, Session
from drivers.feeds.lag import Lag
from drivers.feeds.sources import Heard, Source
from drivers.network_rail.messages import Damage, MessageReader
from drivers.network_rail.translation import Translation
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import EVERY_AREA
from stepping_tables.settings.feeds import NetworkRailFeed

_FRAMES_AT_ONCE: Final = 64
# A broker with more to send sends it sooner than this.
_IDLE_SECONDS: Final = 0.02
_POLL_SECONDS: Final = 0.2
_MAX_FRAME_BYTES: Final = 16 << 20


class NetworkRailSource(Source[NetworkRailFeed]):
    """Subscribes to a TD feed, and hands each message to the area that it is about."""

    def listen(self) -> None:
        # A new one each time: what was known of the bytes before a gap would make false changes.
        self._translation = Translation(tap.area for tap in self.taps)
        self._lag = Lag()
        self._tap_by_area = {tap.area.id: tap for tap in self.taps}
        vstp_topics = {tap.feed.vstp_topic for tap in self.taps} - {""}
        with closing(connect(self.feed.broker, self.feed.durable)) as session:
            for topic in {tap.feed.topic for tap in self.taps} | vstp_topics:
                session.subscribe(topic)
            for tap in self.taps:
                # Nothing can be asked of this feed, so what was missed cannot be learnt first.
                misses_nothing = self.feed.durable and tap.area.settings.follows
                tap.restore(self.sink, missed=not misses_nothing)
            while self.keep_running():
                self._take_batch(self._receive_batch(session), vstp_topics)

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
        marks: list[tuple[Area, str]] = []
        for delivery in deliveries:
            text = delivery.body[:_MAX_FRAME_BYTES].decode(errors="replace")
            if delivery.topic in vstp_topics:
                self._take_schedule(text)
                continue
            self.sink.hear_raw(text)
            digest = hashlib.blake2b(delivery.body, digest_size=8).hexdigest()
            mark = self.taps[0].area, digest
            if mark in marks or self.sink.has_heard(mark):
                self._count("repeated")
            elif translated := self._translated(text):
                heard += translated
                marks.append(mark)
        if heard:
            self.behind_seconds = self._lag.seconds(heard, monotonic())
            self.sink.hear(heard, marks)
        for delivery in deliveries:
            delivery.done()

    def _take_schedule(self, message: str) -> None:
        try:
            self.sink.hear_timetable(message)
            self._count("schedules")
        except ValueError:
            self._count("malformed")

    def _translated(self, frame: str) -> list[Heard]:
        """Turns the messages of one frame into inputs for the areas that we serve."""
        heard = []
        for message in MessageReader().read([frame]):
            try:
                if isinstance(message, Damage):
                    raise ValueError(message.cause)
                event = self._translation.translate(message)
            except ValueError:
                self._count("malformed")
                continue
            area_id = message.area_id.upper()
            tap = self._tap_by_area.get(area_id) or self._tap_by_area.get(EVERY_AREA)
            if tap is None:
                continue
            tap.counts["messages"] += 1
            if event:
                given = event.given
                if isinstance(given, Scan):
                    given = tap.scan(given.indications, refresh=given.refresh)
                heard.append(Heard(event.area, given, event.time))
            elif message.msg_type == "SF":
                tap.count_unnamed(f"{message.area_id} address {message.address}")
        return heard

    def _count(self, what: str) -> None:
        """Counts something that belongs to no one area. The first tap keeps such counts."""
        self.taps[0].counts[what] += 1
