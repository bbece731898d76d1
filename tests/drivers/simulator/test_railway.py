"""How simulated trains run, and what each fault does."""

from collections import defaultdict
from datetime import timedelta
from itertools import pairwise

import pytest

from describer.messages.commands import Interpose
from describer.messages.inputs import Scan
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from stepping_tables.loading import area_folder
from tests.kit.areas import START

BOBBING = Faults(bobbing=0.2)


def heard(layout, hours, **faults):
    """Returns the seconds at which each thing was heard, such as "track A clear" or "queue"."""
    times = defaultdict(list)
    railway = Railway(layout, START, 1, Faults(**faults))
    _, *moments = railway.run_until(START + timedelta(hours=hours))
    for time, happenings in moments:
        seconds = (time - START).total_seconds()
        for given in happenings:
            if isinstance(given, Scan):
                for change in given.indications:
                    times[f"{change.kind} {change.name} {change.state}"].append(seconds)
            else:
                times["interpose" if isinstance(given, Interpose) else "queue"].append(seconds)
    return times


def gaps(earlier, later):
    return [second - first for first, second in zip(earlier, later, strict=True)]


def test_a_seed_gives_the_same_railway_every_time():
    def heard(seed):
        railway = Railway(load_layout(area_folder("demo")), START, seed, BOBBING)
        return list(railway.run_until(START + timedelta(minutes=30)))

    assert heard(1) == heard(1) != heard(2)


def test_a_train_runs_at_a_steady_speed_halved_over_the_first_track_from_a_stand(line):
    at_60_mph = 400 / 26.8224
    times = heard(line("1A", "stop 40", "3A"), hours=0.3)
    [over_b] = gaps(times["track B occupied"], times["track C occupied"])
    assert over_b > 36 + at_60_mph
    [over_a] = gaps(times["track A occupied"], times["track B occupied"])
    assert at_60_mph - 0.01 < over_a < at_60_mph + 1.2
    # Its rear leaves B when its front, 100 m ahead, is a quarter of the way along C.
    [from_a_stand] = gaps(times["track C occupied"], times["track B clear"])
    assert from_a_stand == pytest.approx(2 * at_60_mph / 4, abs=0.01)


def test_a_route_limits_the_speed(line):
    times = heard(line("1A", "3B"), hours=0.3)
    [seconds] = gaps(times["track D occupied"], times["track B clear"])
    assert seconds == pytest.approx(100 / 11.176, abs=0.01)


def test_three_in_ten_signals_are_reported_back_before_the_track(line):
    times = heard(line("1A", every=2), hours=12.1)
    leads = gaps(times["signal 1 on"][:360], times["track B occupied"][:360])
    assert 0.25 < sum(lead > 0 for lead in leads) / 360 < 0.35


def test_trains_are_booked_by_each_choice_in_turn_and_the_points_follow(line):
    times = heard(line("1A", "3A or 3B"), hours=1.3)
    order = sorted((at, route) for route in ("3A", "3B") for at in times[f"route {route} set"])
    assert [route for _, route in order] == ["3A", "3B", "3A", "3B"]
    assert (len(times["points 21 reverse"]), len(times["points 21 undetected"])) == (2, 3)


def test_an_automatic_signal_has_no_route_and_clears_with_the_track(line):
    times = heard(line("1A", "3C"), hours=0.3)
    assert "route 3C set" not in times
    assert times["signal 3 on"] < times["track C clear"] < times["signal 3 off"]


def test_a_train_is_called_on_behind_one_that_stands(line):
    times = heard(line("1A", "3D", "stop 400", "4A", every=4), hours=0.2)
    assert (len(times["route 3D set"]), len(times["route 3D(C) set"])) == (1, 1)


def test_a_token_keeps_a_second_train_out_until_it_is_given_up(line):
    times = heard(line("take x", "1A", "3A", "stop 400", "give x", "3B", every=4), hours=0.3)
    first, second, *_ = times["route 1A set"]
    assert second - first > 360


def test_a_train_that_reverses_may_take_a_new_description(line):
    railway = Railway(line("1A", "reverse as 2S", "4A"), START, 1)
    moments = railway.run_until(START + timedelta(minutes=10))
    [interpose] = [given for _, batch in moments for given in batch if type(given) is Interpose]
    assert (interpose.berth, interpose.description[:2]) == ("0003", "2S")


def test_services_run_at_the_same_minutes_every_day(line):
    minutes = [seconds // 60 for seconds in heard(line("1A", every=360), hours=48)["queue"]]
    assert minutes == list(range(240, 2880, 360))


def test_a_track_bobs_for_under_two_and_a_half_seconds(line):
    times = heard(line("1A", "stop 60", "3A"), hours=20, bobbing=1)
    changes = sorted(
        (at, state) for state in ("clear", "occupied") for at in times[f"track B {state}"]
    )
    spells = [end - start for (start, state), (end, _) in pairwise(changes) if state == "clear"]
    bobs = [seconds for seconds in spells if seconds < 600]
    assert 2.3 < max(bobs) < 2.5


def test_a_failed_track_stays_occupied_for_two_to_ten_minutes(line):
    times = heard(line("1A"), hours=48, failed_track=1)
    # A sound track would clear as the train's 100 m pass into the next, in under 4 s.
    failed_for = [gap - 3.7 for gap in gaps(times["track B occupied"], times["track A clear"])]
    assert 120 <= min(failed_for) < 135
    assert 585 < max(failed_for) < 601


def test_a_train_is_talked_past_a_failed_track(line):
    railway = Railway(line("1A", every=2), START, 1, Faults(failed_track=1))
    moments = railway.run_until(START + timedelta(hours=1))
    scans = [given for _, batch in moments for given in batch if isinstance(given, Scan)]
    cleared = [i for scan in scans for i in scan.indications if (i.name, i.state) == ("1", "off")]
    assert len(cleared) < 20 < railway.journeys_completed


def test_an_undescribed_train_runs_with_no_description(line):
    times = heard(line("1A"), hours=1, undescribed=1)
    assert (len(times["track B occupied"]), times["queue"]) == (3, [])


def test_news_of_a_route_comes_up_to_forty_seconds_late(line):
    # The route stays set while the train crawls over its long first track.
    slow = '[routes.1S]\nsignal = "1"\ntracks = ["B", "C"]\nberths = ["3"]\nmph = 10'
    times = heard(line("1S", more=slow), hours=48, late_route=1)
    # A route is really set a second before its signal clears. News of some never comes at all.
    really_set = [seconds - 1 for seconds in times["signal 1 off"]]
    delays = [min(abs(news - at) for at in really_set) for news in times["route 1S set"]]
    assert 39 < max(delays) <= 40


def test_a_late_train_is_two_to_twelve_minutes_late(line):
    # Even a punctual train comes up to 30 s after its minute.
    late = [seconds % 1200 for seconds in heard(line("1A"), hours=96, late_train=1)["queue"]]
    assert 120 <= min(late) < 150
    assert 715 < max(late) <= 750
