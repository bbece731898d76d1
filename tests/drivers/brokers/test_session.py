"""The inbox that every kind of session shares."""

import threading

import pytest

from drivers.brokers import session
from drivers.brokers.session import SUBSCRIBING, BaseSession, Delivery
from tests.kit.processes import eventually


class Flooded(BaseSession):
    """A session whose broker sends some messages, and only then the answer to a request."""

    def __init__(self, count):
        super().__init__()
        self.sent = 0
        threading.Thread(target=self._read, args=[count], daemon=True).start()
        eventually(lambda: self.sent >= 1000)

    def _read(self, count):
        for number in range(count):
            self._deliver(Delivery("topic", b"%d" % number, False, print))
            self.sent += 1
        self._answer("request")


def test_an_answer_is_reached_behind_a_full_inbox_and_no_message_is_lost():
    flooded = Flooded(3000)
    assert flooded.sent == 1000
    flooded._wait_for("request", "a publish")
    assert [int(flooded.receive(0).body) for _ in range(3000)] == list(range(3000))
    assert flooded.receive(0) is None


def test_the_inbox_stretches_only_so_far(monkeypatch):
    monkeypatch.setattr(session, "_MAX_UNREAD_BYTES", 2**20)
    flooded = Flooded(3000)
    with pytest.raises(OSError, match="did not answer a publish: it sent over 1 MB first"):
        flooded._wait_for("request", "a publish", 0.5)
    assert flooded.sent < 3000
    flooded._fail("closed")


def test_a_full_inbox_is_answer_enough_to_a_subscription(monkeypatch):
    monkeypatch.setattr(session, "_MAX_UNREAD_BYTES", 1)
    flooded = Flooded(3000)
    flooded._wait_for("request", SUBSCRIBING)
    assert [int(flooded.receive(10).body) for _ in range(3000)] == list(range(3000))
