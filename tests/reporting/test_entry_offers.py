"""Entry queues filled from the timetable."""

import pytest

from describer.messages import commands as c
from describer.messages.records import Matched, RunEnded
from tests.kit.timetabled import ENTRY, TimetabledBox, clock, working

FIRST, SECOND, THIRD = (working(f"1A0{n}", f"WEST 08:{n}5", f"EAST 08:{n}9") for n in (1, 2, 3))
MORNING = SECOND, FIRST, THIRD, working("2B01", "WEST 08:16", "NORTH 09:00")
ANY_WAY = '[[timetable.entries]]\nberth = 1\nat = "west"\n'
# All of the morning's trains are offered at once.
HOUR_AHEAD = ENTRY + "minutes_ahead = 60"


def offers(box):
    return [(match.description, match.time) for match in box.made("match") if match.offered]


def test_an_offer_is_matched_and_the_signaller_is_told():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:05")
    match = Matched(box.time, "NT", 1, "1A01", "matched", FIRST, next_event=1, offered=True)
    message = "1A01 is offered at 0001: acknowledge or replace it"
    assert (box.queue, box.made("match")) == (["1A01"], [match])
    assert box.warnings == [("offered", "1", "1A01", message)]
    assert box.made("alarm")[0].berth == "0001"


@pytest.mark.parametrize(("more", "time"), [("", "08:15"), ("minutes_ahead = 3", "08:22")])
def test_a_train_is_offered_by_default_ten_minutes_ahead(more, time):
    assert offers(TimetabledBox(SECOND, toml=ENTRY + more).at("09:00")) == [("1A02", clock(time))]


@pytest.mark.parametrize(
    "calls",
    [
        ["AWAY 07:00", "WEST 08:20-08:25", "EAST 09:00"],
        ["AWAY 07:00", "WEST 08:25", "EAST 09:00"],
        ["AWAY 07:00", "WEST 08:25"],
        ["WEST 08:25", "MID 08:30", "WEST 08:40"],
    ],
)
def test_it_goes_by_the_first_departure_or_pass_or_else_the_arrival(calls):
    box = TimetabledBox(working("1A23", *calls), toml=ANY_WAY).at("09:00")
    assert offers(box) == [("1A23", clock("08:15"))]


@pytest.mark.parametrize(
    ("calls", "toml", "queue"),
    [
        (["WEST 08:05", "EAST 08:20"], ENTRY, ["1A23"]),
        (["EAST 08:01", "WEST 08:05", "AWAY 08:20"], ENTRY, []),
        (["EAST 08:01", "WEST 08:05", "AWAY 08:20"], ANY_WAY, ["1A23"]),
        (["MID 08:05", "EAST 08:20"], ENTRY, []),
        (["WEST 08:05", "EAST 08:20"], ANY_WAY + 'towards = "west"', []),
        (["AWAY 07:00", "WEST 08:05 becomes=2B45", "EAST 08:20"], ENTRY, ["2B45"]),
    ],
)
def test_an_entry_takes_trains_timed_at_its_place_and_later_towards_the_other(calls, toml, queue):
    assert TimetabledBox(working("1A23", *calls), toml=toml).queue == queue


def test_a_working_with_no_description_is_not_offered():
    nameless = working("", "WEST 08:05", "EAST 08:20", uid="FREIGHT")
    assert TimetabledBox(nameless, FIRST, toml=HOUR_AHEAD).queue == ["1A01"]


@pytest.mark.parametrize(
    ("due", "queue"), [("07:58:01", ["1A23"]), ("07:58:00", []), ("07:57:59", [])]
)
def test_a_train_that_was_due_two_minutes_ago_or_more_is_not_offered(due, queue):
    assert TimetabledBox(working("1A23", f"WEST {due}", "EAST 08:20"), toml=ENTRY).queue == queue


def test_trains_due_together_are_offered_in_order_of_description():
    twin = working("1A00", "WEST 08:15", "EAST 08:30", uid="Z")
    assert TimetabledBox(FIRST, twin, toml=HOUR_AHEAD).queue == ["1A00", "1A01"]


