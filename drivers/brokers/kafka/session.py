"""A connection to a Kafka broker, through confluent-kafka.

Kafka has one kind of client to read and another to write: see `reader` and `writer`.
"""

from drivers.brokers.kafka.group import Bookmark
from drivers.brokers.kafka.reader import KafkaReader
from drivers.brokers.kafka.writer import KafkaWriter
from drivers.brokers.session import Delivery
from stepping_tables.settings.brokers import Broker


class KafkaSession:
    """A session on Kafka. It opens a reader or a writer when it first needs one.

    The login is waited for by the first `subscribe` or `publish`, so a service that is stopping can
    close its output meanwhile. A session with no `bookmark` is taken to be for writing. Only one
    that has a bookmark and is `durable` moves the offsets of the broker's consumer group.
    """

    def __init__(self, broker: Broker, durable: str, bookmark: Bookmark | None) -> None:
        self._broker = broker
        self._bookmark = bookmark if durable else None
        self._reader: KafkaReader | None = None
        self._writer = None if bookmark else KafkaWriter(broker)

    def subscribe(self, topic: str, *, confirmed: bool = True) -> None:
        self._reader = self._reader or KafkaReader(self._broker, self._bookmark)
        self._reader.subscribe(topic)

    def receive(self, seconds: float) -> Delivery | None:
        if self._writer:
            self._writer.wait(0 if self._reader else seconds)
        return self._reader.receive(seconds) if self._reader else None

    def publish(self, topic: str, body: bytes, *, retain: bool = False, serial: str = "") -> None:
        self._send(topic, body, confirmed=True, serial=serial)

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        self._send(topic, body, confirmed=False)

    def _send(self, topic: str, body: bytes, *, confirmed: bool, serial: str = "") -> None:
        self._writer = self._writer or KafkaWriter(self._broker)
        self._writer.send(topic, body, confirmed=confirmed, serial=serial)

    def close(self) -> None:
        for client in (self._reader, self._writer):
            if client:
                client.close()
