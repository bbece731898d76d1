"""A session that reads, on Tansu where that can show it, and otherwise on the mock cluster."""

import json
import signal
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import timedelta

import pytest
from confluent_kafka import Consumer, KafkaError

from describer.engine import memory
from drivers.brokers.connecting import connect
from drivers.brokers.kafka import reader as kafka_reader
from drivers.brokers.kafka.group import MAX_UNCOMMITTED, Bookmark
from drivers.brokers.kafka.reader import Gap
from drivers.brokers.session import RefusedError
from tests.kit.kafka import FETCH, FIND_COORDINATOR, GROUP, OFFSET_COMMIT, TD
from tests.kit.processes import eventually

pytestmark = pytest.mark.slow


@pytest.fixture(params=["tansu", "mock_kafka"])
def kafka(request):
    return request.getfixturevalue(request.param)


@contextmanager
def reading(server, *, name="ours", durable=GROUP, **settings):
    bookmark = Bookmark(lambda: name, name.__eq__, {TD: timedelta(hours=1)})
    with closing(connect(replace(server.broker, **settings), durable, bookmark)) as session:
        session.subscribe(TD)
        yield session


def take(session, count, *, done=True):
    """The next bodies. A gap is given as its words."""
    bodies = []
    for _ in range(count):
        delivery = session.receive(20)
        bodies.append(
            delivery.body.decode() if isinstance(delivery, Gap) else json.loads(delivery.body)
        )
        if done:
            delivery.done()
    return bodies


def established(server, partitions=1):
    """Makes the topic, and gives the group a place at its start."""
    server.create(partitions=partitions)
    with reading(server) as session:
        take(session, 1)


def listen_until_it_fails(session):
    for _ in range(300):
        session.receive(0.1)


def test_a_new_group_starts_at_the_latest_and_has_committed_that_once_it_is_subscribed(kafka):
    kafka.create()
    kafka.send(1, 2)
    with reading(kafka) as session:
        assert kafka.committed() == 2
        kafka.send(3)
        assert take(session, 2) == [f"the consumer group {GROUP} had no place in {TD}", 3]


def test_a_gap_is_delivered_until_it_is_done(mock_kafka):
    mock_kafka.create()
    with reading(mock_kafka) as session:
        assert "had no place" in take(session, 1, done=False)[0]
    mock_kafka.send(1)
    with reading(mock_kafka) as session:
        assert take(session, 2) == [f"the consumer group {GROUP} was new to {TD}", 1]
    mock_kafka.send(2)
    with reading(mock_kafka) as session:
        assert take(session, 1) == [2]


def test_only_what_is_done_is_committed(kafka):
    established(kafka)
    kafka.send(1, 2, 3)
    with reading(kafka) as session:
        assert take(session, 1) + take(session, 2, done=False) == [1, 2, 3]
        eventually(lambda: session.receive(0.1) or kafka.committed() == 1)
    with reading(kafka) as session:
        assert take(session, 2) == [2, 3]
    assert kafka.committed() == 3


def test_no_more_can_come_again_than_an_area_remembers(mock_kafka):
    established(mock_kafka)
    mock_kafka.call("coordinator_set", "group", GROUP, 2)
    mock_kafka.call("partition_set_leader", TD, 0, 1)
    mock_kafka.send(*range(1000))
    with reading(mock_kafka) as session:
        mock_kafka.call("broker_set_rtt", 2, 60_000)
        take(session, MAX_UNCOMMITTED)
        assert session.receive(0.3) is None
    assert MAX_UNCOMMITTED * 2 <= memory._FRAMES_REMEMBERED


def test_a_commit_that_fails_ends_the_session(mock_kafka):
    established(mock_kafka)
    mock_kafka.send(1)
    with reading(mock_kafka) as session, pytest.raises(OSError, match="SC-box: Offset metadata"):
        mock_kafka.refuse(OFFSET_COMMIT, KafkaError.OFFSET_METADATA_TOO_LARGE)
        take(session, 1)
        listen_until_it_fails(session)


