"""Changing an area's id leaves no description behind in silence."""

import pytest

from benchmarks.ports import reserved_port
from describer.messages.link_messages import Notice, Owed
from describer.messages.link_state import LinkState
from describer.messages.records import Occupant
from describer.service.left_behind import IdleArea, left_behind
from tests.kit.areas import START, write_area
from tests.kit.services import STEPS

ENTRY = "berth,role\n0101,entry\n"


@pytest.fixture
def run_as(run_service, tmp_path):
    def run(area_id, steps=STEPS, db=None, **files):
        return run_service(write_area(tmp_path / area_id, steps, area_id=area_id, **files), db=db)

    return run


def told(node, area):
    return [a["message"] for a in node.get(f"/areas/{area}/alarms") if a["alarm"] == "left-behind"]


def test_all_that_the_old_id_held_is_named_once(run_as, either_database):
    link = f'[[links]]\nname = "FAR"\nport = "socket://127.0.0.1:{reserved_port()}"\n'
    files = {"toml": link, "berths_csv": ENTRY, "db": either_database}
    old = run_as("A", **files)
    for description in ("1A01", "2B02"):
        old.command("queue", "A", berth="0101", description=description)
    old.command("transmit", "A", link="FAR", description="3C03", to="0001")
    old.stop()
    new = run_as("B", **files)
    [message] = told(new, "B")
    assert "had 1A01 in 0101, 2B02 in 0101, 3C03 to send to FAR. If A is now B" in message
    new.command("acknowledge", "B")
    new.stop()
    new.start()
    assert told(new, "B") == []


def test_going_back_to_an_earlier_id_is_noticed_too(run_as):
    run_as("A").stop()
    between = run_as("B")
    assert told(between, "B") == []
    between.put("0103", "1A01", "B")
    between.stop()
    assert "1A01 in 0103" in told(run_as("A"), "A")[0]


def test_an_area_that_another_service_is_running_is_not_left_behind(run_as, either_database):
    run_as("A", db=either_database).put("0103", "1A01", "A")
    assert told(run_as("B", db=either_database), "B") == []


def test_another_railway_is_only_logged(run_as, caplog):
    other = run_as("A", "7001,7003,ZA\n")
    other.put("7001", "1A01", "A")
    other.stop()
    assert told(run_as("B"), "B") == []
    assert "Area A is no longer being run, and had 1A01 in 7001" in caplog.text


def test_a_neighbour_that_has_yet_to_start_is_not_left_behind(run_as):
    neighbour, own = run_as("A", STEPS + "0105,0107,KC\n"), run_as("B")
    own.stop()
    neighbour.put("0103", "1A01", "A")
    neighbour.stop()
    own.start()
    assert told(own, "B") == []


def test_a_notice_that_is_owed_is_no_description(box):
    b = box(STEPS)
    b.put("0101 1A01")
    notice = Owed(0, "", Occupant("", 0), notice=Notice("nothing"))
    b.state.links["FAR"] = LinkState(owed=[notice])
    alarm = left_behind(b.engine.area, None, [IdleArea("A", b.engine.memory, START, START)])
    assert "had 1A01 in 0101. If A" in alarm.message
