"""The time and speed that SimSig's source gives an area."""

from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simsig.clock import SimulationClock
from drivers.simsig.messages import ClockMessage
from tests.kit.simsig import SIGNALLING, TEN, clock, flag, tracks

FEED = 'type = "simsig"\ndate = 2026-07-14'
TEN_UTC = datetime(2026, 7, 14, 9, tzinfo=UTC)


def snapshot(at=TEN):
    return tracks(at, KA=True, KB=True)


def settings_of(rig):
    """Each setting of the area's clock: its seconds after ten, and its rate."""
    timed = [heard for heard in rig.sink.heard if heard.time]
    return [((heard.time - TEN_UTC).total_seconds(), heard.rate) for heard in timed]


@pytest.fixture
def play(bench):
    """Plays frames, and silences of so many seconds. Gives each setting of the area's clock."""

    def run(*items, then=0.1):
        rig = bench(FEED)
        for item in items:
            if isinstance(item, str):
                rig.session.add(SIGNALLING, item)
            else:
                rig.session.pause(item)
        rig.listen(then + sum(item for item in items if not isinstance(item, str)))
        return settings_of(rig)

    return run


@pytest.mark.parametrize(
    ("interval", "paused", "rate"),
    [(250, False, 2), (1000, False, 0.5), (31, False, 500 / 31), (500, True, 0), (125, None, 4)],
)
def test_the_simulations_clock_is_the_areas(play, interval, paused, rate):
    assert play(clock(TEN, interval, paused), snapshot()) == [(0, rate)]
    assert play(snapshot(), clock(TEN, interval, paused))[-1] == (0, rate)
    assert play(clock(TEN, interval, paused), snapshot(at=None)) == [(0, rate)]
    assert play(snapshot(at=None), clock(TEN, interval, paused)) == [(0, rate)]


def test_ten_oclock_is_ten_oclock_on_the_day_when_the_clocks_go_forward(bench):
    rig = bench('type = "simsig"\ndate = 2026-03-29')
    rig.session.add(SIGNALLING, snapshot())
    rig.listen(1)
    assert rig.sink.heard[0].time == datetime(2026, 3, 29, 9, tzinfo=UTC)


def test_until_a_clock_is_heard_time_moves_only_with_the_stamps(play):
    assert play(snapshot(), 3, flag(TEN + 3)) == [(0, 0), (3, 0)]


@pytest.mark.parametrize("order", [1, -1], ids=["clock first", "snapshot first"])
class TestTheClockThatIsAskedFor:
    def test_a_stale_one_gives_its_speed_but_not_its_time(self, play, order):
        settings = play(*[clock(TEN, 125), snapshot(TEN + 50)][::order])
        assert ({time for time, _ in settings}, settings[-1][1]) == ({50}, 4)

    @pytest.mark.parametrize(
        "old",
        [clock(TEN + 7200, 31), clock(TEN - 7200, 31), clock(0, 1000)],
        ids=["later run", "earlier run", "not started"],
    )
    def test_one_that_does_not_fit_gives_nothing(self, play, order, old):
        frames = [old, snapshot()][::order]
        assert play(*frames, old, 1, clock(TEN + 1)) == [(0, 0), (1, 1)]

    def test_before_the_start_there_is_no_time(self, play, order):
        frames = [clock(0, 1000), snapshot(0)][::order]
        assert play(*frames, 1, clock()) == [(0, 1)]


def test_a_simulation_may_start_at_midnight(play):
    assert play(clock(0, 500), snapshot(0)) == [(-TEN, 1)]


def test_a_first_clock_that_is_just_after_the_snapshot_is_new(play):
    assert play(snapshot(TEN + 50), clock(TEN + 60))[-1] == (60, 1)


def test_a_clock_that_is_repeated_for_another_client_changes_nothing(play):
    assert play(clock(), snapshot(), 30, flag(TEN + 30), clock()) == [(0, 1), (30, 1)]


def test_an_old_answer_does_not_end_a_pause(play):
    settings = play(clock(), snapshot(), clock(TEN + 20, paused=True), 6, clock())
    assert settings == [(0, 1), (20, 0)]


