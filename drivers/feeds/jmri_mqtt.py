"""The sensors, turnouts and signal masts of JMRI's MQTT connection."""

from contextlib import closing
from time import monotonic
from typing import Final

from describer.messages.inputs import Indication
from drivers.brokers.connecting import connect
from drivers.brokers.session import Delivery, Session
from drivers.feeds.jmri_inputs import JmriInputs
from drivers.feeds.sources import Sink, Source, Tap
from drivers.jmri.mqtt_messages import indication_of, read_object, subscriptions, will_topic
from drivers.jmri.naming import label
from drivers.jmri.objects import KINDS, MAST, SENSOR, TURNOUT
from stepping_tables.names import key_of, split_key
from stepping_tables.settings.feeds.jmri import NAME_MARK, JmriMqttFeed

# How long after the last retained message the layout's state counts as learnt.
_QUIET_SECONDS: Final = 0.5
_POLL_SECONDS: Final = 0.05
# Each waits for the broker, and indications wait meanwhile.
_PUBLISHED_AT_ONCE: Final = 50
_GONE: Final = "JMRI has gone. Sensors still step, but its signals and points are unknown"


class JmriMqttSource(Source[JmriMqttFeed]):
    """Subscribes to a JMRI layout, and publishes the berths for any feed that asks for that.

    The layout's present state is learnt from the broker's retained messages, so a feed is up once
    those have stopped coming.
    """

    def listen(self) -> None:
        listeners = [_Listener(tap, self.sink) for tap in self.taps]
        with closing(connect(self.feed.broker)) as session:
            for topic in subscriptions(tap.feed for tap in self.taps):
                session.subscribe(topic)
            publish_at = learnt_at = monotonic() + _QUIET_SECONDS
            while self.keep_running():
                if delivery := session.receive(_POLL_SECONDS):
                    for listener in listeners:
                        listener.take(delivery)
                    delivery.done()
                    if delivery.retained:
                        learnt_at = monotonic() + _QUIET_SECONDS
                if monotonic() > max(learnt_at, publish_at):
                    for listener in listeners:
                        listener.come_up()
                        listener.publish(session)
                    publish_at = monotonic() + _POLL_SECONDS

    def likely_cause(self, tap: Tap) -> str:
        feed = tap.feed
        assert isinstance(feed, JmriMqttFeed)
        if tap.counts["messages"]:
            return (
                "A topic has an object's system name less its first two letters, and never its "
                "user name: put those names in the table or in [feeds.map]. If the topic goes on "
                "after the name, as with /state, set [feeds.topics]."
            )
        if tap.counts["malformed"]:
            return "The messages do not have JMRI's words, such as ACTIVE and THROWN."
        sensors = feed.prefix + feed.topics[SENSOR].replace(NAME_MARK, "NAME")
        return (
            f"Nothing has come on topics such as {sensors}: check that prefix is JMRI's MQTT "
            'channel, which is "/trains/" in older releases. JMRI never publishes LocoNet, C/MRI '
            'or DCC++ objects, so for those use type = "jmri".'
        )


class _Listener:
    """One area's share of a connection.

    Sensors are published by the layout's own nodes, and go on without JMRI. Masts and turnouts are
    published by JMRI, so they are unknown from its last will until it is heard again.
    """

    def __init__(self, tap: Tap[JmriMqttFeed], sink: Sink) -> None:
        self._tap = tap
        self._sink = sink
        self._inputs = JmriInputs(tap, sink)
        # The last indication of each input that JMRI supplies, by its key, for each type.
        self._from_jmri: dict[str, dict[str, Indication]] = {MAST: {}, TURNOUT: {}}
        # While JMRI has gone, the types that are not believed. None while it is there.
        self._untrusted: set[str] | None = None
        self._published: dict[str, str] = {}

    def come_up(self) -> None:
        """Marks the feed as up, if it was not. JMRI may have gone while it was learning."""
        if self._tap.why_down:
            self._tap.restore(self._sink)
            self._report_untrusted()

    def take(self, delivery: Delivery) -> None:
        tap = self._tap
        if delivery.topic == will_topic(tap.feed):
            # JMRI leaves its last will there when it comes back, so an old one is no news.
            if delivery.body.strip() == b"lost" and not delivery.retained:
                self._untrusted = {MAST, TURNOUT}
                self._report_untrusted()
            return
        try:
            if (item := read_object(tap.feed, delivery.topic, delivery.body)) is None:
                return
            indication = indication_of(tap.feed, item, tap.area.inputs)
        except ValueError:
            tap.counts["malformed"] += 1
            return
        tap.counts["messages"] += 1
        if indication:
            self._pass_on(item.type, indication, is_old=delivery.retained)
        else:
            state = item.state_as(KINDS[item.type], tap.feed.stop_aspects)
            tap.count_unnamed(label(item.id), state)
        if not delivery.retained:
            self._trust_after(item.type)

    def _pass_on(self, object_type: str, indication: Indication, *, is_old: bool) -> None:
        key = key_of(indication.kind, indication.name)
        if object_type != SENSOR and key in self._tap.area.inputs:
            self._from_jmri[object_type][key] = indication
        if not is_old:
            self._inputs.change([indication])
        elif object_type not in (self._untrusted or ()):
            self._inputs.learn([indication])

    def _trust_after(self, object_type: str) -> None:
        """Believes again whatever a new message about this type of object shows to be alive."""
        if (untrusted := self._untrusted) is None:
            return
        if object_type == SENSOR and self._needs_jmri():
            return
        # A turnout's node may report it too, so only a mast proves that the masts are back.
        keeps_masts = object_type == TURNOUT and bool(self._from_jmri[MAST])
        self._untrusted = {MAST} if keeps_masts else None
        for each in sorted(untrusted - (self._untrusted or set())):
            self._inputs.learn(list(self._from_jmri[each].values()))
        self._report_untrusted()

    def _needs_jmri(self) -> bool:
        """Whether the area takes more than sensors from this feed, or can only be meant to."""
        area, feed = self._tap.area, self._tap.feed
        if any(self._from_jmri.values()):
            return True
        sensed = {key for subject, key in feed.names.items() if subject.startswith("sensor/")}
        kinds = {split_key(key)[0] for key in area.inputs - area.derived_keys - sensed}
        return len(area.settings.feeds) == 1 and not kinds.isdisjoint({"signal", "points"})

    def _report_untrusted(self) -> None:
        if not self._tap.why_down:
            keys = [key for each in self._untrusted or () for key in self._from_jmri[each]]
            self._inputs.set_lost(keys, "" if self._untrusted is None else _GONE)

    def publish(self, session: Session) -> None:
        """Publishes each berth that has changed: its description, or nothing if it is empty.

        The messages are retained, so that a display that starts later is right at once.
        """
        area, root = self._tap.area, self._tap.feed.publish
        if not root:
            return
        berths = dict.fromkeys([*area.berths, *self._published], "") | self._sink.berths(area)
        changed = [berth for berth, text in berths.items() if self._published.get(berth) != text]
        for berth in changed[:_PUBLISHED_AT_ONCE]:
            name = berth.replace("#", "%23").replace("+", "%2B")  # MQTT's wildcards
            session.publish(f"{root}/{name}", berths[berth].encode(), retain=True)
            self._published[berth] = berths[berth]
