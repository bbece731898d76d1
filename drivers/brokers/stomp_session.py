"""A connection to a STOMP broker, through stomp.py."""

import socket
import uuid
from functools import partial
from math import inf
from time import monotonic
from typing import Any

from drivers.brokers.session import (
    CONNECTING,
    GONE_SILENT,
    HEARTBEATS_BEFORE_LOST,
    HUNG_UP,
    SERIAL_HEADER,
    SUBSCRIBING,
    TIMEOUT_SECONDS,
    BaseSession,
    Delivery,
)
from drivers.brokers.stomp_errors import error_reason, fit_to_show, is_refusal
from drivers.tls import TlsSocket
from stepping_tables.settings.brokers import Broker


def _open_socket(broker: Broker) -> socket.socket | TlsSocket:
    """Connects to a broker, or raises OSError with the system's reason.

    stomp.py would do this, but it hides why it failed, and over TLS it misses a closed connection.
    """
    plain = socket.create_connection((broker.host, broker.port), TIMEOUT_SECONDS)
    try:
        opened = TlsSocket(plain, broker.host) if broker.scheme.endswith("ssl") else plain
    except BaseException:
        plain.close()
        raise
    plain.settimeout(None)
    return opened


def _lifetime_seconds(headers: dict[str, str]) -> float:
    """How long a message is kept, by ActiveMQ's headers. One that never expires has a 0 there."""
    try:
        lifetime_ms = int(headers["expires"]) - int(headers["timestamp"])
        return lifetime_ms / 1000 if lifetime_ms > 0 else inf
    except (KeyError, ValueError, OverflowError):
        return inf


class StompSession(BaseSession):
    """A session on STOMP 1.1, the version that SimSig's known clients use.

    stomp.py calls the `on_` methods, on its own thread.
    """

    def __init__(self, broker: Broker, durable: str) -> None:
        import stomp

        super().__init__()
        self._durable = durable
        self._password = broker.password()
        heartbeat_ms = int(broker.heartbeat_seconds * 1000)
        self._connection: Any = stomp.Connection11(
            prefer_localhost=False,
            try_loopback_connect=False,
            heartbeats=(heartbeat_ms, heartbeat_ms),
            heart_beat_receive_scale=HEARTBEATS_BEFORE_LOST,
            auto_decode=False,
            # With a length, ActiveMQ would give a message to its JMS clients as bytes, not text.
            auto_content_length=False,
        )
        transport = self._connection.transport
        transport.socket = _open_socket(broker)
        transport.current_host_and_port = broker.host, broker.port
        # Listeners are called in order of name, and we must follow stomp.py's "protocol-listener".
        self._connection.set_listener("session", self)
        try:
            self._call(
                "connect",
                broker.username or None,
                self._password or None,
                headers={"client-id": f"{broker.username}-{durable}"} if durable else {},
                with_connect_command=True,  # as most clients do, and SimSig is used to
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

    def _count_as_heard(self) -> None:
        self._connection.on_heartbeat()

    def on_connected(self, _: object) -> None:
        # ActiveMQ hangs up if one whole interval has no beat, which a punctual sender will let
        # happen sooner or later. So we beat twice as often as we promised.
        if self._connection.received_heartbeat:
            self._connection.send_sleep /= 2
        self._answer(CONNECTING)

    def on_receipt(self, frame: Any) -> None:
        self._answer(frame.headers.get("receipt-id"))

    def on_error(self, frame: Any) -> None:
        reason = error_reason(frame.headers.get("message", ""), frame.body)
        self._fail(fit_to_show(reason, self._password), refused=is_refusal(reason))

    def on_disconnected(self) -> None:
        # stomp.py hangs up on a silent broker first, and only then says why.
        heard_at = self._connection.received_heartbeat
        is_silent = heard_at and 0 < self._connection.receive_sleep < monotonic() - heard_at
        self._fail(GONE_SILENT if is_silent else HUNG_UP)

    on_heartbeat_timeout = on_disconnected

    def on_message(self, frame: Any) -> None:
        headers = frame.headers

        def done() -> None:
            if self._durable:
                self._call("ack", headers["message-id"], headers["subscription"])

        topic, lifetime = headers.get("destination", ""), _lifetime_seconds(headers)
        serial = headers.get(SERIAL_HEADER, "")
        self._deliver(
            Delivery(topic, frame.body, False, done, lifetime_seconds=lifetime, serial=serial)
        )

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

    def publish(self, topic: str, body: bytes, *, retain: bool = False, serial: str = "") -> None:
        headers = {"persistent": "true"} | ({SERIAL_HEADER: serial} if serial else {})
        self._call_confirmed("a message", "send", topic, body, "application/json", **headers)

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        self._call("send", topic, body, "application/json", {"content-length": len(body)})

    def close(self) -> None:
        self._fail("closed")
        self._connection.transport.disconnect_socket()
