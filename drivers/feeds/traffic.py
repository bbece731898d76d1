"""Works out why a Network Rail feed has brought nothing that an area names."""

from collections.abc import Collection
from typing import Final

from stepping_tables.area import Area
from stepping_tables.findings import some_of

_MAX_AREAS_KEPT: Final = 500
_SIGNALLING: Final = frozenset({"SF", "SG", "SH"})


class Traffic:
    """What has come on one connection. Another thread may ask it for a cause."""

    def __init__(self, served: Collection[str] = ()) -> None:
        self.has_frames = False
        self._areas: dict[str, None] = {}  # every id that was heard, in order
        # The types of message that each of our areas has been sent.
        self._types: dict[str, set[str]] = {area: set() for area in served}

    def note(self, area: str, message_type: str) -> None:
        if len(self._areas) < _MAX_AREAS_KEPT:
            self._areas[area] = None
        if (types := self._types.get(area)) is not None:
            types.add(message_type if message_type in _SIGNALLING or message_type == "CA" else "")

    def likely_cause(self, area: Area, topic: str) -> str:
        types = self._types.get(area.id, set()).copy()
        if not self.has_frames:
            return (
                f"The broker has sent nothing at all on the topic {topic}. "
                "Check the topic's name, and that the account is subscribed to it."
            )
        if not self._areas:
            return f"What comes on the topic {topic} is not TD messages. Check the topic's name."
        if not types:
            return (
                f"Its messages are all for other areas: {some_of(sorted(self._areas.copy()))}. "
                f"Check that {area.id} is the area's id on the feed, and that the topic has it."
            )
        if area.settings.follows:
            return f"It has sent no step or heartbeat for {area.id}, which may just be quiet."
        if types & _SIGNALLING:
            return (
                f"It has sent signalling bytes for {area.id}, but none that the bit map names. "
                "Check the map's addresses, which are in hex."
            )
        if "CA" in types:
            return (
                f"It has sent steps for {area.id} but no signalling, which not every area "
                'publishes. To show those steps, set mode = "follow".'
            )
        return f"It has sent no signalling for {area.id}, which may be quiet or may publish none."
