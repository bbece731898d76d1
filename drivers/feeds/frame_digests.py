"""Names each frame of a TD feed, so that one that comes again is known.

A frame is known by its content. That is not enough for a frame of one message, because times are
whole seconds: a description can be interposed, cancelled and interposed again within one. So where
the broker gives such a frame a position, as Kafka does, it is known by that too.

A describer gives its own frames serial numbers, which settle the matter whatever the time.
"""

import hashlib
import re
from typing import Final

from drivers.network_rail.messages import MessageReader, TdMessage

_REMEMBERED: Final = 500
_TIME: Final = re.compile("[0-9]{1,19}")


def digest_of(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=8).hexdigest()


class FrameDigests:
    """Gives the digests of one connection's frames, in the order in which they come."""

    def __init__(self) -> None:
        self._by_content: dict[str, str] = {}  # of the latest lone messages
        self._area_times: dict[str, int] = {}  # of each area's last lone message

    def of(self, body: bytes, position: str = "", serial: str = "") -> str:
        if serial:
            return digest_of(f"{serial} ".encode() + body)
        content = digest_of(body)
        if not position or (message := _lone_message(body)) is None:
            return content
        time = int(message.time)
        if content in self._by_content and time < self._area_times.get(message.area_id, time):
            # Its second is over, so this is no twin: the sender has sent it twice.
            return self._by_content[content]
        digest = self._by_content[content] = digest_of(position.encode() + body)
        self._area_times[message.area_id] = time
        for latest in (self._by_content, self._area_times):
            if len(latest) > _REMEMBERED:
                del latest[next(iter(latest))]
        return digest


def _lone_message(body: bytes) -> TdMessage | None:
    if body.count(b'_MSG"') != 1:
        return None
    for message in MessageReader().read([body.decode(errors="replace")]):
        if isinstance(message, TdMessage) and _TIME.fullmatch(str(message.time)):
            return message
    return None
