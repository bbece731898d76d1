"""What the neighbour holds stays true, whatever is done to a train at either end."""

import pytest

from describer.messages import commands as c
from describer.messages import inputs as i
from tests.kit.engines import link_box
from tests.kit.linked import talk
from tests.kit.tracked import arrive, line, play

LINK = '[[links]]\nname = "FAR"\nport = "loop://"'


def withdrawn(b):
    return [(x.description, x.cause) for x in b.records if x.type == "withdraw"]


@pytest.mark.parametrize(
    ("command", "left"),
    [
        (c.Detach("2", description="6M11"), ["0B01", "2B02"]),
        (c.Detach("2", description="0B01"), ["6M11", "2B02"]),
        (c.Detach("2", description="6M11", to="9"), ["2B02", "0B01"]),
        (c.Detach("2", description="0B01", to="9"), ["6M11", "2B02"]),
    ],
)
def test_a_pair_that_is_parted(west, east, command, left):
    west.put("2 6M11")
    west.do(c.Attach("2", "0B01"))
    west.put("1 2B02")
    talk(west, east)
    west.do(command)
    talk(west, east)
    assert east.queue == left


@pytest.mark.parametrize(("host", "left"), [("2", ["1A01+2B02"]), ("9", ["1A01"])])
def test_a_train_that_is_attached_to_another_is_not_left_there_by_itself(west, east, host, left):
    west.put("2 1A01", "1 2B02", "9 5E10")
    talk(west, east)
    west.do(c.Attach(host, source="1"))
    talk(west, east)
    assert east.queue == left


def test_an_early_train_that_is_overwritten_is_withdrawn(west, east):
    west.put("2 1A01", "1 2B02")
    talk(west, east)
    west.see("track A occupied")
    talk(west, east)
    assert (west.berths, east.queue) == ({"0002": "2B02"}, ["2B02"])


def test_an_early_train_that_turns_off_into_a_queue_is_withdrawn(box):
    b = link_box(box, "2,FAR:0301\n2,FAR:0301,C\n2,9,B", berths_csv="berth,role\n2,\n9,entry")
    b.put("9 5E10", "2 1A01")
    b.see("track B occupied")
    assert withdrawn(b) == [("1A01", "it went another way")]


def test_an_early_train_that_is_overtaken_at_an_entry_is_sent_again_in_its_turn(box):
    b = link_box(box, "1,FAR:0301\n1,2,A", berths_csv="berth,role\n1,entry\n2,")
    b.put("1 1A01")
    b.do(c.Queue("1", "2B02", position=1))
    b.see("track A occupied")
    assert withdrawn(b) == [("1A01", "another train is now ahead of it")]
    assert [x.description for x in b.records if x.type == "transmit"] == ["1A01", "2B02", "1A01"]


def test_a_followed_cancel_of_an_early_train_short_of_the_last_point_withdraws_it(west, east):
    west.put("2 1A01")
    talk(west, east)
    west.do(i.ForeignCancel("2", "1A01"))
    talk(west, east)
    assert east.queue == []


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(("then", "causes"), [("B+ 5", ["the route was changed"]), ("5", [])])
def test_a_route_that_is_changed_while_the_track_bobs(box, restarts, then, causes):
    b = line(box, "drawn", "offer", "2,FAR:9,,2A\n3,FAR:9,D", LINK)
    arrive(b, "1A01", at=2)
    b.see("route 2A set")
    b.see("route 2A unset")
    play(b, "1.5 B- 1")
    assert withdrawn(b) == []
    if restarts:
        b.restart()
    play(b, then)
    assert [cause for _, cause in withdrawn(b)] == causes


@pytest.fixture
def joined_there(west, east):
    west.put("1 1A01")
    talk(west, east)
    east.do(c.Attach("0301", "0B01"))


def test_a_correction_keeps_what_the_receiver_attached(west, east, joined_there):
    west.put("1 1B01")
    talk(west, east)
    assert east.queue == ["1B01+0B01"]


def test_unless_it_brings_its_own_and_then_names_it_for_good(west, east, joined_there):
    west.do(c.Attach("1", "0Z00"))
    talk(west, east)
    west.do(c.Cancel("1"))
    talk(west, east)
    assert "1A01+0Z00 from FAR replaces 1A01+0B01 in 0301" in east.told("received")


def test_a_withdrawal_does_not_take_what_the_receiver_attached(west, east, joined_there):
    west.do(c.Cancel("1"))
    talk(west, east)
    assert east.queue == ["1A01+0B01"]
    assert east.told("received") == ["1A01 from FAR was withdrawn, but is kept in 0301"]


def test_a_correction_does_not_bring_back_what_the_receiver_detached(west, east):
    west.put("1 6M11")
    west.do(c.Attach("1", "0B01"))
    talk(west, east)
    east.do(c.Detach("0301", to="9"))
    west.put("1 6M12")
    talk(west, east)
    assert (east.queue, east.berths["0009"]) == (["6M12"], "0B01")


def test_a_withdrawal_names_what_the_receiver_had_called_the_train(west, east):
    west.put("1 1A01")
    talk(west, east)
    east.put("0301 2B02")
    west.do(c.Cancel("1"))
    talk(west, east)
    assert east.told("received")[-1].endswith("where it was shown as 2B02")
