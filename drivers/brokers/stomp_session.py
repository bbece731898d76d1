"""A connection to a STOMP broker, through stomp.py."""

import ssl
import uuid
from functools import partial
from typing import Any, Final

import certifi

from drivers.brokers.session import CONNECTING, SUBSCRIBING, TIMEOUT_SECONDS, BaseSession, Delivery
from stepping_tables.settings.brokers import Broker

# How many of its heartbeat intervals a STOMP broker may be silent for.
_HEARTBEATS_BEFORE_LOST: Final = 2.5
_MAX_REASON_LENGTH: Final = 80


class StompSession(BaseSession):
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
            timeout=TIMEOUT_SECONDS,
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
            self._wait_for(CONNECTING, CONNECTING, broker.login_seconds)
        except BaseException:
            self.close()
            raise

    def _call(self, method: str, *arguments: object, **options: object) -> None:
        """Calls a method of stomp.py's connection, turning its exceptions into OSError."""
        from stomp.exception import StompException

        try:
            getattr(self._connection, method)(*arguments, **options)
        except StompException:
            raise self._failure or OSError("no connection") from None

    def _call_confirmed(
        self, what: str, method: str, *arguments: object, **headers: object
    ) -> None:
        """Does `_call` with a request for a receipt, and waits for that."""
        receipt = uuid.uuid4().hex
        self._call(method, *arguments, receipt=receipt, **headers)
        self._wait_for(receipt, what)

    def on_connected(self, _: object) -> None:
        self._answer(CONNECTING)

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
        call = partial(self._call_confirmed, SUBSCRIBING) if confirmed else self._call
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
