"""Finding a train in an area's state."""

import msgspec
import pytest

from describer.messages import commands as c
from describer.messages.state import Place
from tests.kit.engines import pass_over, queue, small_station


@pytest.fixture
def b(box):
    return small_station(box)


@pytest.mark.parametrize("restarted", [False, True])
def test_a_train_is_found_in_a_berth_a_queue_or_a_pair_and_never_by_its_copy(b, restarted):
    queue(b, "1A01", "1A02", "1A03")
    pass_over(b, "A")
    b.do(c.Attach("2", "0B01"))
    pass_over(b, "E")
    pass_over(b, "B")
    if restarted:
        b.restart()
    places = [Place("0003"), Place("0001"), Place("0001", 2), Place("0003"), None]
    assert [b.state.place_of(train) for train in range(1, 6)] == places
    b.do(c.Cancel("3"))
    assert (b.state.place_of(1), b.state.place_of(4)) == (None, None)
    assert [place for place, _ in b.state.showings_of(4)] == [Place("0008")]


def test_finding_a_train_does_not_search_the_berths(b):
    class Unsearchable(dict):
        def __iter__(self):
            raise AssertionError("every berth was looked at")

    b.put("1 1A01", "2 1A02")
    b.state.berths = Unsearchable(b.state.berths)
    assert (b.state.place_of(2), b.state.place_of(3)) == (Place("0002"), None)


def test_the_index_is_not_stored_and_does_not_keep_trains_that_have_gone(b):
    for number in range(3):
        b.put(f"2 1A0{number}")
        pass_over(b, "B")
    assert list(b.state._index._berths) == [3]
    assert b"index" not in msgspec.json.encode(b.state)
