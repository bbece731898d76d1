"""Taking up a table that has been edited."""

from datetime import timedelta

import pytest

from describer import Cancel, Engine, Hold, Release, load_area
from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import TakeUpTable
from describer.messages.records import Occupant
from tests.kit.areas import START, write_area
from tests.kit.engines import LINE, clearing, told

LINK = '[[links]]\nname = "FAR"\nport = "loop://"\n'
FEED = '[[feeds]]\ntype = "http"\n'


def test_a_description_in_a_berth_that_is_edited_away_is_kept_and_alarmed(box, tmp_path):
    b = box("1,2,A\n2,CLEAR OUT,B CLEAR")
    b.put("2 1A01")
    b.see("track B occupied")
    b.see("track B clear")
    b.engine = Engine(load_area(write_area(tmp_path / "edited", "1,3,A")), b.engine.memory)
    assert b.do(TakeUpTable()) + b.wait(10) == ["table", "berth-removed 0002"]
    assert b.do(c.Cancel("2")) == ["1A01 0002>", "cleared berth-removed"]


@pytest.fixture
def edit(tmp_path):
    def edit(b, steps, **more):
        b.area = load_area(write_area(tmp_path / "edited", steps, **more))
        b.restart()
        return b.do(TakeUpTable())

    return edit


def test_an_armed_row_that_is_edited_away_is_forgotten(box, edit):
    b = clearing(box, "1,2,A CLEAR")
    b.see("track A clear")
    edit(b, "1,3,A CLEAR")
    assert (b.wait(10), b.engine.memory.armed) == ([], {})


def test_a_table_is_taken_up_once(box):
    b = box(LINE)
    assert b.do(TakeUpTable()) + b.do(TakeUpTable()) == ["table"]
    assert b.records[-1] == r.TableTakenUp(START, "NT", b.area.digest)


def test_a_removed_berth_can_be_emptied_and_released_but_not_filled(box, edit):
    b = box("1,2,A")
    b.put("2 6M11")
    b.do(c.Attach("2", "0B01"))
    b.do(Hold("2"))
    edit(b, "1,3,A")
    assert told(b) == [
        "berth-removed 0002 6M11+0B01: 6M11+0B01 is in 0002, which the area no longer has"
    ]
    for command in (c.Interpose("2", "1A01"), c.Restore("2", Occupant("1A01", 1))):
        assert b.do(command)[0].startswith("refused: NT has no berth 0002")
    b.do(Cancel("2"))
    assert (b.do(Release("2")), b.cleared) == (
        ["release"],
        ["berth-removed: the berth was emptied"],
    )


def test_the_alarm_clears_if_the_berth_is_put_back(box, edit):
    b = box("1,2,A")
    b.put("2 1A01")
    edit(b, "1,3,A")
    edit(b, "1,2,A")
    assert b.cleared == ["berth-removed: the berth is back"]


def test_an_input_that_is_edited_away_is_forgotten(box, edit):
    b = box(LINE)
    edit(b, "1,2,A\n3,4,C")
    assert b.last("indication") == r.Indicated(START, "NT", "track", "B", "unknown", learnt=True)


def test_a_new_ripple_runs_at_once(box, edit):
    b = box("1,2,A")
    b.put("1 1A01")
    assert edit(b, "1,2") == ["table", "1A01 0001>0002"]


def test_an_armed_row_outlasts_an_edit_to_other_rows(box, edit):
    b = clearing(box, "1,2,A CLEAR")
    b.see("track A clear")
    edit(b, "5,6,B\n1,2,A CLEAR")
    assert b.wait(3) == ["5E10 0001>0002"]


def test_an_armed_row_fires_if_the_wait_has_been_shortened(box, edit):
    b = clearing(box, "1,2,A CLEAR")
    b.see("track A clear")
    b.wait(2)
    assert edit(b, "1,2,A CLEAR", toml="bob_seconds = 1") == ["table", "5E10 0001>0002"]


@pytest.mark.parametrize(
    ("kind", "subject", "toml", "kept"),
    [
        (AlarmKind.FEED_LOST, "http", FEED, True),
        (AlarmKind.FEED_LOST, "other", FEED, False),
        (AlarmKind.EQUIPMENT, "POWER", "", True),
        (AlarmKind.EQUIPMENT, "FIRE", "", False),
        (AlarmKind.LINK_FAILED, "FAR", LINK, True),
        (AlarmKind.LINK_FAILED, "FAR", LINK + "optional = true", False),
        (AlarmKind.TRANSMISSION_FAULT, "FAR", "", False),
        (AlarmKind.OVERDUE, "7", "", True),
    ],
)
def test_an_alarm_about_what_has_been_edited_away_is_cleared(box, edit, kind, subject, toml, kept):
    b = box(LINE)
    b.do(i.AlarmStarts(kind, subject, "look"))
    bits = "address,bit,kind,name\n0,0,alarm,POWER"
    edit(b, LINE, toml=f'{toml}\n[inputs]\nmap = "inputs.csv"', inputs_csv=bits)
    assert b.cleared == ([] if kept else [f"{kind}: the area was changed"])


def test_a_row_that_is_edited_away_is_forgotten_before_its_timer_runs(box, tmp_path):
    b = clearing(box, "1,2,A CLEAR\n5,6,B CLEAR")
    b.see("track A clear")
    b.wait(1)
    b.see("track B clear")
    b.area = load_area(write_area(tmp_path / "edited", "1,2,A CLEAR"))
    b.restart()
    b.time += timedelta(seconds=10)
    assert b.do(TakeUpTable()) == ["5E10 0001>0002", "table"]
