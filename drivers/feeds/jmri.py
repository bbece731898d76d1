"""JMRI's sensors, turnouts and signal masts, over MQTT."""

from contextlib import closing
from time import monotonic
from typing import Final

from describer.messages.inputs import Indication
from drivers.brokers.connecting import connect
from drivers.brokers.session import Delivery, Session
from drivers.feeds.sources import Heard, Source, Tap
from stepping_tables.names import STATES, UNDETECTED, UNKNOWN, split_key
from stepping_tables.settings.feeds.jmri import JmriFeed

# How long after the last retained message the layout's state counts as learnt.
_QUIET_SECONDS: Final = 0.5
_POLL_SECONDS: Final = 0.05
_MAX_PAYLOAD_BYTES: Final = 200
# Where the broker publishes JMRI's last will.
_STATE_SUBJECT: Final = "$state"
_KINDS: Final = {"sensor": "track", "turnout": "points", "signalmast": "signal"}
_ACTIVE: Final = {"ACTIVE": True, "INACTIVE": False, "CLOSED": True, "THROWN": False}
_STOP_ASPECTS: Final = ("stop", "danger", "halt", "on", "red", "hp0")


def read_indication(feed: JmriFeed, subject: str, payload: str) -> Indication | None:
    """Translates a message about a subject such as sensor/KA. None means that it is no input.

    Raises ValueError if the payload makes no sense.
    """
    object_type, _, name = subject.partition("/")
    if object_type not in _KINDS or not name:
        return None
    mapped = feed.names.get(subject.lower())
    kind, name = split_key(mapped) if mapped else (_KINDS[object_type], name)
    word = payload.strip().upper()
    if word == "INCONSISTENT" and kind == "points":
        return Indication(kind, name, UNDETECTED)
    if word in ("UNKNOWN", "", "INCONSISTENT"):
        return Indication(kind, name, UNKNOWN)
    if object_type == "signalmast":
        is_active = _is_mast_off(payload)
    elif word in _ACTIVE:
        is_active = _ACTIVE[word]
    else:
        raise ValueError(payload)
    active_state, inactive_state = STATES[kind]
    return Indication(kind, name, active_state if is_active else inactive_state)


def _is_mast_off(payload: str) -> bool:
    """Reads a mast's state, such as "Clear; Lit; Unheld"."""
    aspect, *flags = (part.strip() for part in payload.lower().split(";"))
    first_word, _, _ = aspect.partition(" ")
    return "held" not in flags and first_word not in _STOP_ASPECTS


class JmriSource(Source[JmriFeed]):
    """Subscribes to a JMRI layout, and publishes the berths for any feed that asks for that.

    The layout's present state is learnt from the broker's retained messages, so a feed is up once
    those have stopped coming.
    """

    def listen(self) -> None:
        self._published: dict[Tap[JmriFeed], dict[str, str]] = {}
        with closing(connect(self.feed.broker)) as session:
            self._subscribe(session)
            while self.keep_running():
                if delivery := session.receive(_POLL_SECONDS):
                    for tap in self.taps:
                        self._take(session, tap, delivery)
                    delivery.done()
                for tap in self.taps:
                    if self._learning_until and monotonic() > self._learning_until:
                        tap.restore(self.sink)
                    if tap.feed.publish:
                        self._publish(session, tap)

    def _subscribe(self, session: Session) -> None:
        for prefix in {tap.feed.prefix for tap in self.taps}:
            session.subscribe(f"{prefix}track/#")
        # None while JMRI has gone.
        self._learning_until: float | None = monotonic() + _QUIET_SECONDS

    def _take(self, session: Session, tap: Tap[JmriFeed], delivery: Delivery) -> None:
        root = f"{tap.feed.prefix}track/"
        if not delivery.topic.startswith(root):
            return
        subject = delivery.topic.removeprefix(root)
        payload = delivery.body[:_MAX_PAYLOAD_BYTES].decode(errors="replace")
        if subject == _STATE_SUBJECT:
            # JMRI leaves its last will there when it comes back, so an old one is no news.
            if payload == "lost" and not delivery.retained:
                self._learning_until = None
                tap.lose("JMRI has gone", self.sink)
            return
        try:
            indication = read_indication(tap.feed, subject, payload)
        except ValueError:
            tap.counts["malformed"] += 1
            return
        if indication is None:
            return
        if self._learning_until is None:
            self._subscribe(session)  # JMRI is back: have all that is retained sent again
        elif delivery.retained:
            self._learning_until = monotonic() + _QUIET_SECONDS
        tap.counts["messages"] += 1
        self.sink.hear([Heard(tap.area, tap.scan([indication], refresh=delivery.retained))])

    def _publish(self, session: Session, tap: Tap[JmriFeed]) -> None:
        """Publishes each berth that has changed: its description, or nothing if it is empty.

        The messages are retained, so that a display that starts later is right at once.
        """
        berths = dict.fromkeys(tap.area.berths, "") | self.sink.berths(tap.area)
        published = self._published.setdefault(tap, {})
        for berth in berths.keys() | published.keys():
            description = berths.get(berth, "")
            if published.get(berth) != description:
                name = berth.replace("#", "%23").replace("+", "%2B")  # MQTT's wildcards
                session.publish(f"{tap.feed.publish}/{name}", description.encode(), retain=True)
                published[berth] = description
