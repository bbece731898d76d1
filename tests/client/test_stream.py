from contextlib import aclosing

import msgspec
import pytest
from websockets.asyncio.server import serve

from describer.client.address import Address
from describer.client.stream import StreamLost, StreamMerger, follow
from describer.messages.stream import ON_STANDBY, AreaPlan, Change, Snapshot
from tests.kit.areas import START


@pytest.fixture
def snapshot(box):
    b = box("1,2,A")
    return Snapshot("NT", 5, START, AreaPlan.of(b.area), b.state)


def test_an_area_belongs_to_the_node_that_last_gave_a_snapshot(snapshot):
    merger, change = StreamMerger(), Change("NT", 6, START, [])
    merger.take("a", snapshot)
    merger.take("b", snapshot)
    assert (merger.take("a", change), merger.take("b", change)) == (None, change)
    assert merger.take("a", StreamLost("gone")) is None
    assert merger.take("b", StreamLost("gone")) == StreamLost("gone", frozenset({"NT"}))


def test_each_reason_is_given_once_and_a_standby_does_not_hide_a_fault():
    merger = StreamMerger()
    assert merger.take("a", StreamLost("no connection")) == StreamLost("no connection")
    assert merger.take("a", StreamLost("no connection")) is None
    assert merger.take("b", StreamLost(ON_STANDBY)) == StreamLost("no connection")


async def test_a_missed_change_is_never_applied_and_brings_a_fresh_snapshot(snapshot):
    async def send(socket):
        for message in (snapshot, Change("NT", 6, START, []), Change("NT", 8, START, [])):
            await socket.send(msgspec.json.encode(message))
        await socket.wait_closed()

    async with serve(send, "127.0.0.1", 0) as server:
        _, port = server.sockets[0].getsockname()
        async with aclosing(follow(Address.find(f"127.0.0.1:{port}", None))) as stream:
            first, change, lost, again = [await anext(stream) for _ in range(4)]
    assert (first.seq, change.seq, again.seq) == (5, 6, 5)
    assert lost == StreamLost("a change was missed", frozenset({"NT"}))
