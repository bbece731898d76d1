"""Hands each durable change to the stream's clients, without ever waiting for one."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

import msgspec

from db.journal import JournalEntry
from describer.messages.stream import Change, public

MAX_BACKLOG: Final = 5000


class Subscriber:
    def __init__(self, areas: frozenset[str], wants: Callable[[str], bool]) -> None:
        self.wants = wants
        self.dismissed = False
        self.areas = areas
        self.backlog: deque[bytes] = deque()
        # The areas that it needs a snapshot of before any more of their changes.
        self.stale = set(areas)
        self.woken = asyncio.Event()

    def start_afresh(self) -> None:
        self.backlog.clear()
        self.stale.update(self.areas)
        self.woken.set()


class Subscribers:
    def __init__(self) -> None:
        self.listeners: set[Subscriber] = set()

    @contextmanager
    def listening(
        self, areas: frozenset[str], wants: Callable[[str], bool] = lambda _: False
    ) -> Iterator[Subscriber]:
        """`wants` says whether it is to hear of an area that comes on load later."""
        listener = Subscriber(areas, wants)
        self.listeners.add(listener)
        try:
            yield listener
        finally:
            self.listeners.remove(listener)

    def add_area(self, area: str) -> None:
        """Or one whose plan or state must be sent again."""
        for listener in self.listeners:
            if area in listener.areas or listener.wants(area):
                listener.areas |= {area}
                listener.stale.add(area)
                listener.woken.set()

    def remove_area(self, area: str) -> None:
        for listener in self.listeners:
            if area in listener.areas:
                listener.dismissed = True
                listener.woken.set()

    def publish(self, entry: JournalEntry) -> None:
        message = b""
        for listener in self.listeners:
            if entry.area not in listener.areas or entry.area in listener.stale:
                continue
            if len(listener.backlog) >= MAX_BACKLOG:
                listener.start_afresh()
                continue
            message = message or msgspec.json.encode(
                Change(entry.area, entry.seq, entry.time, public(entry.records))
            )
            listener.backlog.append(message)
            listener.woken.set()
