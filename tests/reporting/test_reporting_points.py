"""Which records pass which reporting points."""

import gzip
import json
from datetime import timedelta

import pytest

from describer import Engine, load_area
from describer.messages import commands as c
from describer.messages.inputs import ByTimetable, ForeignCancel, ForeignInterpose, ForeignStep
from describer.messages.records import Occupant
from describer.timetabled_engine import TimetabledEngine
from tests.kit.areas import START, write_area
from tests.kit.timetabled import TimetabledBox, clock, passes_over

HEADINGS = "from,to,location,event,offset,type\n"
# A point for each way in which a train can come and go, in SMART's words and in our own.
ENDS = HEADINGS + (
    "INTERPOSE,7,PUT,depart\nSTIN,7,IN,depart\n7,CLEAR OUT,TAKEN,arrive\n7,COUT,OUT,arrive"
)
LONG_MOVES = HEADINGS + "2,5,FIRST,pass,0,D\n2,5,LAST,pass,0,E"


def places(box):
    return [report.location for report in box.reports]


def test_a_blank_berth_means_any_and_reports_come_in_the_order_of_their_times():
    points = HEADINGS + "2,3,BOTH,pass,20\n2,,FROM,pass,30\n,3,TO,pass,-5\n3,2,BACK,pass"
    box = TimetabledBox(points=points).at("08:00", "2 1A23", "2>3")
    assert [(report.location, report.time) for report in box.reports] == [
        ("TO", clock("07:59:55")),
        ("BOTH", clock("08:00:20")),
        ("FROM", clock("08:00:30")),
    ]


def test_a_step_into_a_queue_is_reported_but_a_description_queued_by_hand_is_not():
    box = TimetabledBox(points=HEADINGS + ",1,GATE,pass", steps="2,1,A")
    box.at("08:00", "1 1A01", "2 1A02", c.Queue("1", "1A03"), *passes_over("A"))
    assert [report.description for report in box.reports] == ["1A02"]


def test_an_interpose_into_an_empty_berth_stands_for_a_step_in():
    box = TimetabledBox(points=ENDS).at("08:00", "7 1A23")
    assert places(box) == ["PUT", "IN"]
    assert places(box.at("08:01", "7 1A24")) == ["PUT", "IN", "PUT"]


def test_a_clear_out_stands_for_a_step_out_but_a_cancel_by_hand_does_not():
    box = TimetabledBox(points=ENDS).at("08:00", "5 1A23", "5>7", c.Cancel("7"), "5 1A24", "5>7")
    assert places(box) == ["TAKEN"]
    box.at("08:01", *passes_over("E"))
    assert places(box) == ["TAKEN", "TAKEN", "OUT"]


def test_an_exit_berth_that_clears_itself_stands_for_a_step_out():
    box = TimetabledBox(points=ENDS, berths="berth,role,clear_seconds\n7,exit,60")
    assert places(box.at("08:00", "5 1A23", "5>7").at("08:01")) == ["TAKEN", "OUT"]


def test_a_followed_area_has_real_steps_in_and_out():
    box = TimetabledBox(toml='mode = "follow"', steps="", points=ENDS)
    box.at("08:00", ForeignInterpose("7", "1A23"), ForeignCancel("7", "1A23"))
    box.at("08:01", ForeignStep("STIN", "7", "1A24"), ForeignStep("7", "COUT", "1A24"))
    assert places(box) == ["PUT", "TAKEN", "IN", "OUT"]


def test_an_undo_is_not_reported():
    box = TimetabledBox(points=ENDS).at("08:00", "5 1A23", c.Cancel("5"))
    assert box.at("08:01", c.Restore("7", Occupant("1A23", 1))).reports == []


def test_the_timetables_own_changes_are_not_reported():
    box = TimetabledBox(points=ENDS)
    box.at("08:00", ByTimetable(c.Interpose("7", "1A23")), ByTimetable(c.Cancel("7")))
    assert box.reports == []


@pytest.mark.parametrize(
    ("moves", "first", "last"),
    [(["2>3", "3>4", "4>5"], "08:01", "08:03"), (["2>5"], "08:01", "08:01")],
)
def test_a_long_move_is_timed_at_its_first_step_or_its_last(moves, first, last):
    box = TimetabledBox(points=LONG_MOVES).at("08:00", "2 1A23")
    for minute, move in enumerate(moves, 1):
        box.at(f"08:{minute}", move)
    times = [(report.location, report.time) for report in box.reports]
    assert times == [("FIRST", clock(first)), ("LAST", clock(last))]


def test_a_long_move_is_not_made_by_a_train_that_came_another_way():
    box = TimetabledBox(points=LONG_MOVES).at("08:00", "2 1A23", "2>3", "4 1A24", "4>5")
    assert box.reports == []


def test_every_smart_step_type_with_corpus(tmp_path):
    def row(kind, source, to, stanox, event="A", area="NT"):
        berths = {"FROMBERTH": source, "TOBERTH": to, "BERTHOFFSET": "+5"}
        return {"TD": area, "STEPTYPE": kind, "STANOX": stanox, "EVENT": event, **berths}

    rows = [
        row("I", "", "0001", "1"),
        row("B", "0001", "0002", "2", "B"),
        row("F", "0002", "", "3", "C"),
    ]
    rows += [
        row("T", "", "0004", "4", "D"),
        row("D", "0002", "0004", "5"),
        row("E", "0002", "0004", "6"),
    ]
    rows += [
        row("C", "0004", "", "7"),
        row("D", "0009", "0004", "8"),
        row("I", "", "0001", "9", area="XX"),
    ]
    toml = 'mode = "follow"\n[reporting]\nsmart = "smart.json"\ncorpus = "corpus.gz"'
    folder = write_area(
        tmp_path, toml=toml, smart_json="A title\n" + json.dumps({"BERTHDATA": rows})
    )
    places = [
        {"STANOX": "00001", "TIPLOC": code, "NLCDESC": "Here"} for code in ("HERE", "HERESDG")
    ]
    (folder / "corpus.gz").write_bytes(gzip.compress(json.dumps({"TIPLOCDATA": places}).encode()))
    area = load_area(folder)
    assert area.reporting[0].codes == ("00001", "HERE", "HERESDG")

    steps = [ForeignStep(f"000{n}", f"000{n + 1}", "1A23") for n in (1, 2, 3)]
    worked, reports = TimetabledEngine(Engine(area)), []
    for minute, given in enumerate(
        [ForeignInterpose("0001", "1A23"), *steps, ForeignCancel("0004", "1A23")]
    ):
        reports += [
            r for r in worked.apply(START + timedelta(minutes=minute), given) if r.type == "report"
        ]
    assert sorted((int(r.location), r.time.minute, r.time.second) for r in reports) == [
        (number, minute, 5) for number, minute in enumerate([0, 1, 2, 3, 2, 3, 4], 1)
    ]
    assert [(r.event, r.direction) for r in reports if int(r.location) <= 4] == [
        ("arrive", "up"),
        ("depart", "up"),
        ("arrive", "down"),
        ("depart", "down"),
    ]
    assert worked.engine.memory.state.trails == {}
