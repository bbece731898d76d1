"""What a connection to a broker can do, whatever its protocol."""

import queue
import threading
from collections.abc import Callable
from typing import Final, NamedTuple, Protocol

# How long a broker has to answer a request.
TIMEOUT_SECONDS: Final = 10
# How many deliveries may wait to be received, before we stop reading from the broker.
_MAX_UNREAD: Final = 1000

# Kinds of request, as an error message names them.
CONNECTING: Final = "a connection"
SUBSCRIBING: Final = "a subscription"


class RefusedError(OSError):
    """A broker has refused our login, or what it asked to do. Asking again will not help."""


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


class BaseSession:
    """Carries deliveries, answers and failures from a library's thread to the session's user."""

    def __init__(self) -> None:
        self._deliveries: queue.Queue[Delivery] = queue.Queue(_MAX_UNREAD)
        self._failure: OSError | None = None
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

    def _wait_for(self, request: object, what: str, seconds: float = TIMEOUT_SECONDS) -> None:
        """Waits for the answer to a request, or raises OSError. `what` is the kind of request.

        The answer to a subscription can be stuck behind messages that we have no room for. Those
        show that the broker is at work on what we asked, so they end the wait too.
        """

        def is_answered() -> bool:
            return request in self._answered or (what == SUBSCRIBING and self._deliveries.full())

        with self._changed:
            self._changed.wait_for(lambda: is_answered() or self._failure, seconds)
        if not is_answered():
            raise self._failure or OSError(f"the broker did not answer {what}")
        self._answered.discard(request)

    def receive(self, seconds: float) -> Delivery | None:
        try:
            return self._deliveries.get(timeout=0 if self._failure else seconds)
        except queue.Empty:
            if self._failure:
                raise self._failure from None
            return None
