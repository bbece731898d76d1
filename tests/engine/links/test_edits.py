"""A link is renamed, removed, or led to another neighbour."""

import pytest

from describer.messages import commands as c
from tests.kit.linked import LinkedBox, exchange, talk


@pytest.fixture(autouse=True)
def one_sent_and_one_owed(west, east):
    west.put("1 1A01")
    talk(west, east)
    west.send("2B02")


@pytest.mark.parametrize("port", ["loop://", "/dev/other"])
def test_a_renamed_link_carries_what_is_owed_and_offered(west, east, port):
    west.edit("EAST", port)
    west.put("1 1B01")
    talk(west, east)
    assert (east.queue, list(west.state.links), west.told()) == (["1B01", "2B02"], ["EAST"], [])
    moved = "The link FAR is now EAST, on another port. Carried over: "
    named = [moved + "1A01 (sent), 2B02 (not yet delivered)"]
    assert west.told("left-behind") == named * (port != "loop://")


def test_an_overdue_check_back_is_still_a_fault_under_the_new_name(west):
    west.wait(10)
    west.edit("EAST")
    assert west.told("transmission-fault") == [
        "Transmission fault to EAST: 2B02 has not been checked back"
    ]


def test_a_renamed_receiver_knows_a_repeat_and_a_correction(west, east):
    exchange(west, east, lambda data: b"" if b"[A" in data else data)
    assert (east.queue, len(west.state.link("FAR").owed)) == (["1A01", "2B02"], 1)
    east.edit("WEST")
    west.put("1 1B01")
    talk(west, east)
    assert (east.queue, east.told(), west.told()) == (["1B01", "2B02"], [], [])


def test_a_removed_link_names_its_trains_once_and_carries_on_if_it_comes_back(west, east):
    west.edit(None)
    assert west.told("left-behind") == [
        "The link FAR has been removed. The neighbour will hear no more of: "
        "1A01 (sent), 2B02 (not yet delivered)"
    ]
    west.do(c.Acknowledge())
    west.restart()
    west.do(c.Cancel("1"))
    west.edit()
    talk(west, east)
    assert (west.alarms, east.queue) == ([], ["2B02"])


def test_a_new_link_to_other_berths_does_not_inherit_the_trains(west):
    west.do(c.Transmit("FAR", description="3C03", to="0777"))
    west.edit("NORTH", "/dev/other")
    assert "has been removed" in west.told("left-behind")[0]
    assert [owed.occupant.description for owed in west.state.link("NORTH").owed] == ["1A01"]


def test_a_port_that_leads_to_another_neighbour_names_the_trains(west, tmp_path):
    north = LinkedBox(tmp_path, "N")
    west.edit(port="/dev/other")
    talk(west, north)
    assert north.queue == ["1A01", "2B02"]
    assert west.told("left-behind") == [
        "The link FAR now reaches N, and not E. Meant for E: "
        "1A01 (not yet delivered), 2B02 (not yet delivered)"
    ]


def test_news_of_a_lost_train_outlasts_its_link(west):
    west.wait(31 * 60)
    west.send("3C03")
    west.edit(None)
    assert "2B02 was never delivered" in west.told("transmission-fault")[0]
