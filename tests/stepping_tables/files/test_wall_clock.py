"""Times that are typed on the nights when the clocks change.

The oracle knows nothing of offsets: it reads the zone's clock at every five minutes of a few days.
"""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from functools import partial
from random import Random
from zoneinfo import ZoneInfo

import pytest

from describer.history.period import Period
from describer.messages.enquiries import Enquiry
from describer.reporting.manual_reports import keyed_time
from stepping_tables.files.times import parse_moment
from stepping_tables.files.wall_clock import SkippedTimeError, moment_meant
from tests.kit.timetabled import TimetabledBox, line

STEP, HOUR, DAY = timedelta(minutes=5), timedelta(hours=1), timedelta(days=1)
LONDON = ZoneInfo("Europe/London")
# Lord Howe changes by half an hour, Troll by two, and Santiago and Havana at midnight.
CHANGES = {
    "Europe/London": ("03-29T01:00", "10-25T01:00"),
    "America/New_York": ("03-08T07:00", "11-01T06:00"),
    "America/Havana": ("03-08T05:00", "11-01T05:00"),
    "America/Santiago": ("04-05T03:00", "09-06T04:00"),
    "Australia/Sydney": ("04-04T16:00", "10-03T16:00"),
    "Australia/Lord_Howe": ("04-04T15:00", "10-03T15:30"),
    "Antarctica/Troll": ("03-29T01:00", "10-25T01:00"),
}


def utc(text):
    return datetime.fromisoformat(f"2026-{text}Z")


class Night:
    """One change of one zone's clocks, and all that they show in the days around it."""

    def __init__(self, zone, change):
        self.zone, self.change = ZoneInfo(zone), utc(change)
        self.random = Random(f"{zone} {change}")
        assert self.reading(self.change) - self.reading(self.change - STEP) != STEP
        self.moments = [self.change + STEP * n for n in range(-3 * 288, 3 * 288)]
        self.showing = defaultdict(list)
        for moment in self.moments:
            self.showing[f"{self.reading(moment):%H:%M}"].append(moment)

    def reading(self, moment):
        return moment.astimezone(self.zone).replace(tzinfo=None)

    def some_moment(self, hours=3):
        return self.change + STEP * self.random.randint(-12 * hours, 12 * hours)

    def some_reading(self):
        """It may be one that the clocks skip."""
        return self.reading(self.change) + STEP * self.random.randint(-40, 40)

    def when_showing(self, reading):
        return [at for at in self.showing[f"{reading:%H:%M}"] if self.reading(at) == reading]


@pytest.fixture(params=[(z, c) for z, changes in CHANGES.items() for c in changes], ids=" ".join)
def night(request):
    return Night(*request.param)


def test_a_reading_means_the_moment_that_fits_best(night):
    for _ in range(300):
        reading, near, bound = night.some_reading(), night.some_moment(), night.some_moment()
        meant = partial(moment_meant, [reading], night.zone)
        if not (moments := night.when_showing(reading)):
            with pytest.raises(SkippedTimeError, match="clocks went forward"):
                meant(near=near)
            continue
        assert meant() == moments[0]
        assert meant().tzinfo is UTC
        assert meant(near=near) == min(moments, key=lambda at: abs(at - near))
        later, sooner = [m for m in moments if m >= bound], [m for m in moments if m <= bound]
        assert meant(earliest=bound) == (later[0] if later else moments[-1])
        assert meant(latest=bound, near=bound) == (sooner[-1] if sooner else moments[0])


def test_a_keyed_report_is_at_the_last_time_that_the_clocks_showed_it(night):
    area = line(f'timezone = "{night.zone}"')
    for _ in range(300):
        now, keyed = night.some_moment(hours=8), f"{night.some_reading():%H:%M}"
        last = max(at for at in night.showing[keyed] if at <= now)
        if now - last <= 6 * HOUR:
            assert keyed_time(keyed, area, now) == last
        else:
            with pytest.raises(ValueError, match=r"6 hours ago|clocks went forward"):
                keyed_time(keyed, area, now)


def added(zone, now, calls):
    box = TimetabledBox(toml=f'timezone = "{zone}"')
    box.time = now
    (amended,) = box.amend(f"add 1Z99 {calls}")
    return [time for _, time in amended.working.events()]


def test_an_added_train_runs_at_the_times_keyed(night):
    for _ in range(60):
        now, leaves = night.some_moment(), night.some_moment()
        keyed = [f"{night.reading(at):%H:%M}" for at in (leaves, leaves + 5 * STEP)]
        possible = [at for at in night.showing[keyed[0]] if at >= now - 2 * HOUR]
        start = min(possible, key=lambda at: abs(at - now))
        end = min(at for at in night.showing[keyed[1]] if at >= start)
        if end - start < 4 * HOUR:  # or the times go backwards, on the day that it falls on
            assert added(night.zone, now, "west {} east {}".format(*keyed)) == [start, end]


def test_an_added_train_with_a_skipped_time_keeps_the_old_clock_throughout():
    times = added(LONDON, utc("03-29T00:30"), "west 00:50 mid 01:10 east 02:05")
    assert times == [utc("03-29T00:50"), utc("03-29T01:10"), utc("03-29T02:05")]


def test_a_period_ends_when_the_clocks_next_show_its_end(night):
    for _ in range(200):
        start, end = night.some_moment(), f"{night.reading(night.some_moment()):%H:%M}"
        asked = Enquiry(start=start.isoformat(), end=end)
        found = Period(asked, night.change + DAY, night.zone)
        assert found.end == min(at for at in night.showing[end] if at > start)


def test_today_is_every_moment_that_has_todays_date(night):
    for now in (night.change - HOUR, night.change + HOUR):
        today = [
            at for at in night.moments if night.reading(at).date() == night.reading(now).date()
        ]
        found = Period(Enquiry(), now, night.zone)
        assert (found.start, found.end - found.start) == (today[0], STEP * len(today))
        assert str(found) == f"{night.reading(now):%A %d %B %Y}"


def test_an_hour_ago_is_sixty_minutes_ago(night):
    now = night.change + STEP
    found = Period(Enquiry(start="1h", end="now"), now.astimezone(night.zone), night.zone)
    assert (found.start, found.end) == (now - HOUR, now)


@pytest.mark.parametrize(
    ("now", "text", "meant"),
    [
        ("10-25T01:20", "01:10", "10-25T01:10"),
        ("10-25T01:20", "01:30", "10-25T00:30"),
        ("10-25T01:20", "01:10+01:00", "10-25T00:10"),
        ("10-26T09:00", "yesterday 01:10", "10-25T00:10"),
        ("10-26T09:00", "yesterday 01:10+00:00", "10-25T01:10"),
    ],
)
def test_a_moment_to_look_at_is_the_later_only_on_the_day_itself(now, text, meant):
    assert Period(Enquiry(), utc(now), LONDON).moment(text) == utc(meant)


def test_a_period_may_start_in_the_first_of_the_repeated_hours_and_end_in_the_second():
    asked = Enquiry(start="2026-10-25 01:50", end="2026-10-25 01:10")
    found = Period(asked, utc("10-26T09:00"), LONDON)
    assert (found.start, found.end) == (utc("10-25T00:50"), utc("10-25T01:10"))


def test_a_log_that_is_a_little_out_of_order_stays_in_the_first_hour():
    after = utc("10-25T00:30")
    assert parse_moment("2026-10-25 01:29", LONDON, after=after) == utc("10-25T00:29")
    assert parse_moment("2026-10-25 01:28", LONDON, after=after) == utc("10-25T01:28")
