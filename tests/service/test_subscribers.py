"""The queue of changes for each client of the stream."""

import json

from db.journal import JournalEntry
from describer.messages.inputs import Tick
from describer.service.subscribers import Subscribers
from tests.kit.areas import START


def change(seq, area="NT"):
    return JournalEntry(area, seq, START, "test", Tick(), [])


def test_a_client_that_falls_5000_behind_is_given_a_fresh_snapshot_and_no_gap():
    subscribers = Subscribers()
    with subscribers.subscribe(frozenset(["NT"])) as slow:
        slow.stale.clear()
        for seq in range(5000):
            subscribers.publish(change(seq))
        assert (len(slow.queue), slow.stale) == (5000, set())
        for seq in (5000, 5001):
            subscribers.publish(change(seq))
            assert (len(slow.queue), slow.stale) == (0, {"NT"})


def test_a_client_hears_only_of_the_areas_that_it_wants():
    subscribers = Subscribers()
    with subscribers.subscribe(frozenset(), wants=lambda area: area == "EA") as client:
        for area in ("NT", "EA"):
            subscribers.add_area(area)
        assert client.stale == {"EA"}
        client.stale.clear()
        for area in ("NT", "EA"):
            subscribers.publish(change(1, area))
        assert [json.loads(message)["area"] for message in client.queue] == ["EA"]
        subscribers.remove_area("NT")
        assert not client.dismissed
        subscribers.remove_area("EA")
        assert client.dismissed
