"""Next workings and renumbering, and when the timetable leaves a description alone."""

import pytest
from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.records import Matched
from tests.kit.timetabled import TimetabledBox, passes_over, working

ANY_PLATFORM = '[timetable]\nchanges = "any-platform"\n'
INWARD = working("2A01", "WEST 08:05", "MID 08:10 platform=1", does=["forms 2A02 MID"])
OUTWARD = working("2A02", "MID 08:20 platform=1", "EAST 08:30")
RENUMBERED = working(
    "1A23", "WEST 08:05", "MID 08:10-08:15 becomes=2B45", "EAST 08:20 becomes=3C67"
)


def changing(*workings, toml="", **variant):
    return TimetabledBox(*workings, toml=ANY_PLATFORM + toml, **variant)


@pytest.mark.parametrize(
    ("toml", "berth", "shown"),
    [
        ("", "3", "2A01"),
        ('changes = "off"', "3", "2A01"),
        ('changes = "booked-platform"', "3", "2A02"),
        ('changes = "booked-platform"', "4", "2A01"),
        ('changes = "any-platform"', "4", "2A02"),
    ],
)
def test_forming_the_next_working(toml, berth, shown):
    box = TimetabledBox(INWARD, OUTWARD, toml=f"[timetable]\n{toml}")
    assert box.at("08:10", "2 2A01", f"2>{berth}").berths == {berth: shown}
    late_seconds = box.at("08:22", f"{berth}>5").reports[-1].late_seconds
    assert late_seconds == (120 if shown == "2A02" else None)


def test_the_next_working_is_the_same_train_with_a_new_match():
    box = changing(INWARD, OUTWARD).at("08:10", "2 2A01", "2>3")
    assert box.made("interpose")[-1].cause == "timetable"
    assert box.made("match")[-1] == Matched(box.time, "NT", 1, "2A02", "matched", OUTWARD, (), 1)


def test_a_signallers_own_interpose_stands():
    box = changing(INWARD, OUTWARD).at("08:10", "2 2A01", "2>3", "3 2A01")
    assert box.at("08:20", "3>2", "2>3").berths == {"3": "2A01"}


def test_a_train_that_does_not_have_its_timetables_description_is_left():
    box = changing(INWARD, OUTWARD).at("08:10", "2 9Z99", c.Match("2", "2A01"), "2>3")
    assert box.berths == {"3": "9Z99"}


def test_a_description_is_not_changed_in_a_held_berth():
    box = changing(INWARD, OUTWARD).at("08:10", c.Hold("3"), "2 2A01", "2>3")
    assert box.berths == {"3": "2A01"}


def test_a_change_is_tried_only_at_the_first_report_of_the_arrival():
    box = changing(INWARD, OUTWARD).at("08:10", c.Hold("8"), "2 2A01", "2>8")
    assert box.at("08:11", "8>2", "2>3").berths == {"3": "2A01"}


def test_a_description_is_not_changed_while_it_is_attached_to_another():
    box = changing(INWARD, OUTWARD).at("08:10", "2 0Z01", c.Attach("2", "2A01"), "2>3")
    assert [train.description for train in box.state.berths["0003"].trains] == ["0Z01", "2A01"]


def test_a_description_is_not_changed_in_a_queue_or_once_the_train_has_gone():
    points = "from,to,location,event\n2,1,MID,arrive\n2,CLEAR OUT,MID,arrive"
    queued = changing(INWARD, OUTWARD, points=points, steps="2,1,A").at("08:10", "1 9Z99", "2 2A01")
    queued.at("08:10", *passes_over("A"))
    gone = changing(INWARD, OUTWARD, points=points).at("08:10", "2 2A01", c.Cancel("2"))
    assert (queued.queue, gone.berths) == (["9Z99", "2A01"], {})


@pytest.mark.parametrize(
    "others",
    [[], [replace(OUTWARD, cancelled=True)], [replace(OUTWARD, description="")]],
    ids=["missing", "cancelled", "no description"],
)
def test_a_next_working_that_cannot_be_shown_leaves_the_description(others):
    assert changing(INWARD, *others).at("08:10", "2 2A01", "2>3").berths == {"3": "2A01"}


def test_associations_elsewhere_or_with_missing_trains_are_passed_over():
    does = ["forms 2A03 WEST", "forms 9Z99 MID", "forms 2A02 MID"]
    inward = working("2A01", "WEST 08:05", "MID 08:10", does=does)
    box = changing(inward, OUTWARD, working("2A03", "WEST 09:00", "EAST 09:30"))
    box.at("08:10", "2 2A01", "2>3")
    assert [record.description for record in box.made("interpose")] == ["2A01", "2A02"]


def test_a_next_working_is_formed_only_at_the_end_of_the_journey():
    calls = "WEST 08:05", "MID 08:10-08:11", "FAR 08:20", "MID 08:30"
    box = changing(working("2A01", *calls, does=["forms 2A02 MID"]), OUTWARD)
    assert box.at("08:10", "2 2A01", "2>3").berths == {"3": "2A01"}
    assert box.at("08:11", "3>2").at("08:30", "2>3").berths == {"3": "2A02"}


def test_a_next_working_that_is_already_in_the_area_is_not_doubled():
    box = changing(INWARD, OUTWARD).at("08:10", "4 2A02", "2 2A01", "2>3")
    message = "2A01 is booked to give 2A02, which is here already"
    assert box.berths == {"3": "2A01", "4": "2A02"}
    assert box.warnings == [("not-changed", "2", "2A02", message)]


def test_a_next_working_that_is_only_on_offer_is_still_given():
    box = changing(INWARD, OUTWARD, toml='[[timetable.entries]]\nberth = 1\nat = "mid"')
    assert box.at("08:10", "2 2A01").queue == ["2A02"]
    assert box.at("08:10", "2>3").berths["3"] == "2A02"


def test_renumbering_on_the_way_is_done_once():
    box = changing(RENUMBERED)
    assert box.at("08:05", "1 1A23", "1>2").at("08:10", "2>3").berths == {"3": "2B45"}
    assert box.made("match")[-1] == Matched(box.time, "NT", 1, "2B45", "matched", RENUMBERED, (), 3)
    assert box.at("08:15", "3 1A23", "3>5").berths == {"5": "1A23"}
    assert box.reports[-1].late_seconds == 0


def test_renumbering_where_nothing_is_reported_is_done_at_the_next_report():
    train = working("1A23", "WEST 08:05", "HALT 08:07 becomes=2B45", "MID 08:10-08:15")
    box = changing(train).at("08:05", "1 1A23", "1>2")
    assert (box.berths, box.at("08:10", "2>3").berths) == ({"2": "1A23"}, {"3": "2B45"})


def test_a_train_that_has_its_new_description_already_is_not_given_it_again():
    box = changing(RENUMBERED).at("08:10", "2 2B45", "2>3")
    assert [record.cause for record in box.made("interpose")] == ["signaller"]


def test_a_renumbered_train_goes_on_to_form_its_next_working():
    calls = "WEST 08:05 becomes=2B45", "MID 08:10"
    box = changing(working("1A23", *calls, does=["forms 2A02 MID"]), OUTWARD)
    assert box.at("08:10", "2 2B45", "2>3").berths == {"3": "2A02"}


def test_a_signallers_interpose_stands_against_a_renumbering_that_is_still_ahead():
    box = changing(RENUMBERED).at("08:05", "1 1A23", "1>2", "2 3C67")
    assert box.at("08:10", "2>3").berths == {"3": "3C67"}
