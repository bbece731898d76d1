from contextlib import closing

import pytest

from drivers.brokers import connect


@pytest.fixture(params=["rabbitmq", "mosquitto"])
def server(request):
    return request.getfixturevalue(request.param)


def topic(server, name):
    return f"/topic/{name}" if server.broker.scheme == "stomp" else name


def test_what_is_sent_just_after_subscribing_arrives(server):
    with (
        closing(connect(server.broker)) as sender,
        closing(connect(server.broker, "prompt")) as listener,
    ):
        for name in (topic(server, f"PROMPT{number}") for number in range(10)):
            listener.subscribe(name)
            sender.publish(name, b"news")
            delivery = listener.receive(10)
            assert delivery and delivery.topic == name
            delivery.done()


def test_a_long_backlog_does_not_hold_up_subscribing(server):
    first, second = topic(server, "BEHIND"), topic(server, "OTHER")
    bodies = [b"%d" % number for number in range(1200)]
    with closing(connect(server.broker, "behind")) as listener:
        listener.subscribe(first)
    with closing(connect(server.broker)) as sender:
        for body in bodies:
            sender.publish(first, body)
    with closing(connect(server.broker, "behind")) as listener:
        listener.subscribe(first)
        heard = [listener.receive(10)]
        listener.subscribe(second)
        for number in range(len(bodies) - 1):
            heard[number].done()
            heard.append(listener.receive(10))
    assert [each.body for each in heard] == bodies
