"""Reads every partition of some Kafka topics, in order, and says what it could not read.

`order` decides which message is next, and `group` keeps our place between runs.
"""

from functools import partial
from time import monotonic, time
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from drivers.brokers.kafka.client import (
    EARLIEST,
    LATEST,
    LOOK_SECONDS,
    KafkaClient,
    place,
)
from drivers.brokers.kafka.group import Bookmark, ConsumerGroup, Resumption
from drivers.brokers.kafka.order import Fetched, Partition, next_in_order
from drivers.brokers.session import GONE_SILENT, HEARTBEATS_BEFORE_LOST, SERIAL_HEADER, Delivery
from stepping_tables.settings.brokers import Broker

if TYPE_CHECKING:
    from confluent_kafka import KafkaError, Message

# A partition that has this many messages waiting for their turn is fetched no further.
MAX_WAITING: Final = 5000

_POLL_SECONDS: Final = 0.02
_DROPPED: Final = "the broker no longer has messages that had not been read"
_TOO_OLD: Final = "messages older than durable_minutes were passed over"

_SETTINGS: Final = {
    "enable.auto.commit": False,
    "enable.auto.offset.store": False,
    "auto.offset.reset": "error",
    "enable.partition.eof": True,
    "check.crcs": True,
    "fetch.wait.max.ms": 100,  # so the broker answers this often, even with nothing to send
    "fetch.queue.backoff.ms": 20,
    "max.partition.fetch.bytes": 256 << 10,
    "queued.max.messages.kbytes": 8 << 10,
}


class Gap(Delivery):
    """Comes in the place of messages that will never be delivered. Its body says why.

    Our place moves past them only when it is `done`, so a crash cannot hide the gap.
    """


class _Skip(NamedTuple):
    """A move forward past messages that are gone or unwanted."""

    to: int  # an offset
    why: str


