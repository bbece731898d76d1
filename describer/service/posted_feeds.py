"""Decides whether what programs have posted to an area can still be believed.

A program cannot be asked for the state of its inputs, so after a spell in which its posts could
not be taken, there are two cases:

- A watched feed has promised to post every `silence_seconds`. Past that it is lost, like any other
  feed, whether it was silent or the service was away.
- Otherwise its inputs stand, and it is only *behind*. Its next post may be one that it is sending
  again, and is then worked, with a warning. Or it says how things now stand, and is a refresh.
"""

import asyncio
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from time import monotonic
from typing import Final

from describer.engine.feed_gaps import UNWATCHED, owned_by, posting_feeds
from describer.engine.memory import Memory
from describer.messages import inputs as i
from describer.messages.alarms import AlarmKind
from describer.messages.state import Reading
from stepping_tables.area import Area
from stepping_tables.findings import quoted
from stepping_tables.names import key_of

# A start this soon after a program was last known to post is no gap. No train passes a berth in it.
BRIEF_ABSENCE: Final = timedelta(seconds=5)
# Up to this, which covers a changeover, a program is taken to be sending again what it could not.
LONG_ABSENCE: Final = timedelta(seconds=30)

Post = i.Scan | i.Foreign


class NoSuchFeedError(LookupError):
    """A post names an http feed that its area does not have."""


class PostedFeed:
    """One program that posts to an area. It outlasts outages and reloads, but not a changeover."""

    def __init__(self, name: str, clock: Callable[[], datetime]) -> None:
        self.name = name
        self._clock = clock
        self._heard_at: datetime | None = None
        self._taken_at: datetime | None = None  # the same, but not counting refused posts
        self._is_lost = False
        self._is_behind = False
        self._first_refused: Hashable = None  # the key of that post, if it had one
        self._forgotten: set[str] = set()  # its inputs that it has yet to give again
        self._timer: asyncio.TimerHandle | None = None
        self._has_heard_named = False
        # When a watched feed began to post, by `monotonic`, if it has sent nothing that is named.
        self.unheard_since: float | None = None

    def start(self, area: Area, memory: Memory, apply: Callable[[i.Input], None]) -> None:
        """Begins to watch, or begins again. `apply` works an input on the engine of `memory`."""
        self._area, self._memory, self._apply = area, memory, apply
        self._silence_seconds = posting_feeds(area)[self.name]
        if self._silence_seconds and self._heard_at:
            is_stale = self._clock() - self._heard_at > timedelta(seconds=self._silence_seconds)
            if is_stale:
                self._lose(None)
        self._restart_timer()

    def recall(self, area: Area, memory: Memory) -> None:
        """Works out from a recovered memory how it stood when the area last ran."""
        self._area, self._memory = area, memory
        readings = self._readings()
        # The journal has only changes, so it may have been heard later, but not for certain.
        self._heard_at = max((reading.since for reading in readings.values()), default=memory.clock)
        self._taken_at = self._heard_at
        self._has_heard_named = bool(readings)
        self._is_behind = bool(self._heard_at and self._clock() - self._heard_at > BRIEF_ABSENCE)
        self._forgotten = {key for key, owner in memory.owners.items() if owner == self.name}
        self._forgotten -= readings.keys()
        alarms = {(alarm.alarm, alarm.subject) for alarm in memory.state.alarms.values()}
        has_alarm = (AlarmKind.FEED_LOST, self.name) in alarms
        self._is_lost = has_alarm or bool(self._forgotten and not readings)

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    @property
    def forgotten(self) -> list[str]:
        """The inputs that a gap has made unknown, and that have not been posted since."""
        return sorted(self._forgotten & self._area.inputs)

    def refused(self, post: Post, key: Hashable) -> None:
        """Notes a post that was not taken. It still shows that the program is alive."""
        self._heard_at = self._clock()
        if not _is_heartbeat(post) and not self._is_behind:
            self._is_behind, self._first_refused = True, key

    @contextmanager
    def taking(self, post: Post, key: Hashable) -> Iterator[None]:
        """Surrounds the working of a post with whatever the engine must be told of a gap."""
        posted = _keys_in(post)
        is_catching_up = self._is_behind and not self._is_lost and not _is_heartbeat(post)
        # A program that sends again the very post that was first refused has dropped nothing.
        may_have_missed = is_catching_up and not (key and key == self._first_refused)
        is_refresh = may_have_missed and self._gives_the_state(post)
        is_whole = is_refresh and self._readings().keys() <= posted
        if is_refresh:
            self._apply(i.FeedLost(self.name, None, sorted(posted)))
        if may_have_missed and not is_whole and self._memory.state.berths:
            message = "Steps may have been missed while the describer could not take them in"
            self._apply(i.AlarmStarts(AlarmKind.MAY_HAVE_MOVED, self._area.id, message))
        yield
        if self._is_lost or is_refresh:
            self._apply(i.FeedRestored(self.name, missed=True))
        if self._is_lost or is_catching_up:
            self._is_lost = self._is_behind = False
            self._first_refused = None
        self._forgotten -= posted
        self._note_naming(post, posted)
        self._heard_at = self._clock()
        if not self._is_behind:
            self._taken_at = self._heard_at
        self._restart_timer()

    def _note_naming(self, post: Post, posted: set[str]) -> None:
        if not isinstance(post, i.Scan) or not posted.isdisjoint(self._area.inputs):
            self._has_heard_named, self.unheard_since = True, None
        elif self._silence_seconds and not self._has_heard_named:
            self.unheard_since = self.unheard_since or monotonic()

    def _gives_the_state(self, post: Post) -> bool:
        """Whether a post says how things stand, and not only what has changed."""
        if not isinstance(post, i.Scan):
            return False
        readings = self._readings()
        repeats = [
            (old := readings.get(key_of(new.kind, new.name))) and old.state == new.state
            for new in post.indications
        ]
        is_long = self._taken_at is None or self._clock() - self._taken_at > LONG_ABSENCE
        return post.refresh or not readings or (any(repeats) if is_long else all(repeats))

    def _readings(self) -> dict[str, Reading]:
        """Its own inputs that are known. Derived ones belong to no feed."""
        known = self._memory.state.inputs
        keys = owned_by(self.name, known.keys() - self._area.derived_keys, self._area, self._memory)
        return {key: known[key] for key in keys}

    def _restart_timer(self) -> None:
        self.stop()
        if seconds := self._silence_seconds:
            reason = f"nothing heard for {seconds:g} s"
            self._timer = asyncio.get_running_loop().call_later(seconds, self._lose, reason)

    def _lose(self, reason: str | None) -> None:
        self._is_lost = True
        self._has_heard_named, self.unheard_since = False, None
        self._forgotten.update(self._readings())
        self._apply(i.FeedLost(self.name, reason))


