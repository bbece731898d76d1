"""Which rows a report has, and what it refuses."""

import pytest

from describer import Interpose
from describer.history.report_rows import AreaRows
from describer.history.reports import ReportQuery
from describer.messages.commands import Move, ReportByHand, UndoAmendment, WriteNote
from describer.messages.enquiries import Enquiry
from tests.kit.areas import scan
from tests.kit.journals import JournalledLine, ask, march


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"area": "NX"}, "no history"),
        ({"start": "teatime"}, "not a date"),
        ({"kind": "train"}, "which train"),
        ({"date": "", "start": "2020-01-01"}, "within 400"),
    ],
)
def test_a_question_that_cannot_be_understood(store, line, more, cause):
    with pytest.raises(ValueError, match=cause):
        ask(store, **more)


def test_a_report_stops_at_over_500_000_rows(store, line, monkeypatch):
    rows = iter([{}] * 500_010)
    monkeypatch.setattr(AreaRows, "register", lambda _: rows)
    with pytest.raises(ValueError, match="over 500,000 rows"):
        ask(store)
    assert len(list(rows)) == 9


def test_without_an_area_it_covers_all_in_order_and_each_in_its_own_zone(store, line, tmp_path):
    paris = JournalledLine(line.journal, tmp_path, "PA", "Europe/Paris")
    line.run(march(2, 10), "1A01")
    paris.run(march(2, 10, 15), "1A02")
    line.run(march(2, 10, 30), "1A03")
    assert [(row["area"], f"{row['time']:%H:%M}") for row in ask(store, at="west")] == [
        ("NT", "10:00"),
        ("PA", "11:15"),
        ("NT", "10:30"),
    ]
    assert {row["description"] for row in ask(store, area="pa")} == {"1A02"}


def test_a_period_takes_in_its_start_and_not_its_end(store, line):
    for hour in (9, 10, 11):
        line.run(march(2, hour), f"1A{hour:02}")
    assert {row["description"] for row in ask(store, start="10:00", end="11:00")} == {"1A10"}


def test_a_search_needs_every_word_and_a_limit_keeps_the_last_rows(store, line):
    for hour in (9, 10, 11):
        line.run(march(2, hour), f"1A{hour:02}")
    assert [row["location"] for row in ask(store, search="1a10 WESTBY")] == ["WEST"]
    assert [row["description"] for row in ask(store, limit=3)] == ["1A10", "1A11", "1A11"]


def test_four_stars_ask_for_undescribed_trains_and_not_for_all(store, line):
    line.run(march(2, 9), "1A01")
    line.do(march(2, 10), scan("track A occupied"))
    assert [row["description"] for row in ask(store, train="****")] == ["****"]
    assert len(ask(store, train="*")) == 3


def test_a_train_that_was_named_the_day_before_is_followed(store, line):
    line.depart(march(1, 23), "1A01")
    line.do(march(2, 1), Move("2", "3"))
    story = ask(store, "train", train="1A01")
    assert (story[0]["type"], {row["time"].day for row in story}) == ("interpose", {1, 2})
    assert ask(store, "train", train="1A01", start="02:00") == []


def test_positions_are_those_of_now_unless_a_time_is_given(store, line):
    line.do(march(2, 9), Interpose("1", "1A01"))
    line.do(march(3, 1), Move("1", "2"))
    assert [row["berth"] for row in ask(store, "positions")] == ["0002"]
    assert [row["berth"] for row in ask(store, "positions", time="9:00")] == ["0001"]


def test_actions_say_who_did_what_and_leave_out_alarms(store, line):
    line.do(march(2, 9), Interpose("3", "1A01"), origin="user ann")
    line.do(march(2, 10), scan("track A occupied"))
    assert [(row["by"], row["text"]) for row in ask(store, "actions")] == [
        ("user ann", "1A01 interposed in 0003")
    ]
    assert [(row["alarm"], row["event"]) for row in ask(store, "alarms")] == [
        ("not-described", "raised")
    ]


def graph(store, **options):
    return ReportQuery(store, Enquiry(**options), march(2, 12)).graph()


def test_the_graph_has_notes_and_follows_via(store, line):
    line.run(march(2, 9), "1A01")
    line.do(march(2, 10), WriteNote("Sheep"))
    assert [mark.text for mark in graph(store).marks] == ["Sheep"]
    assert [place.name for place in graph(store).places] == ["Westby", "EAST"]
    assert [place.name for place in graph(store, via="east, west").places] == ["EAST", "Westby"]


def test_the_graph_is_of_the_one_area_in_which_trains_ran(store, line, tmp_path):
    other = JournalledLine(line.journal, tmp_path, "EA")
    with pytest.raises(ValueError, match="no train was reported"):
        graph(store)
    line.run(march(2, 9), "1A01")
    assert graph(store).title == "NT, Monday 02 March 2026"
    other.run(march(2, 9), "1A02")
    with pytest.raises(ValueError, match="a graph is of one area"):
        graph(store)


def test_a_keyed_report_that_is_undone_a_day_later_leaves_the_register(store, line):
    line.do(march(2, 11), *(ReportByHand(name, "WEST", "depart") for name in ("1A01", "1A02")))
    line.do(march(3, 10), UndoAmendment(1))
    assert [row["description"] for row in ask(store, date="2 March 2026")] == ["1A02"]
