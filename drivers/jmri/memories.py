"""Works out what to write so that JMRI's memories show an area's descriptions.

It compares each memory with its berth, rather than remembering what it has sent. So a memory is
put right after JMRI restarts, after a panel is loaded over it, and after someone types in it.
"""

from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple

from drivers.jmri.json_messages import memory_write
from drivers.jmri.objects import MEMORY, JmriObject, ObjectId
from stepping_tables.settings.feeds.jmri import BERTH_MARK

# A memory is not given the same text more often than this, in case something else writes it too.
REWRITE_SECONDS: Final = 2
# How long a memory may stay wrong before that is a fault.
WRONG_SECONDS: Final = 5
# JMRI sends its whole list for each one made, and indications have to wait behind those.
MADE_AT_ONCE: Final = 10

_SYSTEM_PREFIX: Final = "IM"


class _Write(NamedTuple):
    """The last write to a memory, and since when the memory has not been seen to obey."""

    text: str
    time: float
    wrong_since: float | None


class Memories:
    """The memories of one area's berths, over one connection. `pattern` gives their names."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        # Only by system name: one made under a user name would clash with a panel loaded later.
        self._can_make = pattern.startswith(_SYSTEM_PREFIX)
        self._by_name: dict[str, ObjectId] = {}
        self._writes: dict[str, _Write] = {}
        # As of the last call of `writes`: the memories that JMRI lacks, and those it will not set.
        self.missing: list[str] = []
        self.stuck: list[str] = []

    def name_for(self, berth: str) -> str:
        return self._pattern.replace(BERTH_MARK, berth)

    def take_names(self, objects: Iterable[JmriObject]) -> None:
        """Learns what JMRI's memories are called. As in JMRI, a user name comes first."""
        memories = [item for item in objects if item.type == MEMORY]
        self._by_name = {item.system_name: item.id for item in memories}
        self._by_name |= {item.user_name: item.id for item in memories if item.user_name}

    def writes(
        self, berths: Mapping[str, str], objects: Mapping[ObjectId, JmriObject], now: float
    ) -> list[str]:
        """The messages to send now. `berths` has the text for each, which may be empty.

        An empty berth is written as empty text, for a panel shows null as a red cross.
        """
        messages: list[str] = []
        self.missing, self.stuck = [], []
        made = 0
        for berth, text in berths.items():
            name = self.name_for(berth)
            memory = objects.get(self._by_name.get(name, (MEMORY, name)))
            last = self._writes.get(name)
            if memory is None and not self._can_make:
                self.missing.append(name)
            elif memory and memory.value == text:
                if last and last.wrong_since is not None:
                    self._writes[name] = last._replace(wrong_since=None)
            else:
                since = now if last is None or last.wrong_since is None else last.wrong_since
                if now - since > WRONG_SECONDS:
                    self.stuck.append(name)
                if last and last.text == text and now - last.time < REWRITE_SECONDS:
                    continue
                if memory is None and (made := made + 1) > MADE_AT_ONCE:
                    continue
                self._writes[name] = _Write(text, now, since)
                system_name = memory.system_name if memory else name
                messages.append(memory_write(system_name, text, create=memory is None))
        return messages
