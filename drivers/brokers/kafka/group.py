"""Keeps a reader's place in Kafka, as the offsets of a consumer group.

The group is never joined, and only stores offsets. So a restart waits for no dead member, and no
reader takes a partition from another.

Anyone with the login can move the offsets. So each commit has a note of the last frame that we had
stored, and an offset is trusted only if that frame is still remembered. Every later frame is then
remembered too, and will be known if it comes again.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from time import monotonic
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from drivers.brokers.kafka.client import CLOSE_SECONDS, LATEST, KafkaClient, place
from drivers.brokers.session import TIMEOUT_SECONDS

if TYPE_CHECKING:
    from confluent_kafka import KafkaError, TopicPartition

# The most that can be delivered again after a crash. An area must remember more frames than this.
MAX_UNCOMMITTED: Final = 200

_COMMIT_SECONDS: Final = 0.5
_POLL_SECONDS: Final = 0.005
# Notes on a commit: we began here and have not yet stored that as a gap; this place is not ours.
_GAP_UNTOLD: Final = "describer began here"
_NOT_OURS: Final = "describer found this"


class Bookmark(NamedTuple):
    """How a reader ties its place in Kafka to what has been stored."""

    note: Callable[[], str]  # names the last frame that is stored
    is_remembered: Callable[[str], bool]  # whether a note is ours, and its frame still known
    # By topic: a backlog is caught up only from this long ago.
    longest_backlog: Mapping[str, timedelta]


class Resumption(NamedTuple):
    """Where to go on in a topic."""

    offsets: dict[int, int] | None  # by partition; None if the group has none that we can use
    gap: str = ""  # why messages before that may have been missed


class ConsumerGroup:
    """Commits offsets as their deliveries are done, without waiting for the broker to answer."""

    def __init__(
        self, name: str, bookmark: Bookmark, client: KafkaClient, consumer: Any, patience: float
    ) -> None:
        """`consumer` is librdkafka's side of `client`. A commit may take `patience` seconds."""
        self.title = f"the consumer group {name}"
        self.bookmark = bookmark
        self._client = client
        self._consumer = consumer
        self._patience = max(patience, TIMEOUT_SECONDS)
        self._offsets: dict[tuple[str, int], int] = {}  # to commit, by topic and partition
        self._untold: set[str] = set()  # the topics that began with a gap that is not yet done
        # Counts of deliveries, each of which follows the one before.
        self.delivered = self._done = self._committing = self._committed = 0
        self._is_committing = False
        self._commit_began = 0.0

    def resume(self, topic: str, numbers: list[int]) -> Resumption:
        """Reads the group's place in these partitions, and judges whether it is ours."""
        kept = self._read(topic, numbers)
        offsets = {each.partition: each.offset for each in kept}
        notes = {each.metadata or "" for each in kept}
        if min(offsets.values()) < 0:
            return Resumption(None, f"{self.title} had no place in {topic}")
        if notes == {_GAP_UNTOLD}:
            return Resumption(offsets, f"{self.title} was new to {topic}")
        if all(map(self.bookmark.is_remembered, notes)):
            return Resumption(offsets)
        if notes == {""} and not self._keeps_notes(topic, offsets):
            return Resumption(offsets)  # there is no telling whose they are
        return Resumption(None, f"another reader has moved {self.title}")

    def _keeps_notes(self, topic: str, offsets: dict[int, int]) -> bool:
        """Whether the broker stores the note on a commit. Apache Kafka does, and Tansu does not."""
        self._commit_and_wait([place(topic, n, at, _NOT_OURS) for n, at in offsets.items()])
        return any(each.metadata for each in self._read(topic, list(offsets)))

    def _read(self, topic: str, numbers: list[int]) -> list["TopicPartition"]:
        wanted = [place(topic, number, LATEST) for number in numbers]
        return self._client.ask_places(self.title, self._consumer.committed, wanted)

    def begin(self, topic: str, offsets: dict[int, int], *, with_gap: bool) -> None:
        """Commits where reading begins, so that nothing sent from now on can be missed."""
        self._offsets |= {(topic, number): offset for number, offset in offsets.items()}
        if with_gap:
            self._untold.add(topic)
        self._commit_and_wait(self._places())

    @property
    def is_too_far_behind(self) -> bool:
        """Whether deliveries must wait for a commit."""
        return self.delivered - self._committed >= MAX_UNCOMMITTED

    def mark_done(self, topic: str, number: int, next_offset: int) -> None:
        self._offsets[topic, number] = next_offset
        self._done += 1

    def mark_gap_told(self, topic: str) -> None:
        self._untold.remove(topic)
        self._done += 1
        self._commit_began -= _COMMIT_SECONDS  # or a quick restart would tell it again

    def commit_if_due(self) -> None:
        waited = monotonic() - self._commit_began
        owed = self._done - self._committed
        if self._is_committing:
            self._client.serve()
            if self._is_committing and waited > self._patience:
                self._client.fail_unanswered("a commit")
        elif owed >= MAX_UNCOMMITTED // 4 or (owed and waited >= _COMMIT_SECONDS):
            self._commit(self._places())

    def commit_at_close(self) -> None:
        """Saves the next run from reading some messages again, if that can be done quickly."""
        with suppress(OSError):
            self._client.check()
            if self._done > self._committed:
                self._commit_and_wait(self._places(), CLOSE_SECONDS)

    def _places(self) -> list["TopicPartition"]:
        """Our place in every partition. Even a quiet one is committed, to keep its note fresh."""
        note = self.bookmark.note()
        return [
            place(topic, number, offset, _GAP_UNTOLD if topic in self._untold else note)
            for (topic, number), offset in self._offsets.items()
        ]

    def _commit(self, places: list["TopicPartition"]) -> None:
        self._is_committing, self._committing, self._commit_began = True, self._done, monotonic()
        self._consumer.commit(offsets=places, asynchronous=True)

    def _commit_and_wait(
        self, places: list["TopicPartition"], seconds: float = TIMEOUT_SECONDS
    ) -> None:
        deadline = monotonic() + seconds
        self._wait_for_commit(deadline)
        self._commit(places)
        self._wait_for_commit(deadline)

    def _wait_for_commit(self, deadline: float) -> None:
        while self._is_committing:
            self._client.serve(_POLL_SECONDS)
            if monotonic() > deadline:
                self._client.fail_unanswered("a commit")
            self._client.check()

    def on_commit(self, error: "KafkaError | None", places: list["TopicPartition"]) -> None:
        """Takes the broker's answer to a commit."""
        self._is_committing = False
        error = error or next((each.error for each in places if each.error), None)
        if error is None:
            self._committed = self._committing
        elif error.name() in ("UNKNOWN_MEMBER_ID", "ILLEGAL_GENERATION", "REBALANCE_IN_PROGRESS"):
            # A group that has members takes commits only from them.
            self._client.fail(OSError(f"another program is reading with {self.title}"))
        else:
            self._client.fail_with(error, self.title)
