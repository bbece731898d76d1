"""Network Rail's TD feed, or anything that publishes in its form, from a STOMP or MQTT broker."""

import hashlib
from contextlib import closing
from functools import partial
from itertools import islice
from time import monotonic
from typing import Final

from describer.messages.inputs import Scan
from drivers.brokers import Delivery, Session, connect
from drivers.feeds.lag import Lag
from drivers.feeds.sources import Heard, Source
from drivers.network_rail.messages import Damage, MessageReader
from drivers.network_rail.translation import Translation
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import EVERY_AREA

_FRAMES_AT_ONCE: Final = 64
# A broker with more to send sends it sooner than this.
_IDLE_SECONDS: Final = 0.02
_MAX_FRAME_BYTES: Final = 16 << 20


class NetworkRail(Source):
    def listen(self) -> None:
        assert self.feed.broker is not None
        # A new one each time: what was known of the bytes before a gap would make false changes.
        self._translation = Translation(tap.area for tap in self.taps)
        self._lag = Lag()
        self._by_area = {tap.area.id: tap for tap in self.taps}
        vstp_topics = {tap.feed.vstp_topic for tap in self.taps} - {""}
        with closing(connect(self.feed.broker, self.feed.durable)) as session:
            for topic in {tap.feed.topic for tap in self.taps} | vstp_topics:
                session.subscribe(topic)
            for tap in self.taps:
                # Nothing can be asked of this feed, so what was missed cannot be learnt first.
                tap.restore(self.sink, missed=not (self.feed.durable and tap.area.settings.follows))
            while self.goes_on():
                self._take_all(self._gathered(session), vstp_topics)

    def _gathered(self, session: Session) -> list[Delivery]:
        if (first := session.receive(_IDLE_SECONDS)) is None:
            self._lag.caught_up()
            self.behind_seconds = 0
            if (first := session.receive(0.2)) is None:
                return []
        more = iter(partial(session.receive, 0), None)
        return [first, *islice(more, _FRAMES_AT_ONCE - 1)]

    def _take_all(self, deliveries: list[Delivery], vstp_topics: set[str]) -> None:
        """In one commit, so that the further behind it is, the faster it goes."""
        heard: list[Heard] = []
        marks: list[tuple[Area, str]] = []
        first = self.taps[0]
        for delivery in deliveries:
            text = delivery.body[:_MAX_FRAME_BYTES].decode(errors="replace")
            if delivery.topic in vstp_topics:
                self._take_schedule(text)
                continue
            self.sink.hear_raw(text)
            mark = first.area, hashlib.blake2b(delivery.body, digest_size=8).hexdigest()
            if mark in marks or self.sink.has_heard(mark):
                first.counts["repeated"] += 1
            elif news := self._translated(text):
                heard += news
                marks.append(mark)
        if heard:
            self.behind_seconds = self._lag.seconds(heard, monotonic())
            self.sink.hear(heard, marks)
        for delivery in deliveries:
            delivery.done()

    def _take_schedule(self, message: str) -> None:
        try:
            self.sink.hear_timetable(message)
            self.taps[0].counts["schedules"] += 1
        except ValueError:
            self.taps[0].counts["malformed"] += 1

    def _translated(self, frame: str) -> list[Heard]:
        first, heard = self.taps[0], []
        for message in MessageReader().read([frame]):
            try:
                if isinstance(message, Damage):
                    raise ValueError(message.cause)
                event = self._translation.translate(message)
            except ValueError:
                first.counts["malformed"] += 1
                continue
            if tap := self._by_area.get(message.area_id.upper()) or self._by_area.get(EVERY_AREA):
                tap.counts["messages"] += 1
                if event is None and message.msg_type == "SF":
                    tap.count_stranger(f"{message.area_id} address {message.address}")
            if event and tap:
                given = event.given
                if isinstance(given, Scan):
                    given = tap.scan(given.indications, refresh=given.refresh)
                heard.append(Heard(event.area, given, event.time))
        return heard
