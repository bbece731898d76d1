from db.journal import Entry
from describer.app.audience import MAX_BACKLOG, Audience
from describer.messages.inputs import Tick
from tests.kit.areas import START


def test_a_client_that_falls_behind_is_given_a_fresh_snapshot_and_no_gap():
    audience = Audience()
    with audience.listening(frozenset(["NT"])) as slow:
        slow.stale.clear()
        for seq in range(MAX_BACKLOG + 10):
            audience.publish(Entry("NT", seq, START, "test", Tick(), []))
        assert (len(slow.backlog), slow.stale) == (0, {"NT"})
