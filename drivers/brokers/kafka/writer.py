"""Sends messages to Kafka, one at a time and in order."""

import threading
from typing import TYPE_CHECKING, Any, Final

from drivers.brokers.kafka.client import KafkaClient
from drivers.brokers.session import SERIAL_HEADER, TIMEOUT_SECONDS
from stepping_tables.settings.brokers import Broker

if TYPE_CHECKING:
    from confluent_kafka import KafkaError

# Kafka keeps order only within a partition, and every topic has this one.
_PARTITION: Final = 0
_POLL_SECONDS: Final = 0.05


class KafkaWriter(KafkaClient):
    """A producer. It may be closed from another thread while it is sending."""

    def __init__(self, broker: Broker) -> None:
        from confluent_kafka import Producer

        super().__init__(broker)
        self._in_use = threading.RLock()
        settings = {"acks": "all", "linger.ms": 0, "message.timeout.ms": TIMEOUT_SECONDS * 1000}
        self._producer: Any = self._open(Producer, settings)

    def serve(self, seconds: float = 0) -> None:
        with self._in_use:
            if not self._failure:
                self._producer.poll(seconds)

    def wait(self, seconds: float) -> None:
        """Waits, and raises OSError if the broker has gone."""
        self.serve(seconds)
        self.check()

    def send(self, topic: str, body: bytes, *, confirmed: bool, serial: str) -> None:
        """Sends a message. If `confirmed`, waits until every replica has it."""
        from confluent_kafka import KafkaException

        self._log_in()
        stored = threading.Event()

        def on_delivery(error: "KafkaError | None", _: object = None) -> None:
            if error is None:
                self._last_trouble = ""
                stored.set()
            elif error.code() == error._MSG_TIMED_OUT:
                self.fail_unanswered("a message")
            else:
                self.fail_with(error, f"the topic {topic}")

        with self._in_use:
            self.check()
            try:
                self._producer.produce(
                    topic,
                    body,
                    partition=_PARTITION,
                    headers={SERIAL_HEADER: serial} if serial else {},
                    on_delivery=on_delivery,
                )
            except KafkaException as error:
                on_delivery(error.args[0])
            except BufferError:
                self.fail(OSError("too many messages are waiting for the broker"))
        self.check()
        while confirmed and not stored.is_set():
            self.wait(_POLL_SECONDS)

    def close(self) -> None:
        def finish() -> None:
            with self._in_use:
                # What is still unsent must not arrive after what the next session sends.
                self._producer.purge()
                self._producer.close()

        self._close_with(finish)