def test_a_reader_that_is_not_durable_leaves_the_group_alone(kafka):
    established(kafka)
    kafka.send(1)
    with reading(kafka, durable="") as session:
        kafka.send(2)
        assert take(session, 1) == [2]
    assert kafka.committed() == 0


def test_only_a_durable_reader_needs_leave_to_use_the_group(mock_kafka):
    mock_kafka.create()
    mock_kafka.refuse(FIND_COORDINATOR, KafkaError.GROUP_AUTHORIZATION_FAILED, 1000)
    with reading(mock_kafka, durable="") as session:
        assert session.receive(1.2) is None
        mock_kafka.send(1)
        assert take(session, 1) == [1]
    refusal = "the consumer group SC-box: .*authorization failed"
    with pytest.raises(RefusedError, match=refusal), reading(mock_kafka):
        pass


def test_a_topic_that_we_may_not_read_is_a_refusal(mock_kafka):
    mock_kafka.create()
    refusal = f"the topic {TD}: .*authorization failed"
    with reading(mock_kafka) as session, pytest.raises(RefusedError, match=refusal):
        mock_kafka.refuse(FETCH, KafkaError.TOPIC_AUTHORIZATION_FAILED)
        listen_until_it_fails(session)
    mock_kafka.call("topic_set_error", TD, KafkaError.TOPIC_AUTHORIZATION_FAILED)
    with pytest.raises(RefusedError, match=refusal), reading(mock_kafka):
        pass


def test_a_missing_topic_is_named_and_may_be_tried_again(tansu):
    with pytest.raises(OSError, match=f"does not have the topic {TD}") as failure, reading(tansu):
        pass
    assert not isinstance(failure.value, RefusedError)


def test_two_readers_of_one_group_each_get_everything(kafka):
    established(kafka, partitions=2)
    with reading(kafka) as one, reading(kafka) as other:
        kafka.send(1, partition=0)
        kafka.send(2, partition=1)
        assert take(one, 2) == take(other, 2) == [1, 2]


@pytest.mark.parametrize("mover", ["another describer", "another program"])
def test_a_place_that_someone_else_has_moved_is_a_gap(mock_kafka, mover):
    established(mock_kafka)
    mock_kafka.send(1, 2)
    if mover == "another program":
        mock_kafka.commit(1)
    else:
        with reading(mock_kafka, name="theirs") as session:
            take(session, 1)
    with reading(mock_kafka) as session:
        mock_kafka.send(3)
        assert take(session, 2) == [f"another reader has moved the consumer group {GROUP}", 3]


def test_a_program_that_has_joined_the_group_is_told_of(mock_kafka):
    mock_kafka.create()
    mock_kafka.call("group_initial_rebalance_delay_ms", 0)
    with closing(Consumer(mock_kafka.client | {"group.id": GROUP})) as member:
        member.subscribe([TD])
        eventually(lambda: member.poll(0.05) or member.assignment())
        with pytest.raises(OSError, match="another program is reading"), reading(mock_kafka):
            pass


def test_messages_that_retention_has_taken_are_a_gap_where_they_would_have_ended(mock_kafka):
    established(mock_kafka, partitions=2)
    for number, partition in enumerate([0, 1, 0, 1, 0]):
        mock_kafka.send(number, partition=partition, age_seconds=10 - number)
    mock_kafka.drop_before(1)
    gap = "the broker no longer has messages that had not been read"
    for _ in range(2):
        with reading(mock_kafka) as session:
            assert take(session, 5, done=False) == [1, gap, 2, 3, 4]
    with reading(mock_kafka) as session:
        take(session, 2)
    assert mock_kafka.committed() == 1


def test_a_gap_with_nothing_after_it_is_still_told(mock_kafka):
    established(mock_kafka)
    mock_kafka.send(1)
    mock_kafka.drop_before(1)
    with reading(mock_kafka) as session:
        assert "no longer has" in take(session, 1)[0]


