"""Puts the partitions of a Kafka topic back into the order in which their messages were sent.

Kafka keeps order only within a partition, and hands over a backlog one partition at a time. So a
message waits here until no other partition can still have an older one. There is no I/O.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final, NamedTuple

# How long a message waits for an older one that may be on its way from another partition.
HOLD_SECONDS: Final = 0.25
# One look without an answer is usual, on a slow line.
_LOOKS_TO_DOUBT: Final = 2


class Fetched(NamedTuple):
    """A message that has come from the broker, and has not yet been delivered."""

    offset: int
    sent_ms: int  # Kafka's own timestamp
    body: bytes
    arrived: float  # by our monotonic clock
    serial: str = ""


@dataclass(eq=False)
class Partition:
    """One partition of a topic, and how far it has been read."""

    topic: str
    number: int
    next_offset: int  # to be fetched
    waiting: deque[Fetched] = field(default_factory=deque)
    is_at_end: bool = False  # the broker had no more, when it last said
    is_paused: bool = False
    # What its broker had answered at the last look, and for how many looks that has not changed.
    answers: object = None
    silent_looks: int = 0

    @property
    def is_drained(self) -> bool:
        """Whether it is known to have nothing more for us at present."""
        return self.is_at_end and not self.waiting and self.silent_looks < _LOOKS_TO_DOUBT


def next_in_order(partitions: Sequence[Partition], heard_upto: float) -> Partition | None:
    """The partition that has a topic's next message, or None if that cannot be told yet.

    All that had come from the broker by the time `heard_upto` is in the partitions.
    """
    ready = [partition for partition in partitions if partition.waiting]
    if not ready:
        return None
    oldest = min(ready, key=lambda partition: partition.waiting[0].sent_ms)
    if len(ready) == len(partitions):
        return oldest
    if heard_upto - oldest.waiting[0].arrived < HOLD_SECONDS:
        return None
    return oldest if all(each.waiting or each.is_drained for each in partitions) else None
