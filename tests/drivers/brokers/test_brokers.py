import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from drivers.brokers.connecting import connect
from stepping_tables.settings.brokers import Broker

pytestmark = pytest.mark.slow


def test_what_is_sent_just_after_subscribing_arrives(any_broker):
    with (
        closing(connect(any_broker.broker)) as sender,
        closing(connect(any_broker.broker, "prompt")) as listener,
    ):
        for name in (any_broker.topic(f"PROMPT{number}") for number in range(10)):
            listener.subscribe(name)
            sender.publish(name, b"news")
            delivery = listener.receive(10)
            assert delivery and delivery.topic == name
            delivery.done()


def test_a_long_backlog_does_not_hold_up_subscribing(any_broker):
    first, second = any_broker.topic("BEHIND"), any_broker.topic("OTHER")
    bodies = [b"%d" % number for number in range(1200)]  # more than a session holds unread
    with closing(connect(any_broker.broker, "behind")) as listener:
        listener.subscribe(first)
    with closing(connect(any_broker.broker)) as sender:
        for body in bodies:
            sender.publish(first, body)
    with closing(connect(any_broker.broker, "behind")) as listener:
        listener.subscribe(first)
        heard = [listener.receive(10)]
        listener.subscribe(second)
        for number in range(len(bodies) - 1):
            heard[number].done()
            heard.append(listener.receive(10))
    assert [each.body for each in heard] == bodies


def test_a_broker_that_we_leave_waiting_is_not_lost(any_broker):
    topic = any_broker.topic("WAITING")
    bodies = [b"%d" % number for number in range(1200)]  # more than a session holds unread
    with closing(connect(any_broker.broker)) as listener:
        listener.subscribe(topic)
        with closing(connect(any_broker.broker)) as sender:
            for body in bodies[:-1]:
                sender.send_unconfirmed(topic, body)
            sender.publish(topic, bodies[-1])
        time.sleep(9)  # Mosquitto looks for silent clients only every 6 s
        assert [listener.receive(10).body for _ in bodies] == bodies
        listener.publish(topic, b"more")
        assert listener.receive(10).body == b"more"


def test_an_mqtt_broker_that_freezes_is_lost_by_our_heartbeat_and_not_the_promised_one(mosquitto):
    with closing(connect(mosquitto.broker)) as session:
        mosquitto.signal(signal.SIGSTOP)
        try:
            with pytest.raises(OSError, match="gone silent"):
                session.receive(30)
        finally:
            mosquitto.signal(signal.SIGCONT)


def test_a_stomp_broker_that_misses_its_heartbeats_is_lost():
    def accept_and_fall_silent():
        connection, _ = server.accept()
        connection.recv(1000)
        connection.sendall(b"CONNECTED\nversion:1.1\nheart-beat:500,500\n\n\0")
        return connection

    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
        server.settimeout(20)
        accepted = pool.submit(accept_and_fall_silent)
        broker = Broker("stomp", *server.getsockname(), heartbeat_seconds=0.5)
        with (
            closing(connect(broker)) as session,
            accepted.result(),
            pytest.raises(OSError, match="gone silent"),
        ):
            for _ in range(200):
                session.receive(0.1)


@pytest.mark.xdist_group("activemq_tls")
def test_large_frames_cross_tls_in_both_directions_at_once(activemq_tls):
    bodies = [str(number).encode() * 100_000 for number in range(30)]
    with closing(connect(activemq_tls.broker)) as session:
        session.subscribe("/topic/LARGE")
        for body in bodies:
            session.send_unconfirmed("/topic/LARGE", body)
        assert [session.receive(20).body for _ in bodies] == bodies


@pytest.mark.xdist_group("activemq_tls")
def test_a_closed_tls_connection_is_noticed_without_waiting_for_a_heartbeat(activemq_tls):
    with closing(connect(replace(activemq_tls.broker, heartbeat_seconds=300))) as session:
        activemq_tls.kill()
        activemq_tls.start()
        with pytest.raises(OSError, match="was closed"):
            session.receive(10)


@pytest.mark.xdist_group("activemq")
def test_we_beat_twice_as_often_as_we_promise(activemq):
    with closing(connect(replace(activemq.broker, heartbeat_seconds=8))) as session:
        promised_ms, _ = session._connection.heartbeats
        assert (promised_ms, session._connection.send_sleep) == (8000, 4)
