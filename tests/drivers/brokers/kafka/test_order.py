from hypothesis import given
from hypothesis import strategies as st

from drivers.brokers.kafka.order import HOLD_SECONDS, Fetched, Partition, next_in_order


def partition(*sent, **state):
    made = Partition("TD", 0, 0, **state)
    made.waiting.extend(Fetched(0, each, b"", arrived=0) for each in sent)
    return made


def test_a_topic_of_one_partition_never_waits():
    only = partition(5)
    assert next_in_order([only], 0) is only


def test_a_message_waits_a_moment_for_an_older_one_from_a_quiet_partition():
    partitions = [partition(5), partition(is_at_end=True)]
    assert next_in_order(partitions, HOLD_SECONDS / 2) is None
    assert next_in_order(partitions, HOLD_SECONDS) is partitions[0]


def test_a_message_waits_for_a_partition_that_has_more_or_is_not_answering():
    assert next_in_order([partition(5), partition()], 100) is None
    assert next_in_order([partition(5), partition(is_at_end=True, silent_looks=2)], 100) is None


@given(st.lists(st.integers(0, 2), max_size=30), st.randoms(use_true_random=False))
def test_a_backlog_comes_out_as_it_was_sent_however_it_is_fetched(homes, random):
    unfetched = [[n for n, home in enumerate(homes) if home == each] for each in range(3)]
    partitions, delivered = [partition() for _ in range(3)], []
    while unfinished := [n for n, each in enumerate(partitions) if not each.is_at_end]:
        number = random.choice(unfinished)
        if unfetched[number]:
            partitions[number].waiting.append(Fetched(0, unfetched[number].pop(0), b"", 0))
        else:
            partitions[number].is_at_end = True
        while following := next_in_order(partitions, 100):
            delivered.append(following.waiting.popleft().sent_ms)
    assert delivered == list(range(len(homes)))
