"""What becomes of the trains in the area when its timetable is replaced or amended."""

from describer.messages import commands as c
from describer.messages.records import Matched
from tests.kit.timetabled import THROUGH, TimetabledBox, passes_over, working

LATER = working("1A23", "WEST 08:07", "MID 08:12-08:17", "EAST 08:22")
OTHER = working("2B45", "WEST 08:06", "EAST 08:21")


def test_the_same_timetable_changes_nothing():
    assert TimetabledBox(THROUGH).at("08:05", "1 1A23", "1>2", "5 9Z99").load(THROUGH) == []


def test_a_train_takes_its_revised_working_and_keeps_its_progress():
    box = TimetabledBox(THROUGH, OTHER).at("08:05", "4 9Z99", "5 2B45", "1 1A23", "1>2")
    match = Matched(box.time, "NT", 3, "1A23", "matched", LATER, next_event=2)
    assert box.load(LATER, OTHER) == [match]
    assert (box.run_in("2").progress, box.run_in("2").late_seconds) == (1, -130)


def test_a_revision_does_not_say_where_an_unreported_train_has_got_to():
    box = TimetabledBox(working("1A23", "AWAY 07:00", "MID 08:10")).at("08:05", "5 1A23")
    box.amend("retime 1A23 1")
    assert box.run_in("5").next_event is None


def test_a_match_by_hand_is_still_by_hand_after_a_revision():
    box = TimetabledBox(THROUGH).at("08:05", "5 9Z99", c.Match("5", "1A23"))
    assert [(match.working, match.by_hand) for match in box.load(LATER)] == [(LATER, True)]


def test_a_train_keeps_a_working_that_has_left_the_timetable():
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23", "1>2")
    assert (box.load(OTHER), box.run_in("2").working) == ([], THROUGH)


def test_trains_that_were_there_before_any_timetable_are_matched():
    box = TimetabledBox().at("08:05", "1 9Z99", c.Queue("1", "1A23"), "5 0Z01")
    box.at("08:05", c.Attach("5", "2B45"))
    matches = {match.description: match.working for match in box.load(THROUGH, OTHER)}
    assert matches == {"9Z99": None, "1A23": THROUGH, "0Z01": None, "2B45": OTHER}


def test_an_unmatched_train_is_matched_to_one_that_is_added():
    box = TimetabledBox(THROUGH).at("08:05", "1 1Z99")
    box.amend("add 1Z99 west 08:06 east 08:20")
    assert box.run_in("1").working.uid == "+1Z99-0806"


def test_an_added_train_is_matched_where_there_is_no_other_timetable():
    box = TimetabledBox()
    box.amend("add 1Z99 west 08:06 east 08:20")
    assert box.at("08:05", "1 1Z99").run_in("1").standing == "matched"


def test_copies_and_trains_that_have_left_are_not_matched():
    box = TimetabledBox(steps="1,COPY 2,A").at("08:05", "1 1A23", "6 2B45")
    box.at("08:05", *passes_over("A"), c.Cancel("1"))
    assert (box.berths, box.load(THROUGH, OTHER)) == ({"2": "1A23", "6": "2B45"}, [])
