"""Tracks that show a train where there is none, or lose one that is there."""

import pytest

from describer.messages import commands as c
from tests.kit.tracked import KINDS, arrive, line, messages, passing, play, raised, steps

MODES = ["automatic", "offer"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("track", "BCDE")
def test_a_flicker_leaves_no_lasting_marker_and_no_alarm(box, kind, track):
    b = line(box, kind, "offer")
    assert "not-described" in " ".join(play(b, f"{track}+ 5 {track}-"))
    play(b, "120")
    assert (b.berths, b.alarms, raised(b)) == ({}, [], ["not-described"])


@pytest.mark.parametrize(("seconds", "is_kept"), [(10, False), (10.1, True)])
def test_with_only_tracks_to_go_by_a_marker_is_kept_if_its_occupation_lasted(box, seconds, is_kept):
    b = line(box, "table without signals")
    play(b, f"B+ {seconds} B- {119 - seconds}")
    assert b.berths == {"0002": "****"}
    play(b, "1")
    assert bool(b.berths) == is_kept


def test_a_quick_undescribed_train_keeps_its_one_marker(box):
    b = line(box, "table without signals")
    play(b, "B+ 4 B- 60 C+ 4 C- 600 D+ 4 D-")
    assert (b.berths, raised(b)) == ({"0004": "****"}, ["not-described"])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("recovery", MODES)
def test_a_flicker_ahead_of_a_train_carries_no_description_off(box, kind, recovery):
    b = line(box, kind, recovery)
    arrive(b, "1A01", at=2)
    play(b, "C+ 5 C- 3")
    assert b.berths == {"0002": "1A01"}
    assert messages(b) == [
        "1A01 was put back from 0003 in 0002: track C was occupied with no train"
    ]
    play(b, "60 " + passing(2))
    assert (b.berths, raised(b)) == ({"0003": "1A01"}, ["recovered"])


@pytest.mark.parametrize("kind", KINDS[:2])
def test_a_description_carried_off_an_entry_goes_back_to_the_head_of_the_queue(box, kind):
    b = line(box, kind)
    b.do(c.Queue("1", "1A01"))
    b.do(c.Queue("1", "2B02"))
    play(b, "10 B+ 5 B- 3")
    assert [train.description for train in b.state.approaching("0001")] == ["1A01", "2B02"]
    assert b.alarms == ["recovered 0001"]


def test_a_train_that_was_put_back_is_stepped_though_its_signal_is_reported_back_first(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    play(b, "C+ 5 C- 20 2on 1 C+")
    assert b.berths == {"0003": "1A01"}


def test_a_description_carried_into_an_exit_comes_back(box):
    b = line(box)
    arrive(b, "1A01", at=4)
    play(b, "E+ 5 E- 3")
    assert b.berths == {"0004": "1A01"}


def test_where_nothing_shows_a_flicker_at_an_entry_each_train_behind_is_named(box):
    b = line(box, "table without signals")
    for description in ("1A01", "2B02", "3C03"):
        b.do(c.Queue("1", description))
    play(b, "10 B+ 5 B- 60 " + passing(1) + passing(2) + passing(3) + passing(1))
    named = [r.description for r in b.records if r.type == "alarm"]
    assert named == ["1A01", "2B02", "3C03"]
    b.do(c.Dismiss("1A01"))
    b.do(c.Queue("1", "4D04"))
    play(b, passing(4) + passing(2) + passing(1))
    assert len(raised(b)) == 3


def test_a_flicker_two_berths_ahead_of_an_unseen_train_moves_nothing(box):
    b = line(box, "table without signals")
    b.put("1 1A01")
    play(b, "10 C+ 5 C- 130")
    assert (b.berths, b.alarms) == ({"0001": "1A01"}, [])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("recovery", MODES)
def test_a_standing_train_whose_track_comes_back_is_not_wiped_out(box, kind, recovery):
    b = line(box, kind, recovery)
    arrive(b, "1A01", at=2)
    play(b, "1off 60 B- 30 B+ 60")
    assert b.berths == {"0002": "1A01"}
    [alarm] = [r for r in b.records if r.type == "alarm"]
    assert (alarm.severity, alarm.description) == ("warning", "1A01")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("signals", ["", ",1on,2on,3on,4on"])
def test_a_power_cut_moves_no_train_of_several(box, kind, signals):
    b = line(box, kind)
    arrive(b, "1A01", at=3)
    arrive(b, "2B02", at=2)
    b.do(c.Queue("1", "3C03"))
    before = b.berths
    play(b, f"60 B-,C-{signals} 90 B+,C+ 60")
    assert b.berths == before


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("back", ["B+ 0.3 C+", "C+ 0.3 B+"])
@pytest.mark.parametrize("cut", ["B- 0.3 C-", "B?,C? 5 B-,C-"])
def test_nor_does_one_that_is_heard_a_track_at_a_time_or_after_a_restart(box, kind, cut, back):
    b = line(box, kind)
    arrive(b, "1A01", at=3)
    arrive(b, "2B02", at=2)
    play(b, f"60 {cut} 30 {back} 60")
    assert b.berths == {"0002": "2B02", "0003": "1A01"}


def test_a_power_cut_is_one_warning_and_no_track_is_blamed(box):
    b = line(box)
    arrive(b, "1A01", at=4)
    arrive(b, "2B02", at=2)
    for _ in range(3):
        play(b, "600 B-,D- 30 B+,D+")
    assert messages(b) == [
        "The tracks under 1A01, 2B02 cleared together: each is left in its berth"
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_a_bob_longer_than_the_filter_does_not_drag_the_next_train_on(box, kind):
    b = line(box, kind)
    arrive(b, "1A01")
    b.do(c.Queue("1", "2B02"))
    play(b, "1on,B+ 12 A- 10 B- 8 B+ 20")
    assert b.berths == {"0001": "2B02", "0002": "1A01"}


@pytest.mark.parametrize(("seconds", "shown"), [(8.9, "1A01"), (9, "2B02")])
def test_with_only_tracks_to_go_by_a_long_bob_is_three_times_the_filter(box, seconds, shown):
    b = line(box, "table without signals")
    arrive(b, "1A01", at=2)
    b.do(c.Queue("1", "2B02"))
    play(b, f"B- {seconds} B+")
    assert b.berths["0002"] == shown


def test_a_track_that_comes_back_behind_a_train_that_has_stepped_on_steps_nobody(box):
    b = line(box)
    arrive(b, "1A01")
    b.do(c.Queue("1", "2B02"))
    play(b, "1on,B+ 12 A- 5 2on,C+ 2 B- 5 B+ 5 B- 20")
    assert b.berths == {"0001": "2B02", "0003": "1A01"}


def test_a_marker_does_not_wipe_out_a_description_that_was_put_in_ahead_of_its_train(box):
    b = line(box, "table without signals")
    b.put("2 1A01")
    play(b, "10 B+")
    assert messages(b) == [
        "**** was not stepped from 0001 to 0002: 1A01 has not been seen to leave"
    ]


def test_a_described_train_still_overwrites_one_that_left_by_no_row(box):
    b = line(box, "drawn")
    arrive(b, "1A01", at=2)
    play(b, "B- 5 1off 300")
    arrive(b, "2B02", at=2)
    assert (steps(b, "2B02"), b.berths) == (["1>2"], {"0002": "2B02"})
    assert "1A01" in messages(b)[-1]


@pytest.mark.parametrize(("hours", "is_named"), [(11.9, True), (12.1, False)])
def test_a_track_that_misbehaves_three_times_in_a_day_is_named(box, hours, is_named):
    b = line(box)
    for _ in range(3):
        assert "track-unreliable" not in raised(b)
        play(b, f"{hours * 3600} C+ 5 C- 10")
        b.restart()
    named = ["Track C has misbehaved 3 times in a day: tell the technician"]
    assert messages(b) == (named if is_named else [])


def test_each_fault_counts_once_however_it_is_seen(box):
    b = line(box)
    arrive(b, "1A01", at=3)
    play(b, "C- 10 C+ 200 C- 10 C+ 200")
    assert raised(b) == ["out-of-sequence"] * 2
    play(b, "C- 10 C+")
    assert raised(b)[2:] == ["out-of-sequence", "track-unreliable"]


def test_a_track_that_never_operates_is_named(box):
    b = line(box)
    for description in ("1A01", "2B02", "3C03"):
        arrive(b, description, at=2)
        play(b, passing(2, dead="C") + passing(3) + passing(4) + "E- 5 4off")
    assert [a.subject for a in b.state.alarms.values() if a.alarm == "track-unreliable"] == ["C"]
