"""The clock that does not jump."""

from datetime import timedelta
from itertools import pairwise
from types import SimpleNamespace

import pytest

from describer.service.steady_clock import SteadyClock
from tests.kit.areas import START


@pytest.mark.parametrize("jump", [3600, -30])
def test_a_jump_of_the_clock_cuts_no_timer_short_and_time_never_goes_back(jump):
    ticks, error = 0, 0
    clock = SteadyClock(lambda: START + timedelta(seconds=ticks + error), lambda: ticks)
    error, times, jumps = jump, [clock()], []
    while (ticks := ticks + 1) < 400:
        jumps.append(clock.adjust(timers_running=ticks < 10))
        times.append(clock())
    steps = [(b - a).total_seconds() for a, b in pairwise(times)]
    assert min(steps) > 0.89
    assert max(steps[:9]) < 1.11
    assert [each.total_seconds() for each in jumps if each] == [jump]
    assert abs(clock() - START - timedelta(seconds=ticks + jump)) < timedelta(seconds=0.01)


def jumped_by(seconds):
    """A steady clock, and the machine's, which has just jumped."""
    machine = SimpleNamespace(ticks=0, error=0)
    clock = SteadyClock(
        lambda: START + timedelta(seconds=machine.ticks + machine.error), lambda: machine.ticks
    )
    machine.error = seconds
    return clock, machine


@pytest.mark.parametrize(
    ("seconds", "is_jump"), [(2, False), (2.1, True), (-2, False), (-2.1, True)]
)
def test_a_jump_is_a_change_of_over_2_s(seconds, is_jump):
    clock, _ = jumped_by(seconds)
    assert bool(clock.adjust(timers_running=False)) == is_jump


def test_a_jump_forward_is_followed_after_a_minute_even_if_timers_keep_running():
    clock, machine = jumped_by(3600)
    for machine.ticks, followed in [(0, False), (60, False), (60.5, True)]:
        clock.adjust(timers_running=True)
        assert (clock() > START + timedelta(hours=1)) == followed


@pytest.mark.parametrize(("seconds", "followed"), [(-300, False), (-301, True)])
def test_a_clock_that_is_put_back_by_over_five_minutes_is_followed(seconds, followed):
    clock, _ = jumped_by(seconds)
    assert clock.adjust(timers_running=False) == timedelta(seconds=seconds)
    assert clock() == START + timedelta(seconds=seconds if followed else 0)


def test_after_a_jump_back_it_runs_a_tenth_slow():
    clock, machine = jumped_by(-30)
    clock.adjust(timers_running=False)
    machine.ticks = 10
    assert clock() == START + timedelta(seconds=9)
