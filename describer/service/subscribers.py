"""Hands each durable change to the stream's clients, without ever waiting for one."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

import msgspec

from db.journal import JournalEntry
from describer.messages.stream import Change, public

# A client that is this many changes behind is sent fresh snapshots instead.
MAX_QUEUED: Final = 5000


class Subscriber:
    """What is waiting to be sent to one client of the stream."""

    def __init__(self, areas: frozenset[str], wants: Callable[[str], bool]) -> None:
        self.areas = areas
        self.wants = wants
        self.queue: deque[bytes] = deque()  # messages, as JSON
        # The areas that it needs a snapshot of before any more of their changes.
        self.stale = set(areas)
        # The areas that have a new panel. Their snapshots wait their turn, so no change is lost.
        self.redrawn: set[str] = set()
        # True once one of its areas has gone off load, so that it must connect again.
        self.dismissed = False
        self.woken = asyncio.Event()  # set whenever any of these changes

    def start_afresh(self) -> None:
        """Drops the queued changes, in favour of a new snapshot of each area."""
        self.queue.clear()
        self.stale.update(self.areas)
        self.woken.set()


class Subscribers:
    """All the clients of the stream."""

    def __init__(self) -> None:
        self.connected: set[Subscriber] = set()

    @contextmanager
    def subscribe(
        self, areas: frozenset[str], wants: Callable[[str], bool] = lambda _: False
    ) -> Iterator[Subscriber]:
        """Adds a subscriber to `areas`, and to any that it `wants` of those that start later."""
        subscriber = Subscriber(areas, wants)
        self.connected.add(subscriber)
        try:
            yield subscriber
        finally:
            self.connected.remove(subscriber)

    def add_area(self, area: str) -> None:
        """Has a snapshot sent of an area that has just been started, or started again."""
        for subscriber in self.connected:
            if area in subscriber.areas or subscriber.wants(area):
                subscriber.areas |= {area}
                subscriber.stale.add(area)
                subscriber.woken.set()

    def redraw_area(self, area: str) -> None:
        """Has a snapshot sent of an area whose panel has been laid out afresh."""
        for subscriber in self.connected:
            if area in subscriber.areas:
                subscriber.redrawn.add(area)
                subscriber.woken.set()

    def remove_area(self, area: str) -> None:
        """Dismisses the subscribers to an area that has gone off load."""
        for subscriber in self.connected:
            if area in subscriber.areas:
                subscriber.dismissed = True
                subscriber.woken.set()

    def publish(self, entry: JournalEntry) -> None:
        """Queues a committed entry, as a `Change`, for each subscriber to its area."""
        message = b""  # encoded once, and only if somebody wants it
        for subscriber in self.connected:
            if entry.area not in subscriber.areas or entry.area in subscriber.stale:
                continue
            if len(subscriber.queue) >= MAX_QUEUED:
                subscriber.start_afresh()
                continue
            message = message or msgspec.json.encode(
                Change(entry.area, entry.seq, entry.time, public(entry.records))
            )
            subscriber.queue.append(message)
            subscriber.woken.set()
