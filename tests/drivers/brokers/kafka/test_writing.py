import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from confluent_kafka import KafkaError

from drivers.brokers.connecting import connect
from drivers.brokers.kafka import writer as kafka_writer
from drivers.brokers.session import RefusedError
from tests.kit.kafka import PRODUCE, TD

pytestmark = pytest.mark.slow


def test_everything_goes_to_one_partition_in_order(tansu):
    tansu.create(partitions=4)
    bodies = [b"%d" % number for number in range(30)]
    with closing(connect(tansu.broker)) as session:
        session.subscribe(TD)
        for body in bodies:
            session.publish(TD, body)
        assert [session.receive(20).body for _ in bodies] == bodies
        assert [each.next_offset for each in session._reader._topics[TD]] == [30, 0, 0, 0]


def test_a_missing_topic_is_named(mock_kafka):
    mock_kafka.call("topic_set_error", TD, KafkaError.UNKNOWN_TOPIC_OR_PART)
    missing = f"does not have the topic {TD}"
    with closing(connect(mock_kafka.broker)) as session, pytest.raises(OSError, match=missing):
        session.publish(TD, b"news")


def test_a_topic_that_we_may_not_write_is_a_refusal(mock_kafka):
    mock_kafka.create()
    mock_kafka.refuse(PRODUCE, KafkaError.TOPIC_AUTHORIZATION_FAILED)
    with closing(connect(mock_kafka.broker)) as session, pytest.raises(RefusedError, match=TD):
        session.publish(TD, b"news")


def test_a_message_over_the_limit_is_an_error(tansu):
    tansu.create()
    with closing(connect(tansu.broker)) as session, pytest.raises(OSError, match="too large"):
        session.publish(TD, bytes(1_000_001))


def test_an_idle_writer_learns_that_the_broker_has_gone(tansu):
    tansu.create()
    with closing(connect(tansu.broker)) as session, pytest.raises(OSError):
        session.publish(TD, b"news")
        tansu.kill()
        for _ in range(200):
            session.receive(0.1)


def test_a_message_that_is_not_answered_is_an_error(tansu, monkeypatch):
    monkeypatch.setattr(kafka_writer, "TIMEOUT_SECONDS", 3)
    tansu.create()
    with (
        closing(connect(tansu.broker)) as session,
        pytest.raises(OSError, match="answer a message"),
    ):
        session.publish(TD, b"first")
        tansu.signal(signal.SIGSTOP)
        session.publish(TD, b"second")


@pytest.mark.parametrize("has_logged_in", [True, False])
def test_closing_ends_a_wait_for_a_frozen_broker(tansu, has_logged_in):
    tansu.create()
    if not has_logged_in:
        tansu.signal(signal.SIGSTOP)
    session = connect(tansu.broker)
    if has_logged_in:
        session.publish(TD, b"first")
    tansu.signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        sending = pool.submit(session.publish, TD, b"second")
        with pytest.raises(TimeoutError):
            sending.result(0.2)
        session.close()
        assert str(sending.exception(20)) == "closed"