class PostedFeeds:
    """The programs that post to one area: its http feeds or, if it has none, any program at all."""

    def __init__(self, area: Area, memory: Memory, clock: Callable[[], datetime]) -> None:
        """`memory` is as it was recovered, before the area has been given any input."""
        self._clock = clock
        self._feeds = {name: PostedFeed(name, clock) for name in posting_feeds(area)}
        for feed in self._feeds.values():
            feed.recall(area, memory)

    def start(self, area: Area, memory: Memory, apply: Callable[[i.Input], None]) -> None:
        """Starts each of the feeds that the area now has."""
        self.stop()
        before, self._feeds = self._feeds, {}
        for name in posting_feeds(area):
            if (feed := before.get(name)) is None:
                feed = PostedFeed(name, self._clock)
                feed.recall(area, memory)
            self._feeds[name] = feed
            feed.start(area, memory, apply)

    def stop(self) -> None:
        for feed in self._feeds.values():
            feed.stop()

    def __iter__(self) -> Iterator[PostedFeed]:
        return iter(self._feeds.values())

    def named(self, name: str | None) -> PostedFeed:
        """The http feed of this name or, with no name, the first."""
        if name is None:
            return next(iter(self._feeds.values()))
        if name == UNWATCHED or name not in self._feeds:
            raise NoSuchFeedError(f"the area has no http feed named {quoted(name)}")
        return self._feeds[name]


def _keys_in(post: Post) -> set[str]:
    indications = post.indications if isinstance(post, i.Scan) else ()
    return {key_of(indication.kind, indication.name) for indication in indications}


def _is_heartbeat(post: Post) -> bool:
    return isinstance(post, i.Scan) and not post.indications
