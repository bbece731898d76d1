"""Which of a feed's times are believed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.feeds.stamps import StampCheck

NOW = 1_800_000_000
DAY = 86_400


def taken(*offsets):
    """Checks times that are so many seconds from ours. Gives what each became, and the remarks."""
    check = StampCheck()
    verdicts = [check.check((NOW + offset) * 1000, NOW * 1000) for offset in offsets]
    return [v.time_ms // 1000 - NOW for v in verdicts], [v.remark for v in verdicts if v.remark]


@pytest.mark.parametrize(
    "offsets",
    [
        (0, 30, 0, -300),
        (-3 * 3600, -2 * 3600, -60, 0),  # a backlog
        (-900 * DAY, -899 * DAY),  # an old recording
    ],
)
def test_times_that_are_believed(offsets):
    assert taken(*offsets) == (list(offsets), [])


@pytest.mark.parametrize(("wrong", "told"), [(31, 0), (301, 1), (-301, 1)])
def test_a_time_past_a_limit_is_doubted_and_a_large_error_is_told(wrong, told):
    times, remarks = taken(0, wrong, 1)
    assert (times, len(remarks)) == ([0, 0, 1], told)


def test_a_whole_frame_with_one_wrong_time_is_one_mistake():
    assert taken(0, *[DAY] * 5, 1) == (
        [0] * 6 + [1],
        ["was 24 hours ahead on a message, which was taken as happening now"],
    )


@pytest.mark.parametrize(("way", "sign"), [("ahead", 1), ("behind", -1)])
def test_a_clock_that_has_really_changed_is_followed_from_its_third_time(way, sign):
    hour = sign * 3600
    times, remarks = taken(0, hour, hour + 1, hour + 2, hour + 3, 4, hour)
    assert times == [0, 0, 0, hour + 2, hour + 3, 4, 4]
    assert remarks[1] == f"has gone 60 minutes {way}, and is followed"


def test_wrong_times_that_disagree_convince_nobody():
    assert taken(0, 10 * DAY, 20 * DAY, -30 * DAY, 40 * DAY)[0] == [0] * 5


@given(st.lists(st.integers(-NOW, 10**12), max_size=30))
def test_no_lone_time_however_wrong_changes_that_of_another_message(wrong):
    offsets = [0, *(offset for each in wrong for offset in (each, 0))]
    times, _ = taken(*offsets)
    assert set(times[::2]) == {0}
