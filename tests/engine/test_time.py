"""The engine's clock."""

from datetime import UTC, datetime, timedelta, timezone

import pytest

from describer.messages import commands as c
from tests.kit.areas import START, scan
from tests.kit.engines import LINE, clearing


def test_time_runs_forwards_through_late_inputs_and_follows_a_corrected_clock(box):
    b = clearing(box, "1,CLEAR OUT,A CLEAR")
    before = b.time
    b.wait(-2)
    b.see("track A clear")
    assert b.records[-1].time == before
    assert b.wait(-3600) == ["5E10 0001>"]
    b.put("1 1A01")
    assert b.records[-1].time == b.time
    with pytest.raises(ValueError, match="time zone"):
        b.engine.tick(datetime(2026, 1, 1))


@pytest.mark.parametrize(("seconds_back", "followed"), [(300, False), (300.001, True)])
def test_only_a_step_back_of_over_five_minutes_is_a_corrected_clock(box, seconds_back, followed):
    b = box(LINE)
    b.wait(-seconds_back)
    assert b.engine.now == (b.time if followed else START)


def test_a_time_in_any_zone_is_recorded_in_utc(box):
    summer = START.astimezone(timezone(timedelta(hours=1)))
    [record] = box(LINE).engine.apply(summer, c.Interpose("1", "1A01"))
    assert (record.time, record.time.tzinfo) == (START, UTC)


def test_timers_run_at_their_own_times_before_the_input(box):
    b = clearing(box, "1,2,A CLEAR\n2,3,C")
    b.see("track A clear")
    records = b.engine.apply(START + timedelta(seconds=10), scan("track C occupied"))
    steps = [(x.to, (x.time - START).seconds) for x in records if x.type == "step"]
    assert steps == [("0002", 3), ("0003", 10)]


def test_the_clock_is_remembered_over_a_restart(box):
    b = box(LINE)
    b.wait(60)
    b.restart()
    assert b.engine.now == b.time
