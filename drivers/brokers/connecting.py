"""Opens a session with a broker."""

from drivers.brokers.mqtt_session import MqttSession
from drivers.brokers.session import Session
from drivers.brokers.stomp_session import StompSession
from drivers.extras import require_library
from stepping_tables.settings.brokers import MQTT, Broker


def check_ready(broker: Broker) -> None:
    """Checks that we have a broker's library and password, and raises ValueError if not.

    No amount of reconnecting would mend either.
    """
    require_library("paho" if broker.scheme in MQTT else "stomp")
    broker.password()


def connect(broker: Broker, durable: str = "") -> Session:
    """Connects and logs in. With a `durable` name, the broker keeps messages while we are away."""
    if broker.scheme in MQTT:
        return MqttSession(broker, durable)
    return StompSession(broker, durable)
