from datetime import UTC, datetime, timedelta

import pytest

from describer.messages.api_responses import HistoryPage
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan, Change
from tests.kit.areas import START
from tui.model.replay_player import ReplayPlayer


def minute(number):
    return START + timedelta(minutes=number)


class FiveChanges:
    """A history with a change at each of minutes 1 to 5, given two to a page."""

    def page(self, area, at=None, seq=None):
        if seq is None:
            seq = sum(minute(number) <= at for number in range(1, 6))
        changes = [Change(area, n, minute(n), []) for n in range(seq + 1, 6)]
        return HistoryPage(seq, minute(seq) if seq else None, AreaState(), changes[:2])


@pytest.fixture
def player(box):
    plan = AreaPlan.of(box("1,2,A", toml='timezone = "UTC"').area)
    return ReplayPlayer(FiveChanges(), plan, START)


def test_speed_goes_from_half_to_300_times(player):
    player.change_speed(-99)
    assert player.speed == 0.5
    player.change_speed(99)
    assert player.speed == 300


@pytest.mark.parametrize(
    ("text", "minutes"), [("10", -10), ("+10", 10), ("14:05", 365), ("2026-03-03 08:00", 1440)]
)
def test_where_to_go(player, text, minutes):
    assert player.parse_destination(text) == minute(minutes)


@pytest.mark.parametrize(("asked", "reached"), [(-60, 1), (2.5, 2.5), (60, 5)])
async def test_a_seek_stays_within_the_record(player, asked, reached):
    await player.seek(minute(asked))
    assert player.time == minute(reached)


async def test_a_step_goes_one_change_either_way_and_pauses(player):
    await player.seek(minute(2.5))
    await player.step(1)
    assert (player.time, player.paused) == (minute(3), True)
    await player.step(-1)
    assert player.time == minute(2)


async def test_it_plays_at_its_speed_from_page_to_page_and_pauses_at_the_end(player):
    await player.seek(minute(1))
    player.speed = 30
    await player.play(7)
    assert (player.time, player.paused) == (minute(4.5), False)
    await player.play(7)
    assert (player.time, player.paused, player.at_end) == (minute(5), True, True)


@pytest.mark.parametrize("hour", [0, 1])
def test_a_time_that_comes_twice_means_the_nearer(box, hour):
    plan = AreaPlan.of(box("1,2,A", toml='timezone = "Europe/London"').area)
    at = datetime(2026, 10, 25, hour, 20, tzinfo=UTC)
    assert ReplayPlayer(FiveChanges(), plan, at).parse_destination("01:10") == at.replace(minute=10)
