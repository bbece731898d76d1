from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from stepping_tables.files.times import parse_moment

LONDON = ZoneInfo("Europe/London")


@pytest.mark.parametrize(
    "text",
    [
        "2026-07-14T13:05:00",
        "2026-07-14 13:05",
        "2026-07-14T12:05:00Z",
        "2026/07/14 14:05:00 +02:00",
        "14/07/2026 13:05:00",
        "7/14/26 1:05 PM",
        "14.07.2026 13:05",
        "Tue 14th July 2026, 13:05",
        "July 14, 2026 12:05 UTC",
        "14-Jul-26 13:05",
        "46217.5451389",
    ],
)
def test_spellings(text):
    assert parse_moment(text, LONDON) == datetime(2026, 7, 14, 12, 5, tzinfo=UTC)


def test_an_ambiguous_date_is_not_guessed():
    with pytest.raises(ValueError, match="day first or month first"):
        parse_moment("02/03/2026 08:00", LONDON)
    assert parse_moment("02/03/2026 08:00", LONDON, "day-first").month == 3
    assert parse_moment("02/03/2026 08:00", LONDON, "month-first").month == 2


def test_the_nights_when_the_clocks_change():
    with pytest.raises(ValueError, match="clocks went forward"):
        parse_moment("2026-03-29T01:30:00", LONDON)
    first = parse_moment("2026-10-25T01:50:00", LONDON)
    assert first.hour == 0
    assert parse_moment("2026-10-25T01:10:00", LONDON, after=first).hour == 1


@pytest.mark.parametrize("text", ["", "08:00", "2026-03-02", "2026-02-30 08:00", "0001-01-01 0:00"])
def test_what_is_not_a_moment(text):
    with pytest.raises(ValueError, match="is not"):
        parse_moment(text, LONDON)
