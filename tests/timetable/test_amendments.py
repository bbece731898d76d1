"""Cancelling, retiming, replatforming and adding trains, and saying which train is meant."""

import pytest
from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.records import Amended
from describer.messages.workings import Call, Working
from tests.kit.timetabled import DAY, THROUGH, TimetabledBox, clock, key, working

NAMED = working("1A23", "WEST 08:05", "HALT 08:07", "MID 08:10-08:15 name=Midford", "EAST 08:20")


def due_at(time, uid):
    return working("1A23", f"WEST {time}", f"EAST {time}", uid=uid)


def meant(box, name):
    """The UID of the working that a name means to an amendment."""
    return box.amend(f"retime {name} 0")[0].working.uid


def test_cancelling_and_reinstating():
    box = TimetabledBox(THROUGH)
    cancelled = replace(THROUGH, cancelled=True)
    assert box.amend("cancel 1a23") == [Amended(box.time, "NT", cancelled, "cancelled", 1)]
    assert list(box.timetable.workings()) == [cancelled]
    assert box.amend("reinstate 1A23") == [Amended(box.time, "NT", THROUGH, "reinstated", 2)]


@pytest.mark.parametrize(
    ("words", "times", "change"),
    [
        ("+5", "08:10 08:12 08:15 08:20 08:25", "retimed by +5 minutes from WEST"),
        ("-1 midford", "08:05 08:07 08:09 08:14 08:19", "retimed by -1 minutes from Midford"),
    ],
)
def test_retiming_throughout_or_from_a_location_on(words, times, change):
    (amended,) = TimetabledBox(NAMED).amend(f"retime 1A23 {words}")
    assert [time for _, time in amended.working.events()] == list(map(clock, times.split()))
    assert amended.change == change


def test_a_platform_is_changed_at_one_call():
    (amended,) = TimetabledBox(NAMED).amend("platform 1A23 mid 2a")
    assert [call.platform for call in amended.working.calls] == ["", "", "2A", ""]
    assert amended.change == "now platform 2A at Midford"


def test_adding_a_train():
    (amended,) = TimetabledBox().amend("add 1z99 west 09:05 halt 0907 mid 09:10-09:11½ east 9.20")
    calls = (
        Call("WEST", depart=clock("09:05")),
        Call("HALT", passing=clock("09:07"), public=False),
        Call("MID", clock("09:10"), clock("09:11:30")),
        Call("EAST", arrive=clock("09:20")),
    )
    assert (amended.working, amended.change) == (Working("+1Z99-0905", DAY, "1Z99", calls), "added")


@pytest.mark.parametrize(
    ("keyed", "leaves", "arrives"),
    [("06:00", "06:00", "06:30"), ("05:59", "29:59", "30:30"), ("23:50", "23:50", "30:30")],
)
def test_an_added_train_starts_in_the_last_two_hours_or_at_the_next_such_time(
    keyed, leaves, arrives
):
    (amended,) = TimetabledBox().amend(f"add 1Z99 west {keyed} east 06:30")
    assert [time for _, time in amended.working.events()] == [clock(leaves), clock(arrives)]


def test_an_added_train_is_keyed_in_the_areas_own_time():
    box = TimetabledBox(toml='timezone = "Europe/Paris"')
    assert box.amend("add 1Z99 west 10:00 east 10:30")[0].working.calls[0].depart == clock("09:00")


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("cancel 9X99", "the timetable has no 9X99 here today"),
        ("retime 1A23 5 far", "1A23 is not timed at FAR"),
        ("add 1Z99 west 09:00 east -", "there is no time at EAST"),
        (
            "add 1Z99 north 09:00 south 10:00",
            "it must be timed at one of this area's locations: BRANCH, EAST, MID, WEST",
        ),
    ],
)
def test_an_amendment_that_cannot_be_made_is_refused(words, reason):
    assert TimetabledBox(THROUGH).refusal(words) == reason


def test_a_refusal_lists_only_the_first_twelve_locations():
    points = "to,location,event\n" + "\n".join(f"2,{name},pass" for name in "ABCDEFGHIJKLM")
    reason = TimetabledBox(points=points).refusal("add 1Z99 north 09:00 south 10:00")
    assert reason.endswith(": A, B, C, D, E, F, G, H, I, J, K, L")


def test_no_more_than_1000_trains_are_amended():
    box = TimetabledBox(THROUGH)
    box.state.amended.update({key(n): due_at("09:00", str(n)) for n in range(999)})
    box.amend("add 1Z98 west 09:00 east 10:00")
    assert box.refusal("cancel 1Z98") == "1000 trains have been amended already"
    box.at("72:00").amend("add 1Z99 west 09:00 east 10:00")
    assert len(box.state.amended) == 1


def test_an_amendment_is_forgotten_two_days_after_its_own():
    box = TimetabledBox(THROUGH)
    box.amend("cancel 1A23")
    box.at("71:59").amend("add 1Z98 west 23:00 east 23:30")
    assert key("1A23") in box.state.amended
    box.at("72:00").amend("add 1Z99 west 09:00 east 10:00")
    assert key("1A23") not in box.state.amended


@pytest.mark.parametrize("name", ["1a23", "c123", key("C123"), key("c123")])
def test_a_train_is_named_by_its_description_its_uid_or_its_key(name):
    assert meant(TimetabledBox(due_at("09:00", "C123")), name) == "C123"


@pytest.mark.parametrize(
    ("time", "is_today"), [("06:00", False), ("06:01", True), ("29:59", True), ("30:00", False)]
)
def test_today_is_from_two_hours_ago(time, is_today):
    (answer,) = TimetabledBox(due_at(time, "A")).amend("cancel 1A23")
    assert answer.type == ("amend" if is_today else "refused")


def test_a_description_means_the_train_that_is_here_or_else_the_one_still_to_come():
    box = TimetabledBox(due_at("08:05", "A"), due_at("12:00", "B"))
    assert box.refusal("cancel 1A23") == f"1A23 could be {key('A')}, {key('B')}: give one of those"
    assert meant(box.at("08:05", "2 1A23"), "1A23") == "A"
    assert meant(box.at("08:06", c.Cancel("2")), "1A23") == "B"
    assert meant(box, "A") == "A"


def test_a_refusal_lists_only_the_first_five_workings():
    box = TimetabledBox(*(due_at("09:00", uid) for uid in "FEDCBA"))
    keys = ", ".join(map(key, "ABCDE"))
    assert box.refusal("cancel 1A23") == f"1A23 could be {keys}: give one of those"


def test_amendments_survive_a_restart():
    box = TimetabledBox(THROUGH)
    box.amend("add 1Z99 west 08:00 mid 08:06-08:07½ east 8.15")
    box.amend("platform 1a23 mid 2")
    box.restart()
    box.at("08:06", "2 1Z99", "2>3").at("08:10", "2 1A23", "2>4")
    assert ([report.late_seconds for report in box.reports], box.warned) == ([30, 30], [])
    box.amend("retime 1A23 -2")
    assert box.run_in("4").late_seconds == 150
