"""A connection to an MQTT broker, through paho-mqtt."""

from typing import Any, Final

from drivers.brokers.session import (
    CONNECTING,
    GONE_SILENT,
    HUNG_UP,
    SUBSCRIBING,
    TIMEOUT_SECONDS,
    BaseSession,
    Delivery,
)
from drivers.tls import client_context
from stepping_tables.settings.brokers import Broker

# The reason codes for a bad name or password, not authorised, and banned.
_REFUSALS: Final = (134, 135, 138)
_KEEP_ALIVE_TIMEOUT: Final = 141
# We promise a ping this much less often than we send one. None goes out while the inbox is full,
# and a broker hangs up on a client that is late.
_SPARE_SECONDS: Final = 60


class MqttSession(BaseSession):
    """A session on MQTT, in which a message is acknowledged only when its delivery is `done`."""

    def __init__(self, broker: Broker, durable: str) -> None:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        super().__init__()
        self._is_durable = bool(durable)
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            durable,
            clean_session=not durable,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        if broker.username:
            client.username_pw_set(broker.username, broker.password())
        if broker.scheme == "mqtts":
            client.tls_set_context(client_context())

        def on_connect(_: object, __: object, ___: object, reason: Any, ____: object) -> None:
            self._answer_or_fail(CONNECTING, reason)

        def on_subscribe(_: object, __: object, number: int, reasons: Any, ___: object) -> None:
            self._answer_or_fail(number, reasons[0])

        def on_message(_: object, __: object, message: Any) -> None:
            self._deliver(
                Delivery(
                    message.topic,
                    message.payload,
                    bool(message.retain),
                    lambda: client.ack(message.mid, message.qos),
                )
            )
            self._count_as_heard()  # paho would still wait for the answer to its ping

        def on_disconnect(_: object, __: object, ___: object, reason: Any, ____: object) -> None:
            self._fail(GONE_SILENT if reason.value == _KEEP_ALIVE_TIMEOUT else HUNG_UP)

        client.on_connect = on_connect
        client.on_message = on_message
        client.on_subscribe = on_subscribe
        client.on_disconnect = on_disconnect
        ping_seconds = max(round(broker.heartbeat_seconds), 1)
        try:
            client.connect(broker.host, broker.port, keepalive=ping_seconds + _SPARE_SECONDS)
            client._keepalive = ping_seconds  # paho has one setting for both
            client.loop_start()
            self._wait_for(CONNECTING, CONNECTING)
        except BaseException:
            self.close()
            raise

    def _count_as_heard(self) -> None:
        self._client._ping_t = 0  # paho has no public way to be told

    def _answer_or_fail(self, request: object, reason: Any) -> None:
        if reason.is_failure:
            self._fail(f"the broker said {str(reason)!r}", refused=reason.value in _REFUSALS)
        else:
            self._answer(request)

    def subscribe(self, topic: str, *, confirmed: bool = True) -> None:
        # A wildcard can match more retained messages than a broker will queue at QoS 1: Mosquitto
        # drops all after 1,020. QoS 1 is no safer unless the session outlasts its connection.
        has_wildcard = "#" in topic or "+" in topic
        qos = 0 if has_wildcard and not self._is_durable else 1
        _, number = self._client.subscribe(topic, qos)
        if confirmed:
            self._wait_for(number, SUBSCRIBING)

    def publish(self, topic: str, body: bytes, *, retain: bool = False, serial: str = "") -> None:
        sent = self._client.publish(topic, body, qos=1, retain=retain)
        try:
            # In tenths of a second, so that a lost connection ends the wait.
            with self._awaiting_answer():
                for _ in range(TIMEOUT_SECONDS * 10):
                    sent.wait_for_publish(0.1)
                    if sent.is_published() or self._failure:
                        break
            if not sent.is_published():
                raise self._unanswered("a publish")
        except (RuntimeError, ValueError) as error:
            raise self._failure or OSError(str(error)) from None

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        self._client.publish(topic, body)

    def close(self) -> None:
        self._fail("closed")
        self._client.disconnect()
        self._client.loop_stop()