def test_entry_queues_fill_in_expected_order_once():
    box = TimetabledBox(*MORNING, toml=ENTRY)
    assert (box.queue, box.at("08:05").queue, box.warned) == ([], ["1A01"], ["offered"])
    box.at("08:15").restart()
    assert box.queue == ["1A01", "1A02"]
    box.amend("retime 1A01 +10.5")
    assert box.at("08:16").queue == ["1A02", "1A01"]
    box.do(c.Cancel("1"))
    box.amend("cancel 1A03")
    assert box.at("08:26", "1>2").queue == []
    assert (box.reports[0].description, box.reports[0].late_seconds) == ("1A01", 20)


def test_an_offer_goes_behind_named_trains_and_ahead_of_offers_that_are_due_later():
    box = TimetabledBox(*MORNING, toml=HOUR_AHEAD).at("08:00", c.Queue("1", "6Z99"))
    box.amend("retime 1A03 -30")
    assert box.queue == ["6Z99", "1A03", "1A01", "1A02"]


def test_a_cancelled_offer_is_not_made_again():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:06", c.Cancel("1"))
    box.restart()
    assert (box.at("08:15").queue, box.cleared) == ([], [("offered", "it was taken away")])


def test_an_offer_that_is_interposed_over_is_put_back_for_later():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:06", "1 6Z99")
    assert (box.queue, box.cleared) == (["6Z99", "1A01"], [("offered", "replaced by 6Z99")])


def test_the_signaller_replaces_an_offer_or_names_the_real_train():
    box = TimetabledBox(*MORNING, toml=ENTRY).at("08:15", "1 1A02")
    assert box.queue == ["1A02", "1A01"]
    assert box.at("08:15", c.Queue("1", "6Z99")).queue == ["1A02", "6Z99", "1A01"]
    assert box.at("08:15", c.Queue("1", "1A01")).queue == ["1A02", "6Z99", "1A01"]
    assert box.warned == []


@pytest.mark.parametrize("actions", [["5 1A01"], ["5 9Z99", c.Match("5", "1A01")]])
def test_an_offer_is_withdrawn_when_the_train_itself_is_described_elsewhere(actions):
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:06", *actions)
    assert box.berths.keys() == {"5"}
    assert box.cleared == [("offered", "the train itself has been described")]
    assert box.made("run-ended") == [RunEnded(box.time, "NT", 1, finished=False)]


def test_a_withdrawn_offer_takes_its_warnings_with_it():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:20")
    box.amend("cancel 1A01")
    cause = "the timetable has changed"
    assert (box.queue, box.cleared) == ([], [("offered", cause), ("overdue", cause)])
    assert box.made("run-ended") == [RunEnded(box.time, "NT", 1, finished=False)]


def test_an_offer_is_withdrawn_though_a_real_train_is_matched_to_its_working():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:00", "5 1A01", c.Match("5")).at("08:05")
    assert box.queue == ["1A01"]
    assert box.at("08:06", c.Match("5", "1A01")).berths == {"5": "1A01"}


def test_an_offer_that_has_stepped_is_a_real_train():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:14", "1>2", "5 1A01")
    box.amend("cancel 1A01")
    assert box.berths == {"2": "1A01", "5": "1A01"}


def test_nothing_goes_ahead_of_an_offer_that_is_held():
    box = TimetabledBox(*MORNING, toml=HOUR_AHEAD).at("08:00", c.Hold("1"), c.Queue("1", "6Z99"))
    box.amend("retime 1A03 -30")
    assert box.queue == ["1A01", "6Z99", "1A03", "1A02"]


def test_a_named_train_stays_ahead_of_the_offers_behind_it():
    box = TimetabledBox(*MORNING, toml=HOUR_AHEAD).at("08:00", c.Queue("1", "6Z99", position=1))
    assert box.queue == ["6Z99", "1A01", "1A02", "1A03"]


def test_an_offer_that_the_engine_refuses_is_given_up():
    box = TimetabledBox(FIRST, toml=ENTRY).at("08:00", "1 6Z99")
    box.state.queues["0001"] = box.state.approaching("0001") * 999  # the most that it takes
    assert (offers(box.at("08:05")), box.warned, box.timetabled.next_tick) == ([], [], None)
