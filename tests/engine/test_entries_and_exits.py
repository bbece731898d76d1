"""Queues at entries, and exits that show the last train out."""

from datetime import timedelta

import pytest

from describer.messages import commands as c
from describer.messages.records import Occupant
from tests.kit.areas import START
from tests.kit.engines import approaching, pass_over, queue, small_station, told


@pytest.fixture
def b(box):
    return small_station(box)


def test_a_queue_moves_up_in_order(b):
    queue(b, "1A01", "1A02", "1A03")
    assert pass_over(b, "A") == ["1A01 0001>0002", "1A02 >0001"]
    b.do(c.Cancel("1"))
    assert approaching(b) == ["1A03"]


def test_a_full_queue_alarms_and_drops_nothing(b):
    trains = [f"1A0{n}" for n in range(6)]
    queue(b, *trains[:4])
    assert b.alarms == []
    queue(b, *trains[4:])
    assert (approaching(b), b.alarms) == (trains, ["queue-full 0001"])
    b.do(c.Unqueue("1", 6))
    assert "cleared queue-full" in pass_over(b, "A")


def test_a_step_into_a_busy_entry_joins_the_queue(b):
    b.put("1 1A01", "9 1A02")
    b.see("track D occupied")
    assert (approaching(b), b.berths, b.alarms) == (["1A01", "1A02"], {"0001": "1A01"}, [])


def test_a_step_into_an_entry_does_not_jump_the_queue(b):
    queue(b, "1A01", "1A02")
    b.put("9 1A03")
    b.see("track A occupied", "track D occupied")
    assert approaching(b) == ["1A02", "1A03"]


def test_reordering_a_queue(b):
    queue(b, "1A01", "1A02")
    b.do(c.Queue("1", "1A00", position=1))
    b.do(c.Reorder("1", 3, 2))
    assert approaching(b) == ["1A00", "1A02", "1A01"]


def test_an_exit_keeps_the_last_train_out(b):
    for description in ("1A01", "1A02"):
        b.put(f"2 {description}")
        pass_over(b, "B")
    b.wait(3600)
    assert (b.berths, b.alarms) == ({"0003": "1A02"}, [])


def test_an_exit_clears_by_itself_after_its_latest_train(b):
    for description in ("1A01", "1A02"):
        b.put(f"2 {description}")
        pass_over(b, "C")
    assert b.wait(24.9) == []
    assert b.wait(0.1) == ["1A02 0004>"]


def test_the_alarm_says_how_full_and_stands_until_there_is_room(b):
    queue(b, *(f"1A0{n}" for n in range(6)))
    assert told(b) == ["queue-full 0001 1A05: 6 trains are approaching 0001, whose queue is for 4"]
    b.do(c.Unqueue("1", 2))
    assert b.cleared == []
    b.do(c.Unqueue("1", 2))
    assert b.cleared == ["queue-full: the queue has room"]


def test_at_1000_trains_a_queue_refuses_more(b):
    b.put("1 1A01", "9 1A09")
    b.state.queues["0001"] = [Occupant("2B02", 100 + n) for n in range(998)]
    b.restart()
    assert queue(b, "1A02") == ["queue", "queue-full 0001"]
    assert queue(b, "1A03") == ["refused: 1000 trains are already waiting at 0001"]
    assert b.see("track D occupied") == ["step-blocked 0001"]
    assert told(b)[-1].endswith("from 0009 to 0001: 1000 trains are waiting there")
    b.do(c.Unqueue("1", 2))
    assert pass_over(b, "D") + pass_over(b, "D") == ["queue", "queue-full 0001"]


def test_a_step_that_queues_says_where_it_came_from(b):
    b.put("1 1A01", "9 1A02")
    b.see("track D occupied")
    queued = b.last("queue")
    assert (queued.source, queued.to, queued.position, queued.row) == ("0009", "0001", 2, 5)


def test_an_interpose_replaces_only_the_first_train(b):
    queue(b, "1A01", "1A02")
    b.put("1 1B01")
    assert approaching(b) == ["1B01", "1A02"]


def test_a_position_beyond_the_queue_is_last(b):
    queue(b, "1A01")
    assert b.do(c.Queue("1", "1A02", position=9)) == ["queue"]
    assert approaching(b) == ["1A01", "1A02"]


def test_a_copy_queues_behind_another_train_but_not_behind_itself(box):
    b = box("2,COPY 1,A\n3,COPY 1,B\n2,1,C", berths_csv="berth,role\n1,entry\n2,\n3,")
    b.put("2 1A02", "3 1A03")
    pass_over(b, "A")
    pass_over(b, "A")
    pass_over(b, "B")
    assert b.last("queue").row == 3
    pass_over(b, "C")
    assert b.state.approaching("0001") == [Occupant("1A02", 1), Occupant("1A03", 2, copy=True)]


def test_an_exit_clears_on_time_over_a_restart(b):
    b.put("4 1A01")
    b.wait(10)
    b.restart()
    assert b.engine.next_tick == START + timedelta(seconds=30)
    assert b.wait(20) == ["1A01 0004>"]
    assert (b.last("cancel").cause, b.engine.next_tick) == ("exit", None)


def test_a_command_names_a_train_by_its_place_in_the_queue(b):
    queue(b, "1A01", "1A02", "1A03")
    b.do(c.Reorder("1", 3, 1, expect=c.Expectation("1A03")))
    assert (approaching(b), b.last("reorder").description) == (["1A03", "1A01", "1A02"], "1A03")


def test_a_ripple_sends_the_train_that_is_moved_to_the_front(box):
    b = box(
        "1,FAR:9",
        berths_csv="berth,role\n1,entry",
        toml='[[links]]\nname = "FAR"\nport = "loop://"',
    )
    queue(b, "1A01", "1A02")
    said = b.do(c.Reorder("1", 2, 1))
    assert said == ["reorder", "transmit", "withdraw", "check-back", "check-back"]
    sent, withdrawn = (r.description for r in b.records[-6:] if r.type in ("transmit", "withdraw"))
    assert (sent, withdrawn) == ("1A02", "1A01")
