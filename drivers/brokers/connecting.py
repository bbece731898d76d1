"""Opens a session with a broker."""

from drivers.brokers.kafka.group import Bookmark
from drivers.brokers.kafka.session import KafkaSession
from drivers.brokers.mqtt_session import MqttSession
from drivers.brokers.session import Session
from drivers.brokers.stomp_session import StompSession
from drivers.extras import require_library
from stepping_tables.settings.brokers import KAFKA, MQTT, Broker


def check_ready(broker: Broker) -> None:
    """Checks that we have a broker's library and password, and raises ValueError if not.

    No amount of reconnecting would mend either.
    """
    if broker.scheme in KAFKA:
        require_library("confluent_kafka")
    else:
        require_library("paho" if broker.scheme in MQTT else "stomp")
    broker.password()


def connect(broker: Broker, durable: str = "", bookmark: Bookmark | None = None) -> Session:
    """Connects and logs in. With a `durable` name, the broker keeps messages while we are away.

    Kafka keeps them for everyone, so a reader there needs a `bookmark` to know its own place.
    """
    if broker.scheme in KAFKA:
        return KafkaSession(broker, durable, bookmark)
    if broker.scheme in MQTT:
        return MqttSession(broker, durable)
    return StompSession(broker, durable)
