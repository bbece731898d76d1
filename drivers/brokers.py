"""STOMP and MQTT behind one interface, `Session`.

Each client library is an extra, so it is imported only when it is needed.
"""

import queue
import ssl
import threading
import uuid
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any, Final, NamedTuple, Protocol

import certifi

from stepping_tables.settings.brokers import MQTT, Broker

# How long a broker has to answer a request.
_TIMEOUT_SECONDS: Final = 10
# How many deliveries may wait to be received, before we stop reading from the broker.
_MAX_UNREAD: Final = 1000
# How many of its heartbeat intervals a STOMP broker may be silent for.
_HEARTBEATS_BEFORE_LOST: Final = 2.5
_MAX_REASON_LENGTH: Final = 80

# Kinds of request, as an error message names them.
_CONNECTING: Final = "a connection"
_SUBSCRIBING: Final = "a subscription"
# A module -> what to install to get it.
_PACKAGES: Final = {"stomp": "stomp.py", "paho": "paho-mqtt", "pymodbus": "pymodbus>=3.16,<3.17"}


class Delivery(NamedTuple):
    """One message from a broker."""

    topic: str
    body: bytes
    retained: bool  # True for an old message that an MQTT broker kept for new subscribers
    # Tells the broker that it need not be sent again.
    done: Callable[[], object]


class Session(Protocol):
    """A connection to a broker. Any method may raise OSError, after which it is of no more use."""

    def subscribe(self, topic: str, *, confirmed: bool = True) -> None:
        """Subscribes to a topic. If `confirmed`, waits until nothing sent there can be missed."""

    def receive(self, seconds: float) -> Delivery | None:
        """Waits for the next message, and returns None if none comes in time."""

    def publish(self, topic: str, body: bytes, *, retain: bool = False) -> None:
        """Sends a message, and waits until the broker has it. Only MQTT can `retain` one."""

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        """Sends a message without waiting for the broker to say that it has it."""

    def close(self) -> None: ...


def require_library(module: str) -> None:
    """Checks that an extra is installed, or raises ValueError with the command to install it."""
    if find_spec(module) is None:
        raise ValueError(
            f'it needs a library that is not installed: pip install "{_PACKAGES[module]}"'
        )


def check_ready(broker: Broker) -> None:
    """Checks that we have a broker's library and password, and raises ValueError if not.

    No amount of reconnecting would mend either.
    """
    require_library("paho" if broker.scheme in MQTT else "stomp")
    broker.password()


def connect(broker: Broker, durable: str = "") -> Session:
    """Connects and logs in. With a `durable` name, the broker keeps messages while we are away."""
    if broker.scheme in MQTT:
        return _MqttSession(broker, durable)
    return _StompSession(broker, durable)


class _BaseSession:
    """Carries deliveries, answers and failures from a library's thread to the session's user."""

    def __init__(self) -> None:
        self._deliveries: queue.Queue[Delivery] = queue.Queue(_MAX_UNREAD)
        self._failure: str | None = None
        # The requests that the broker has answered, until each is waited for.
        self._answered: set[object] = set()
        self._changed = threading.Condition()

    def _deliver(self, delivery: Delivery) -> None:
        """Queues a delivery. It waits for room, which pushes back on the broker."""
        while not self._failure:
            try:
                self._deliveries.put(delivery, timeout=0.2)
            except queue.Full:
                self._wake()
            else:
                return

    def _fail(self, reason: str) -> None:
        """Ends the session. The first reason is the one that is kept."""
        self._failure = self._failure or reason
        self._wake()

    def _answer(self, request: object) -> None:
        self._answered.add(request)
        self._wake()

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    def _wait_for(self, request: object, what: str) -> None:
        """Waits for the answer to a request, or raises OSError. `what` is the kind of request.

        The answer to a subscription can be stuck behind messages that we have no room for. Those
        show that the broker is at work on what we asked, so they end the wait too.
        """

        def is_answered() -> bool:
            return request in self._answered or (what == _SUBSCRIBING and self._deliveries.full())

        with self._changed:
            self._changed.wait_for(lambda: is_answered() or self._failure, _TIMEOUT_SECONDS)
        if not is_answered():
            raise OSError(self._failure or f"the broker did not answer {what}")
        self._answered.discard(request)

    def receive(self, seconds: float) -> Delivery | None:
        try:
            return self._deliveries.get(timeout=0 if self._failure else seconds)
        except queue.Empty:
            if self._failure:
                raise OSError(self._failure) from None
            return None


