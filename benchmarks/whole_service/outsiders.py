"""What talks to a box from outside: an input module, a program that posts, and a signaller."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from random import Random
from typing import Final

from benchmarks.whole_service.box import Box
from benchmarks.whole_service.railway import SILENCE_SECONDS, Railway, tracks_of, wired_tracks
from describer.errors import InDoubtError, UnavailableError
from describer.messages.api_responses import Outcome
from describer.messages.inputs import Indication, Input, Scan
from drivers.feeds.contacts import Contacts
from drivers.feeds.sources import Source, Tap
from stepping_tables.settings.feeds.contacts import ContactFeed

_RETRY_SECONDS: Final = 0.7
_HEARTBEAT_SECONDS: Final = SILENCE_SECONDS / 2


class InputModule:
    """A box's wired tracks. It takes the place of the thread that would poll them."""

    def __init__(self, box: str, railway: Railway) -> None:
        self._tracks = wired_tracks(box)
        self._railway = railway
        self._is_plugged_in = True
        self._source: Source | None = None
        railway.watchers.append(lambda _: self._poll())

    @contextmanager
    def polled_by(self, source: Source) -> Iterator[None]:
        tap = source.taps[0]
        assert isinstance(tap.feed, ContactFeed)
        self._source, self._contacts = source, Contacts(Tap(tap.area, tap.feed))
        asyncio.get_running_loop().call_later(0.1, self._poll)
        try:
            yield
        finally:
            self._source = None

    def plug(self, *, is_in: bool) -> None:
        self._is_plugged_in = is_in
        self._poll()

    def _poll(self) -> None:
        if self._source is None:
            return
        contacts, sink = self._contacts, self._source.sink
        if not self._is_plugged_in:
            contacts.forget()
            contacts.tap.lose("it is unplugged", sink)
            return
        occupied = self._railway.occupied
        byte = sum(1 << bit for bit, track in enumerate(self._tracks) if track in occupied)
        contacts.take(0, bytes([byte]), asyncio.get_running_loop().time(), sink)
        contacts.tap.restore(sink)


class Caller:
    """Sends a request again, under the same key, until it has an answer."""

    def __init__(self, box: Box, origin: str, random: Random) -> None:
        self.box = box
        self.answers_lost = 0.0  # the chance that an answer never comes
        self.repeats = 0  # of requests that may have been taken
        self._origin = origin
        self._random = random
        self._keys = count()

    def new_key(self) -> str:
        return str(next(self._keys))

    async def attempt(self, given: Input, key: str) -> Outcome | None:
        """Sends it once. None, after a pause, if it must be sent again."""
        try:
            outcome = await self.box.request(given, self._origin, key)
            if self._random.random() >= self.answers_lost:
                return outcome
            self.repeats += 1
        except UnavailableError as error:
            self.repeats += isinstance(error, InDoubtError)
        await asyncio.sleep(_RETRY_SECONDS)
        return None

    async def send(self, given: Input) -> Outcome:
        key = self.new_key()
        while (outcome := await self.attempt(given, key)) is None:
            pass
        return outcome


class PostingProgram:
    """Posts the changes of a box's other tracks. After a gap it posts all their states instead."""

    def __init__(self, caller: Caller, railway: Railway) -> None:
        self.caller = caller
        self.is_alive = True
        box = caller.box.name
        self._tracks = [track for track in tracks_of(box) if track not in wired_tracks(box)]
        self._railway = railway
        self._changes: deque[Indication] = deque()
        self._has_news = asyncio.Event()
        railway.watchers.append(self._changed)

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        has_gap, answered_at = True, loop.time()
        while True:
            if not self._changes and not has_gap:
                self._has_news.clear()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._has_news.wait(), _HEARTBEAT_SECONDS)
            if not self.is_alive:
                has_gap = True
                await asyncio.sleep(1)
                continue
            if has_gap:
                self._changes.clear()
                scan = Scan(list(map(self._indication, self._tracks)), refresh=True)
            else:
                scan = Scan([self._changes.popleft()] if self._changes else [])
            key, outcome = self.caller.new_key(), None
            while outcome is None:
                outcome = await self.caller.attempt(scan, key)
                if loop.time() - answered_at > SILENCE_SECONDS:
                    break
            has_gap = outcome is None or bool(outcome.unknown)
            if outcome:
                answered_at = loop.time()

    def _changed(self, track: str) -> None:
        if track in self._tracks:
            self._changes.append(self._indication(track))
            self._has_news.set()

    def _indication(self, track: str) -> Indication:
        state = "occupied" if track in self._railway.occupied else "clear"
        return Indication("track", track, state)
