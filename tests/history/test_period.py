"""The period of a report, from what a user types."""

from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import pytest

from describer.history.period import Period
from describer.messages.enquiries import Enquiry
from tests.kit.journals import march

NOW = march(3, 16)


def period(zone=UTC, **options):
    return Period(Enquiry(**options), NOW, zone)


@pytest.mark.parametrize(
    ("options", "start", "end"),
    [
        ({}, march(3), march(4)),
        ({"date": "yesterday"}, march(2), march(3)),
        ({"date": "2 March 2026", "start": "14:05"}, march(2, 14, 5), march(3)),
        ({"start": "1405", "end": "now"}, march(3, 14, 5), NOW),
        ({"end": "2 pm"}, march(3), march(3, 14)),
        ({"start": "90 minutes ago"}, march(3, 14, 30), march(4)),
        ({"start": "yesterday 14:00"}, march(2, 14), march(3, 17)),
        ({"start": "2 days ago", "end": "18:00"}, march(1, 16), march(1, 18)),
        ({"start": "1 March 2026", "end": "2 March 2026"}, march(1), march(3)),
        ({"start": "23:00", "end": "01:00"}, march(3, 23), march(4, 1)),
    ],
)
def test_what_the_options_mean(options, start, end):
    found = period(**options)
    assert (found.start, found.end) == (start, end)


def test_today_is_the_areas_own():
    assert period(ZoneInfo("Asia/Tokyo")).start == march(3, 15)


def test_it_may_be_up_to_400_days():
    longest = period(start="400 days ago", end="now")
    assert longest.end - longest.start == timedelta(days=400)
    with pytest.raises(ValueError, match="within 400 days"):
        period(start="400 days ago", end="today 16:01")


def test_it_must_end_after_it_starts():
    with pytest.raises(ValueError, match="must end after it starts"):
        period(start="now", end="now")


def test_it_is_put_in_words_for_a_title():
    assert str(period()) == "Tuesday 03 March 2026"
    assert str(period(start="10:00")) == "Tue 03 Mar 2026 10:00 to Wed 04 Mar 2026 00:00"