def test_a_pause_and_its_end(play):
    frames = clock(TEN + 9, paused=True), 20, clock(TEN + 9, 250)
    assert play(clock(), snapshot(), *frames) == [(0, 1), (9, 0), (9, 2)]


def test_an_old_simsig_pauses_with_a_clock_that_has_no_other_news(play):
    old = [
        clock(TEN + after, interval, None) for after, interval in [(0, 500), (9, 250), (30, 250)]
    ]
    settings = play(old[0], snapshot(), *old[1:], flag(TEN + 40), clock(TEN + 60, 250, None))
    assert settings == [(0, 1), (9, 2), (30, 0), (40, 0), (60, 2)]


@pytest.mark.parametrize(("seconds", "held"), [(2.3, []), (2.5, [(60, 0)])])
def test_time_waits_at_the_minute_until_simsig_gets_there(play, seconds, held):
    assert play(clock(TEN, 125), snapshot(TEN + 50), then=seconds) == [(50, 4), *held]


def test_time_goes_on_after_waiting_at_the_minute(play):
    settings = play(clock(TEN, 125), snapshot(TEN + 50), 4, clock(TEN + 60, 125))
    assert settings == [(50, 4), (60, 0), (60, 4)]


def test_time_stops_when_the_connection_is_lost(bench):
    rig = bench(FEED)
    for frame in (clock(TEN, 125), snapshot()):
        rig.session.add(SIGNALLING, frame)
    receive = rig.session.receive

    def receive_until_closed(seconds):
        if rig.session.script:
            return receive(seconds)
        rig.time.now += 2
        raise OSError("closed")

    rig.session.receive = receive_until_closed
    with pytest.raises(OSError, match="closed"):
        rig.listen(60)
    assert settings_of(rig) == [(0, 4), (8, 0)]


def running(speed, start, end, every=20):
    """The stamps of a simulation that really runs at `speed`."""
    stamps = range(TEN + start + every, TEN + end + 1, every)
    return [item for at in stamps for item in (every / speed, flag(at))]


@pytest.mark.parametrize(("interval", "speed"), [(1, 32), (1, 8), (1, 100), (10, 32), (0, 32)])
def test_flat_out_the_speed_is_measured(play, interval, speed):
    first, *later = play(clock(TEN, interval), snapshot(), *running(speed, 0, 200))
    assert first == (0, 0)
    assert 0.9 * speed < dict(later)[200] <= speed


@pytest.mark.parametrize(("every", "held_at"), [(2, 122), (30, 150), (120, 180)])
def test_flat_out_time_waits_once_a_silence_is_unusual(play, every, held_at):
    frames = clock(TEN - 240, 1), snapshot(TEN - 240), *running(32, -240, 120, every)
    assert play(*frames, then=4)[-1] == (held_at, 0)


def test_a_rush_of_messages_does_not_raise_the_measured_speed(play):
    frames = [*running(32, 0, 100), *running(300, 100, 500)]
    assert max(rate for _, rate in play(clock(TEN, 1), snapshot(), *frames)) <= 32


def test_a_pause_is_not_measured(play):
    pause = [clock(TEN + 100, 1, paused=True), 4, clock(TEN + 100, 1)]
    frames = [*running(32, 0, 100), *pause, *running(32, 100, 160)]
    assert play(clock(TEN, 1), snapshot(), *frames)[-1][1] > 30


def test_a_simulation_that_cannot_keep_up_its_stated_speed_is_measured(play):
    assert 7 < play(clock(TEN, 31), snapshot(), *running(8, 0, 100))[-1][1] <= 8


@given(st.floats(2, 200), st.lists(st.floats(0.001, 3), min_size=1, max_size=40))
def test_flat_out_at_a_steady_speed_the_reckoning_is_never_ahead(speed, gaps):
    simulation, now = SimulationClock(), 0.0
    simulation.hear_clock(ClockMessage(TEN, 1, paused=False), now)
    for gap in gaps:
        simulation.hear_stamp(int(TEN + speed * now), now)
        now += gap
        assert simulation.time + gap * simulation.rate <= TEN + speed * now + 1e-6
