from db.journal import JournalEntry
from describer.messages.inputs import Tick
from describer.service.subscribers import MAX_QUEUED, Subscribers
from tests.kit.areas import START


def test_a_client_that_falls_behind_is_given_a_fresh_snapshot_and_no_gap():
    subscribers = Subscribers()
    with subscribers.subscribe(frozenset(["NT"])) as slow:
        slow.stale.clear()
        for seq in range(MAX_QUEUED + 10):
            subscribers.publish(JournalEntry("NT", seq, START, "test", Tick(), []))
        assert (len(slow.queue), slow.stale) == (0, {"NT"})