def test_a_place_past_the_end_is_a_gap_and_nothing_is_read_twice(mock_kafka):
    established(mock_kafka)
    mock_kafka.send(1)
    mock_kafka.commit(50, note="ours")
    with reading(mock_kafka) as session:
        assert "no longer has" in take(session, 1)[0]
        mock_kafka.send(2)
        assert take(session, 1) == [2]


def test_a_backlog_that_is_too_old_is_passed_over(kafka):
    established(kafka)
    kafka.send(1, 2, age_seconds=3700)
    kafka.send(3, age_seconds=3500)
    with reading(kafka) as session:
        assert take(session, 2) == ["messages older than durable_minutes were passed over", 3]


def test_a_long_backlog_in_several_partitions_comes_in_order(mock_kafka, monkeypatch):
    monkeypatch.setattr(kafka_reader, "MAX_WAITING", 100)
    established(mock_kafka, partitions=4)  # the last stays empty
    began_ms = round(time.time() - 60) * 1000
    homes = [0, 0, 0, 1, 0, 0, 2]
    mock_kafka.send_all([(homes[n % 7], began_ms + n, n) for n in range(1500)])
    with reading(mock_kafka) as session:
        first = take(session, 1)
        assert max(len(each.waiting) for each in session._reader._topics[TD]) <= 100
        assert first + take(session, 1499) == list(range(1500))


def test_a_partition_that_is_added_ends_the_session_and_is_then_a_gap(mock_kafka, monkeypatch):
    monkeypatch.setitem(kafka_reader._SETTINGS, "topic.metadata.refresh.interval.ms", 100)
    established(mock_kafka)
    with reading(mock_kafka) as session, pytest.raises(OSError, match="more partitions"):
        assert mock_kafka.call("topic_delete", TD) == 0  # the mock has no other way to add one
        mock_kafka.create(partitions=2)
        listen_until_it_fails(session)
    with reading(mock_kafka) as session:
        assert "had no place" in take(session, 1)[0]


def test_a_new_leader_is_followed_without_a_failure(mock_kafka):
    established(mock_kafka)
    mock_kafka.call("partition_set_leader", TD, 0, 2)
    with reading(mock_kafka) as session:
        mock_kafka.send(1)
        assert take(session, 1) == [1]
        mock_kafka.call("partition_set_leader", TD, 0, 1)
        mock_kafka.call("coordinator_set", "group", GROUP, 1)
        mock_kafka.call("broker_set_down", 2)
        mock_kafka.send(2)
        assert take(session, 1) == [2]
        eventually(lambda: session.receive(0.1) or mock_kafka.committed() == 2)


def test_one_silent_broker_of_a_cluster_is_noticed(mock_kafka):
    established(mock_kafka, partitions=2)
    for partition in (0, 1):
        mock_kafka.call("partition_set_leader", TD, partition, partition + 1)
    with reading(mock_kafka, heartbeat_seconds=0.5) as session:
        mock_kafka.call("broker_set_rtt", 2, 60_000)
        with pytest.raises(OSError, match="gone silent"):
            listen_until_it_fails(session)


def test_a_quiet_broker_is_not_silent_nor_is_one_that_we_left_waiting(tansu):
    established(tansu)
    with reading(tansu, heartbeat_seconds=0.5) as session:
        time.sleep(2)
        assert session.receive(2) is None


@pytest.mark.parametrize(
    ("how", "reason"),
    [(signal.SIGSTOP, "gone silent"), (signal.SIGKILL, "refused|closed|Disconnected")],
)
def test_a_broker_that_stops_is_noticed_and_nothing_is_printed(tansu, capfd, how, reason):
    established(tansu)
    with reading(tansu, heartbeat_seconds=0.5) as session:
        tansu.signal(how)
        with pytest.raises(OSError, match=reason):
            listen_until_it_fails(session)
    assert capfd.readouterr().err == ""


def test_a_null_value_is_an_empty_body(kafka):
    established(kafka)
    kafka.send(None, b"", 1)
    with reading(kafka) as session:
        assert [session.receive(20).body for _ in range(3)] == [b"", b"", b"1"]
