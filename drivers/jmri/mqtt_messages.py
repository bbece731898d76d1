"""Reads the topics and payloads of JMRI's MQTT connection."""

import re
from collections.abc import Collection, Iterable
from typing import Final

from describer.messages.inputs import Indication
from drivers.jmri.objects import (
    ACTIVE,
    INACTIVE,
    INCONSISTENT,
    KINDS,
    MAST,
    SENSOR,
    TURNOUT,
    JmriObject,
)
from stepping_tables.names import key_of, split_key
from stepping_tables.settings.feeds.jmri import NAME_MARK, JmriMqttFeed

_MAX_PAYLOAD_BYTES: Final = 200
_VALUES: Final = {
    "ACTIVE": ACTIVE,
    "INACTIVE": INACTIVE,
    "CLOSED": ACTIVE,
    "THROWN": INACTIVE,
    "INCONSISTENT": INCONSISTENT,
    "UNKNOWN": None,
    "": None,
}
# The system name of a mast, which older releases put whole in the topic.
_MAST_NAME: Final = re.compile(r"IF\$mqm:.*\(\$(?P<short>.+)\)")


def will_topic(feed: JmriMqttFeed) -> str:
    """Where the broker publishes JMRI's last will."""
    return f"{feed.prefix}track/$state"


def subscriptions(feeds: Iterable[JmriMqttFeed]) -> list[str]:
    """The topic filters that cover all that these feeds need, with nothing covered twice."""
    roots = set()
    for feed in feeds:
        roots.add(f"{feed.prefix}track/")
        for topic in feed.topics.values():
            start = feed.prefix + topic.partition(NAME_MARK)[0]
            roots.add(start[: start.rfind("/") + 1])
    widest = [root for root in roots if not root.startswith(tuple(roots - {root}))]
    return sorted(f"{root}#" for root in widest)


def read_object(feed: JmriMqttFeed, topic: str, body: bytes) -> JmriObject | None:
    """Reads a message, or raises ValueError. None means that its topic is no object's.

    The object's system name is the part of it that the topic has.
    """
    matches = []
    for object_type in (SENSOR, TURNOUT, MAST):
        start, _, end = feed.topics[object_type.lower()].partition(NAME_MARK)
        start = feed.prefix + start
        if topic.startswith(start) and topic.endswith(end) and len(topic) > len(start + end):
            matches.append((topic[len(start) : len(topic) - len(end)], object_type))
    if not matches:
        return None
    name, object_type = min(matches, key=lambda match: len(match[0]))  # the closest fit
    payload = body[:_MAX_PAYLOAD_BYTES].decode(errors="replace").strip()
    if object_type == MAST:
        aspect, *flags = (part.strip() for part in payload.lower().split(";"))
        return JmriObject(MAST, name, value=aspect, is_held="held" in flags)
    if payload.upper() not in _VALUES:
        raise ValueError(payload)
    return JmriObject(object_type, name, value=_VALUES[payload.upper()])


def indication_of(
    feed: JmriMqttFeed, item: JmriObject, inputs: Collection[str]
) -> Indication | None:
    """What an object indicates, or ValueError if no input could have its name.

    It goes by the first of its names that is in the map or among the area's `inputs`. None
    means that the map gives the input of that name to another object.
    """
    names = [item.system_name]
    if item.type == MAST and (whole := _MAST_NAME.fullmatch(item.system_name)):
        names.append(whole["short"])

    def as_input(kind: str, name: str) -> Indication:
        return Indication(kind, name, item.state_as(kind, feed.stop_aspects))

    for name in names:
        if key := feed.names.get(f"{item.type}/{name}".lower()):
            return as_input(*split_key(key))
    kind = KINDS[item.type]
    own = as_input(kind, names[0] if key_of(kind, names[0].upper()) in inputs else names[-1])
    return None if key_of(kind, own.name) in feed.names.values() else own
