"""What a connection to a broker can do, whatever its protocol."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Final, NamedTuple, Protocol

# How long a broker has to answer a request.
TIMEOUT_SECONDS: Final = 10
# How many of its heartbeat intervals a broker may be silent for.
HEARTBEATS_BEFORE_LOST: Final = 2.5
# How much of a broker's own reason goes into an alarm.
MAX_REASON_LENGTH: Final = 200
# The header that carries a message's serial number. JMS allows no hyphen in such a name.
SERIAL_HEADER: Final = "describer_serial"
# How many deliveries may wait to be received, before we stop reading from the broker.
_MAX_UNREAD: Final = 1000
# How much may wait while we are reading on, to reach the answer to a request.
_MAX_UNREAD_BYTES: Final = 64 * 2**20
_BYTES_TO_KEEP_A_DELIVERY: Final = 500  # apart from its topic and its body
_HELD_UP_SECONDS: Final = 0.25  # less than the shortest heartbeat

# Kinds of request, as an error message names them.
CONNECTING: Final = "a connection"
SUBSCRIBING: Final = "a subscription"
# Ways in which a connection ends, as an alarm gives them.
GONE_SILENT: Final = "the broker has gone silent"
HUNG_UP: Final = "the connection was closed"


class RefusedError(OSError):
    """A broker has refused our login, or what it asked to do. Asking again will not help."""


def without_password(reason: str, password: str) -> str:
    """Hides a password in a broker's reason, for a broker may repeat what it was sent."""
    return reason.replace(password, "***") if password else reason


class Delivery(NamedTuple):
    """One message from a broker."""

    topic: str
    body: bytes
    retained: bool  # True for an old message that an MQTT broker kept for new subscribers
    # Tells the broker that it need not be sent again.
    done: Callable[[], object]
    # What tells it from another message with the same body, if anything does.
    position: str = ""
    # How long the broker would have kept it for us, if it says.
    lifetime_seconds: float = inf
    # A describer's own number for it. Unlike the position, it is the same if it is sent again.
    serial: str = ""


class Session(Protocol):
    """A connection to a broker. Any method may raise OSError, after which it is of no more use."""

    def subscribe(self, topic: str, *, confirmed: bool = True) -> None:
        """Subscribes to a topic. If `confirmed`, waits until nothing sent there can be missed."""

    def receive(self, seconds: float) -> Delivery | None:
        """Waits for the next message, and returns None if none comes in time."""

    def publish(self, topic: str, body: bytes, *, retain: bool = False, serial: str = "") -> None:
        """Sends a message, and waits until the broker has it.

        Only MQTT can `retain` one. Only STOMP and Kafka have a header to carry its `serial`.
        """

    def send_unconfirmed(self, topic: str, body: bytes) -> None:
        """Sends a message without waiting for the broker to say that it has it."""

    def close(self) -> None: ...


class BaseSession:
    """Carries deliveries, answers and failures from a library's thread to the session's user.

    Answers come down the same connection as deliveries, and the user receives nothing while it
    waits for one. So the inbox stretches during a wait, or the answer could never be reached.
    """

    def __init__(self) -> None:
        self._deliveries: deque[Delivery] = deque()
        self._unread_bytes = 0
        self._failure: OSError | None = None
        # The requests that the broker has answered, until each is waited for.
        self._answered: set[object] = set()
        self._answers_awaited = 0
        self._changed = threading.Condition()

    def _deliver(self, delivery: Delivery) -> None:
        """Queues a delivery. It waits for room, which pushes back on the broker."""
        with self._changed:
            while not (self._failure or self._has_room()):
                self._changed.wait(_HELD_UP_SECONDS)
                self._count_as_heard()
            if not self._failure:
                self._deliveries.append(delivery)
                self._unread_bytes += _size_of(delivery)
                self._changed.notify_all()

    def _count_as_heard(self) -> None:
        """Tells the library that the broker is alive, for its heartbeats are behind a backlog."""

    def _has_room(self) -> bool:
        is_stretching = self._answers_awaited > 0 and self._unread_bytes < _MAX_UNREAD_BYTES
        return len(self._deliveries) < _MAX_UNREAD or is_stretching

    def _fail(self, reason: str, *, refused: bool = False) -> None:
        """Ends the session. The first reason is the one that is kept."""
        self._failure = self._failure or (RefusedError if refused else OSError)(reason)
        self._wake()

    def _answer(self, request: object) -> None:
        self._answered.add(request)
        self._wake()

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    @contextmanager
    def _awaiting_answer(self) -> Iterator[None]:
        """Lets the inbox stretch. Wrap it round any wait for the broker but `_wait_for`."""
        with self._changed:
            self._answers_awaited += 1
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                self._answers_awaited -= 1

    def _wait_for(self, request: object, what: str, seconds: float = TIMEOUT_SECONDS) -> None:
        """Waits for the answer to a request, or raises OSError. `what` is the kind of request.

        The answer to a subscription can be behind any amount that the broker has kept for us. A
        full inbox shows that it is at work on what we asked, so that ends the wait too.
        """

        def is_answered() -> bool:
            is_full = len(self._deliveries) >= _MAX_UNREAD
            return request in self._answered or (what == SUBSCRIBING and is_full)

        with self._awaiting_answer(), self._changed:
            self._changed.wait_for(lambda: is_answered() or self._failure, seconds)
        if not is_answered():
            raise self._unanswered(what)
        self._answered.discard(request)

    def _unanswered(self, what: str) -> OSError:
        """Why a request has had no answer."""
        is_swamped = self._unread_bytes >= _MAX_UNREAD_BYTES
        cause = f": it sent over {_MAX_UNREAD_BYTES >> 20} MB first" if is_swamped else ""
        return self._failure or OSError(f"the broker did not answer {what}{cause}")

    def receive(self, seconds: float) -> Delivery | None:
        with self._changed:
            self._changed.wait_for(lambda: self._deliveries or self._failure, seconds)
            if self._deliveries:
                delivery = self._deliveries.popleft()
                self._unread_bytes -= _size_of(delivery)
                self._changed.notify_all()
                return delivery
        if self._failure:
            raise self._failure
        return None


def _size_of(delivery: Delivery) -> int:
    return len(delivery.topic) + len(delivery.body) + _BYTES_TO_KEEP_A_DELIVERY
