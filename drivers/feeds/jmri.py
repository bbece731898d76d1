"""JMRI's sensors, turnouts and signal masts, over MQTT."""

from contextlib import closing
from time import monotonic
from typing import Final

from describer.messages.inputs import Indication
from drivers.brokers import Delivery, Session, connect
from drivers.feeds.sources import Heard, Source, Tap
from stepping_tables.names import STATES, UNDETECTED, UNKNOWN, split_key

# How long after the last retained message the layout's state counts as learnt.
_QUIET_SECONDS: Final = 0.5
_KINDS: Final = {"sensor": "track", "turnout": "points", "signalmast": "signal"}
_ACTIVE: Final = {"ACTIVE": True, "INACTIVE": False, "CLOSED": True, "THROWN": False}
_STOP_ASPECTS: Final = ("stop", "danger", "halt", "on", "red", "hp0")


def indication(tap: Tap, subject: str, payload: str) -> Indication | None:
    """`subject` is such as sensor/KA. Raises ValueError if the payload makes no sense."""
    thing, _, name = subject.partition("/")
    if thing not in _KINDS or not name:
        return None
    mapped = tap.feed.names.get(subject.lower())
    kind, name = split_key(mapped) if mapped else (_KINDS[thing], name)
    word = payload.strip().upper()
    if word in ("UNKNOWN", "", "INCONSISTENT"):
        return Indication(
            kind, name, UNDETECTED if word == "INCONSISTENT" and kind == "points" else UNKNOWN
        )
    if thing == "signalmast":
        aspect, *flags = (part.strip() for part in payload.lower().split(";"))
        active = not ("held" in flags or aspect.split(" ")[0] in _STOP_ASPECTS)
    elif word in _ACTIVE:
        active = _ACTIVE[word]
    else:
        raise ValueError(payload)
    return Indication(kind, name, STATES[kind][0 if active else 1])


class Jmri(Source):
    def listen(self) -> None:
        assert self.feed.broker is not None
        self._shown: dict[Tap, dict[str, str]] = {}
        with closing(connect(self.feed.broker)) as session:
            self._subscribe(session)
            while self.goes_on():
                if delivery := session.receive(0.05):
                    self._take(session, delivery)
                    delivery.done()
                for tap in self.taps:
                    if self._learning_until and monotonic() > self._learning_until:
                        tap.restore(self.sink)
                    if tap.feed.publish:
                        self._publish(session, tap)

    def _subscribe(self, session: Session) -> None:
        for prefix in {tap.feed.prefix for tap in self.taps}:
            session.subscribe(f"{prefix}track/#")
        self._learning_until: float | None = monotonic() + _QUIET_SECONDS

    def _take(self, session: Session, delivery: Delivery) -> None:
        payload = delivery.body[:200].decode(errors="replace")
        for tap in self.taps:
            if not delivery.topic.startswith(root := f"{tap.feed.prefix}track/"):
                continue
            subject = delivery.topic.removeprefix(root)
            if subject == "$state":
                # JMRI leaves its last will there when it comes back, so an old one is no news.
                if payload == "lost" and not delivery.retained:
                    self._learning_until = None
                    tap.lose("JMRI has gone", self.sink)
                continue
            try:
                heard = indication(tap, subject, payload)
            except ValueError:
                tap.counts["malformed"] += 1
                continue
            if heard is None:
                continue
            if self._learning_until is None:
                self._subscribe(session)  # it is back: have all that is retained sent again
            elif delivery.retained:
                self._learning_until = monotonic() + _QUIET_SECONDS
            tap.counts["messages"] += 1
            self.sink.hear([Heard(tap.area, tap.scan([heard], refresh=delivery.retained))])

    def _publish(self, session: Session, tap: Tap) -> None:
        """Retained, so that a display that starts later is right at once. Empty clears one."""
        berths = dict.fromkeys(tap.area.berths, "") | self.sink.berths(tap.area)
        shown = self._shown.setdefault(tap, {})
        for berth in berths.keys() | shown.keys():
            if shown.get(berth) != (description := berths.get(berth, "")):
                name = berth.replace("#", "%23").replace("+", "%2B")
                session.publish(f"{tap.feed.publish}/{name}", description.encode(), retain=True)
                shown[berth] = description
