"""Following the stream, on a clock that the test moves."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

from describer.client.stream import StreamLost
from describer.messages.records import Indicated
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan, Change, Heartbeat, Snapshot
from tests.kit.areas import START
from tui.model import live_areas


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)

    async def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(live_areas, "monotonic", lambda: clock.now)
    monkeypatch.setattr(live_areas, "asyncio", SimpleNamespace(sleep=sleep))
    return clock


@pytest.fixture
def snapshot(box):
    return Snapshot("NT", 0, START, AreaPlan.of(box("1,2,A").area), AreaState())


async def hear(live, *messages):
    async def stream():
        for message in messages:
            yield message

    await live.follow(stream(), lambda: "NT", lambda area, records: None)


def track_a(state, seconds):
    time = START + timedelta(seconds=seconds)
    return Change("NT", 0, time, [Indicated(time, "NT", "track", "A", state, learnt=True)])


@pytest.mark.parametrize(("seconds", "is_kept_up"), [(0.2, True), (0.19, False)])
async def test_an_indication_of_a_fifth_of_a_second_stays_up(clock, snapshot, seconds, is_kept_up):
    await hear(live_areas.LiveAreas(), snapshot, track_a("occupied", 0), track_a("clear", seconds))
    assert (clock.now > 100) == is_kept_up


async def test_an_area_is_valid_from_its_snapshot_until_its_stream_is_lost(snapshot):
    live = live_areas.LiveAreas()
    assert live.why_invalid("NT") == "connecting"
    await hear(live, snapshot)
    assert live.why_invalid("NT") is None
    assert live.why_invalid("EA") == "the service does not run this area"
    await hear(live, StreamLost("gone", frozenset({"NT"})))
    assert live.why_invalid("NT") == "gone"


async def test_the_time_is_the_services_or_that_of_the_areas_own_clock(clock):
    live, feed_time = live_areas.LiveAreas(), START.replace(year=2001)
    await hear(live, Heartbeat(START, {"SIM": (feed_time, 2)}))
    clock.now += 3
    assert live.now("SIM") == feed_time + timedelta(seconds=6)
    assert live.now("NT").date() == START.date()