class KafkaReader(KafkaClient):
    """A consumer. With no `bookmark` it starts at the latest message, and commits nothing."""

    def __init__(self, broker: Broker, bookmark: Bookmark | None) -> None:
        from confluent_kafka import Consumer

        super().__init__(broker)
        self._silence_seconds = broker.heartbeat_seconds * HEARTBEATS_BEFORE_LOST
        self._topics: dict[str, list[Partition]] = {}
        self._heard_upto = 0.0  # when librdkafka last had nothing more for us
        self._looked_at = 0.0
        # The partitions that are at the start of a backlog, each with the oldest time wanted.
        self._oldest_ms: dict[Partition, int] = {}
        self._skips_wanted: dict[Partition, int] = {}  # the time to move to
        self._skips_made: dict[Partition, _Skip] = {}
        self._opening_gaps: list[Gap] = []
        self._group: ConsumerGroup | None = None
        settings = {
            # librdkafka insists on a group, and asks the broker about it.
            "group.id": broker.consumer_group or "describer",
            "on_commit": lambda *answer: self._group and self._group.on_commit(*answer),
        }
        self._consumer: Any = self._open(Consumer, _SETTINGS | settings)
        if bookmark:
            self._group = ConsumerGroup(
                broker.consumer_group, bookmark, self, self._consumer, self._silence_seconds
            )

    # Starting

    def subscribe(self, topic: str) -> None:
        """Finds our place in each partition, and has the group keep it."""
        self._log_in()
        subject = f"the topic {topic}"
        found = self._ask(subject, self._consumer.list_topics, topic).topics[topic]
        if found.error:
            raise self.fail_with(found.error, subject)
        numbers = sorted(found.partitions)
        kept, gap = self._group.resume(topic, numbers) if self._group else Resumption(None)
        offsets = kept or self._offsets_at(topic, numbers, LATEST)
        partitions = self._topics[topic] = [Partition(topic, n, offsets[n]) for n in numbers]
        if kept and self._group and (longest := self._group.bookmark.longest_backlog.get(topic)):
            oldest_ms = round((time() - longest.total_seconds()) * 1000)
            self._oldest_ms |= dict.fromkeys(partitions, oldest_ms)
        self._consumer.incremental_assign([place(topic, n, offsets[n]) for n in numbers])
        if self._group:
            self._group.begin(topic, offsets, with_gap=bool(gap))
            if gap:
                done = partial(self._group.mark_gap_told, topic)
                self._opening_gaps.append(Gap(topic, gap.encode(), False, done))

    def _offsets_at(self, topic: str, numbers: list[int], time_ms: int) -> dict[int, int]:
        """For each partition, the offset of its first message from a time on; negative if none."""
        subject = f"the topic {topic}"
        wanted = [place(topic, number, time_ms) for number in numbers]
        found = self.ask_places(subject, self._consumer.offsets_for_times, wanted)
        return {each.partition: each.offset for each in found}

    # Delivering

    def receive(self, seconds: float) -> Delivery | None:
        deadline = monotonic() + seconds
        wait_seconds = 0.0
        while (delivery := self._next_delivery()) is None:
            if self._group:
                self._group.commit_if_due()
            self.serve(wait_seconds)
            self.check()
            self._make_skips()
            if (left := deadline - monotonic()) <= 0:
                return self._next_delivery()
            wait_seconds = min(left, _POLL_SECONDS) if wait_seconds else 0.001
        return delivery

    def _next_delivery(self) -> Delivery | None:
        self.check()
        if self._group and self._group.is_too_far_behind:
            return None
        delivery = self._opening_gaps.pop() if self._opening_gaps else self._next_of_any_topic()
        if self._group and delivery:
            self._group.delivered += 1
        return delivery

    def _next_of_any_topic(self) -> Delivery | None:
        for partition in self._skips_made:
            if partition.is_drained:
                return self._gap_in(partition)
        for partitions in self._topics.values():
            if (following := next_in_order(partitions, self._heard_upto)) is None:
                continue
            # A gap is told where it ends, so that nothing after the warning is incomplete.
            if following in self._skips_made:
                return self._gap_in(following)
            return self._take_first(following)
        return None

    def _take_first(self, partition: Partition) -> Delivery:
        message = partition.waiting.popleft()
        if partition.is_paused and len(partition.waiting) < MAX_WAITING // 2:
            partition.is_paused = False
            self._consumer.resume([place(partition.topic, partition.number, LATEST)])
        done = partial(self._mark_done, partition, message.offset + 1)
        position = f"{partition.topic} {partition.number} {message.offset}"
        return Delivery(partition.topic, message.body, False, done, position, serial=message.serial)

    def _mark_done(self, partition: Partition, next_offset: int) -> None:
        if self._group:
            self._group.mark_done(partition.topic, partition.number, next_offset)

    def _gap_in(self, partition: Partition) -> Gap:
        skip = self._skips_made.pop(partition)
        done = partial(self._mark_done, partition, skip.to)
        return Gap(partition.topic, skip.why.encode(), False, done)

    # Fetching

    def serve(self, seconds: float = 0) -> None:
        """Takes all that librdkafka has fetched, waiting for the first of it."""
        while not self._failure and (message := self._consumer.poll(seconds)) is not None:
            seconds = 0
            if error := message.error():
                self._take_error(error, message)
            elif partition := self._partition_of(message):
                self._take_message(partition, message)
        self._heard_upto = monotonic()

    def _partition_of(self, message: "Message") -> Partition | None:
        """None for a partition that is about to be read from another offset."""
        for partition in self._topics.get(message.topic() or "", ()):
            if partition.number == message.partition() and partition not in self._skips_wanted:
                return partition
        return None

    def _take_message(self, partition: Partition, message: "Message") -> None:
        _, sent_ms = message.timestamp()
        partition.is_at_end = False
        offset = message.offset() or 0
        partition.next_offset = offset + 1
        if 0 < sent_ms < self._oldest_ms.get(partition, 0):
            self._pass_over(partition)
            return
        self._oldest_ms.pop(partition, None)
        body, headers = message.value() or b"", dict(message.headers() or ())
        serial = headers.get(SERIAL_HEADER)
        number = serial.decode(errors="replace") if isinstance(serial, bytes) else ""
        partition.waiting.append(Fetched(offset, sent_ms, body, monotonic(), number))
        if len(partition.waiting) >= MAX_WAITING and not partition.is_paused:
            partition.is_paused = True
            self._consumer.pause([place(partition.topic, partition.number, LATEST)])

    def _pass_over(self, partition: Partition) -> None:
        """Drops a message that is too old. At the first, asks the broker where such ones end."""
        earlier = self._skips_made.get(partition)
        if not earlier or earlier.why != _TOO_OLD:
            self._skips_wanted[partition] = self._oldest_ms[partition]
        self._skips_made[partition] = _Skip(partition.next_offset, _TOO_OLD)

    def _take_error(self, error: "KafkaError", message: "Message") -> None:
        partition = self._partition_of(message)
        if error.code() == error._PARTITION_EOF:
            if partition:
                partition.is_at_end = True
                self._oldest_ms.pop(partition, None)
        elif error.code() == error._AUTO_OFFSET_RESET:
            if partition:
                partition.is_at_end = False
                self._skips_wanted[partition] = EARLIEST
        elif error.code() != error.GROUP_AUTHORIZATION_FAILED:
            self.fail_with(error, f"the topic {message.topic()}")
        elif self._group:
            self.fail_with(error, self._group.title)

    def _make_skips(self) -> None:
        """Reads from a new offset in each partition that needs it, once its messages are out."""
        for partition, time_ms in list(self._skips_wanted.items()):
            if partition.waiting:
                continue
            topic, number = partition.topic, partition.number
            offset = self._offsets_at(topic, [number], time_ms)[number]
            if time_ms != EARLIEST:
                offset = max(offset, partition.next_offset)
            elif offset <= partition.next_offset:
                # It is the end of the partition that has been lost. We have had what is left.
                offset = self._offsets_at(topic, [number], LATEST)[number]
            self._consumer.incremental_unassign([place(topic, number, offset)])
            self._consumer.incremental_assign([place(topic, number, offset)])
            partition.next_offset = offset
            del self._skips_wanted[partition]
            self._skips_made[partition] = _Skip(
                offset, _DROPPED if time_ms == EARLIEST else _TOO_OLD
            )

    def _look_at(self, statistics: dict[str, Any]) -> None:
        """Notices a partition whose broker has stopped answering, and a partition that is new."""
        if self._heard_upto <= self._looked_at:
            return  # these piled up while we were busy, and nothing was being asked for
        self._looked_at = monotonic()
        answers = {(each["nodeid"], each["rx"]) for each in statistics["brokers"].values()}
        for topic, partitions in self._topics.items():
            known = statistics["topics"].get(topic, {}).get("partitions", {})
            if str(len(partitions)) in known:
                self.fail(OSError(f"the topic {topic} has been given more partitions"))
            for partition in partitions:
                leader = known.get(str(partition.number), {}).get("broker", -1)
                its_answers = {each for each in answers if each[0] == leader >= 0}
                is_answered = its_answers and its_answers != partition.answers
                partition.answers = its_answers
                if is_answered or partition.is_paused or partition in self._skips_wanted:
                    partition.silent_looks = 0
                else:
                    partition.silent_looks += 1
                if partition.silent_looks * LOOK_SECONDS >= self._silence_seconds:
                    self.fail(OSError(GONE_SILENT))

    def close(self) -> None:
        if self._group:
            self._group.commit_at_close()
        self._close_with(self._consumer.close)