class _StompSession(_BaseSession):
    """A session on STOMP 1.1, the version that SimSig's known clients use.

    stomp.py calls the `on_` methods, on its own thread.
    """

    def __init__(self, broker: Broker, durable: str) -> None:
        import stomp

        super().__init__()
        self._durable = durable
        heartbeat_ms = int(broker.heartbeat_seconds * 1000)
        address = [(broker.host, broker.port)]
        self._connection: Any = stomp.Connection11(
            address,
            prefer_localhost=False,
            try_loopback_connect=False,
            reconnect_attempts_max=1,
            timeout=_TIMEOUT_SECONDS,
            heartbeats=(heartbeat_ms, heartbeat_ms),
            heart_beat_receive_scale=_HEARTBEATS_BEFORE_LOST,
            auto_decode=False,
        )
        if broker.scheme.endswith("ssl"):
            self._connection.set_ssl(
                address, ca_certs=ssl.get_default_verify_paths().cafile or certifi.where()
            )
        self._connection.set_listener("describer", self)
        headers = {"client-id": f"{broker.username}-{durable}"} if durable else {}
        try:
            self._call(
                "connect", broker.username or None, broker.password() or None, headers=headers
            )
            self._wait_for(_CONNECTING, _CONNECTING)
        except BaseException:
            self.close()
            raise

    def _call(self, method: str, *arguments: object, **options: object) -> None:
        """Calls a method of stomp.py's connection, turning its exceptions into OSError."""
        from stomp.exception import StompException

        try:
            getattr(self._connection, method)(*arguments, **options)
        except StompException:
            raise OSError(self._failure or "no connection") from None

    def _call_confirmed(
        self, what: str, method: str, *arguments: object, **headers: object
    ) -> None:
        """Does `_call` with a request for a receipt, and waits for that."""
        receipt = uuid.uuid4().hex
        self._call(method, *arguments, receipt=receipt, **headers)
        self._wait_for(receipt, what)

    def on_connected(self, _: object) -> None:
        self._answer(_CONNECTING)

    def on_receipt(self, frame: Any) -> None:
        self._answer(frame.headers.get("receipt-id"))

    def on_error(self, frame: Any) -> None:
        # Not its body, in which a broker may repeat what it was sent.
        reason = frame.headers.get("message", "no")[:_MAX_REASON_LENGTH]
        self._fail(f"the broker said {reason!r}")

    def on_disconnected(self) -> None:
        self._fail("the connection was closed")

    def on_heartbeat_timeout(self) -> None:
        self._fail("the broker has gone silent")

    def on_message(self, frame: Any) -> None:
        headers = frame.headers

        def done() -> None:
            if self._durable:
                self._call("ack", headers["message-id"], headers["subscription"])

        self._deliver(Delivery(headers.get("destination", ""), frame.body, False, done))

    def subscribe(self, topic: str, *, confirmed: bool = True) -> None:
        _, _, short_topic = topic.rpartition("/")
        name = f"{self._durable}-{short_topic}"
        ack = "client-individual" if self._durable else "auto"
        headers = {}
        if self._durable:
            # ActiveMQ's way of asking, and RabbitMQ's.
            headers = {"activemq.subscriptionName": name, "durable": "true", "auto-delete": "false"}
        call = partial(self._call_confirmed, _SUBSCRIBING) if confirmed else self._call
        call("subscribe", topic, name, ack, headers)

    def publish(self, topic: str, body: bytes, *, retain: bool = False) -> None:
        self._call_confirmed(
            "a message", "send", topic, body, "application/json", persistent="true"
        )

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        self._call("send", topic, body, "application/json")

    def close(self) -> None:
        self._fail("closed")
        self._connection.transport.disconnect_socket()


class _MqttSession(_BaseSession):
    """A session on MQTT, in which a message is acknowledged only when its delivery is `done`."""

    def __init__(self, broker: Broker, durable: str) -> None:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        super().__init__()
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
            client.tls_set()

        def on_connect(_: object, __: object, ___: object, reason: Any, ____: object) -> None:
            self._answer_or_fail(_CONNECTING, reason)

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

        client.on_connect = on_connect
        client.on_message = on_message
        client.on_subscribe = on_subscribe
        client.on_disconnect = lambda *_: self._fail("the connection was closed")
        try:
            client.connect(
                broker.host, broker.port, keepalive=max(round(broker.heartbeat_seconds), 1)
            )
            client.loop_start()
            self._wait_for(_CONNECTING, _CONNECTING)
        except BaseException:
            self.close()
            raise

    def _answer_or_fail(self, request: object, reason: Any) -> None:
        if reason.is_failure:
            self._fail(f"the broker said {str(reason)!r}")
        else:
            self._answer(request)

    def subscribe(self, topic: str, *, confirmed: bool = True) -> None:
        _, number = self._client.subscribe(topic, qos=1)
        if confirmed:
            self._wait_for(number, _SUBSCRIBING)

    def publish(self, topic: str, body: bytes, *, retain: bool = False) -> None:
        sent = self._client.publish(topic, body, qos=1, retain=retain)
        try:
            # In tenths of a second, so that a lost connection ends the wait.
            for _ in range(_TIMEOUT_SECONDS * 10):
                sent.wait_for_publish(0.1)
                if sent.is_published() or self._failure:
                    break
            if not sent.is_published():
                raise OSError(self._failure or "the broker did not answer a publish")
        except (RuntimeError, ValueError) as error:
            raise OSError(self._failure or str(error)) from None

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        self._client.publish(topic, body)

    def close(self) -> None:
        self._fail("closed")
        self._client.disconnect()
        self._client.loop_stop()
