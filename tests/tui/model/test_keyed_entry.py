"""The manual's table of keys, as the commands that they make."""

import pytest

from describer.messages import commands as c
from describer.messages.state import Place
from tests.kit.consoles import view_of
from tui.model.keyed_entry import KeyedEntry

LINK = '[[links]]\nname = "{}"\nport = "loop://{}"\n'
SINGLE, PAIR = c.Expectation("1A01", 1), c.Expectation("2B02", 2)


@pytest.fixture
def view(box):
    b = box("1,2,A\n2,3,B", toml=LINK.format("EAST", 1), berths_csv="berth,role\n1,entry")
    b.put("1 1A01", "2 2B02")
    for command in (c.Attach("2", "0B01"), c.Queue("1", "1A02"), c.Hold("2")):
        b.do(command)
    return view_of(b)


def keyed(view, text, verb="interpose"):
    entry = KeyedEntry(verb=verb)
    for character in text:
        entry.key_in(view, character)
    return entry


@pytest.mark.parametrize(
    ("text", "verb", "command"),
    [
        ("3 1a23", "interpose", c.Interpose("3", "1A23", expect=c.Expectation(None))),
        ("1a23 3", "interpose", c.Interpose("3", "1A23", expect=c.Expectation(None))),
        ("00011a25", "interpose", c.Interpose("1", "1A25", expect=SINGLE)),
        ("0001****", "interpose", c.Interpose("1", "****", expect=SINGLE)),
        ("00010003", "move", c.Move("1", "3", expect=SINGLE)),
        ("1A23 1", "queue", c.Queue("1", "1A23")),
        ("0B02 1", "attach", c.Attach("1", "0B02", expect=SINGLE)),
        ("1 3", "move", c.Move("1", "3", expect=SINGLE)),
        ("1 1A23", "queue", c.Queue("1", "1A23")),
        ("1 0B02", "attach", c.Attach("1", "0B02", expect=SINGLE)),
        ("1 2", "attach", c.Attach("1", source="2", expect=SINGLE)),
        ("2 2B02", "attach", c.Detach("2", "2B02", expect=PAIR)),
        ("2 3", "attach", c.Detach("2", to="3", expect=PAIR)),
        ("2", "attach", c.Detach("2", expect=PAIR)),
        ("1", "transmit", c.Transmit("EAST", "1", expect=SINGLE)),
        ("5E10 east:401", "transmit", c.Transmit("EAST", description="5E10", to="401")),
    ],
)
def test_two_names_and_a_verb(view, text, verb, command):
    assert keyed(view, text, verb).command(view) == command


@pytest.mark.parametrize("text", ["00011A2", "00091A25", "00011A?5", "0001LONG", "0002ROAD"])
def test_keying_is_not_fixed_length_if_it_could_be_one_name(box, text):
    b = box("1,2,A\n2,0002ROAD1,B")
    b.put("2 0001LONG")
    entry = keyed(view_of(b), text)
    assert (entry.first, entry.second) == (text, None)


def test_a_description_keyed_first_does_not_choose_the_berth_for_anything_else(view):
    for act in (keyed(view, "1A01 1").cancellation, keyed(view, "1A01 3", "move").command):
        with pytest.raises(ValueError, match="there is no berth 1A01"):
            act(view)
    assert keyed(view, "1A01 13").place is None


def test_cancel_is_refused_if_a_second_name_is_not_the_train_that_is_there(view):
    assert keyed(view, "1 1A01").cancellation(view) == c.Cancel("1", expect=SINGLE)
    with pytest.raises(ValueError, match="0001 holds 1A01, not 3"):
        keyed(view, "1 3").cancellation(view)


def test_tab_does_not_make_one_berth_into_another(box):
    view = view_of(box("114,1140,A"))
    entry = keyed(view, "114")
    entry.complete(view)
    assert (entry.place.berth, entry.second) == ("0114", "")


def test_one_key_holds_or_releases(view):
    assert keyed(view, "1").hold_or_release(view) == c.Hold("1", expect=SINGLE)
    assert keyed(view, "2").hold_or_release(view) == c.Release("2", expect=PAIR)


def test_a_berth_that_was_empty_when_chosen_is_not_cancelled(view):
    with pytest.raises(ValueError, match="nothing in 0003 to cancel"):
        keyed(view, "3").cancellation(view)


def test_a_queued_train_can_only_be_cancelled_or_reordered(view):
    entry, queued = keyed(view, "1"), c.Expectation("1A02", 4)
    entry.choose(view, Place("0001", 2))
    assert entry.cancellation(view) == c.Unqueue("1", 2, expect=queued)
    assert entry.reordering(view, -1) == c.Reorder("1", 2, 1, expect=queued)
    with pytest.raises(ValueError, match="room to move"):
        entry.reordering(view, 1)
    with pytest.raises(ValueError, match="only be cancelled or reordered"):
        entry.hold_or_release(view)


def test_the_link_must_be_named_if_there_are_several(box):
    view = view_of(box("1,2,A", toml=LINK.format("EAST", 1) + LINK.format("WEST", 2)))
    with pytest.raises(ValueError, match="key the link: EAST, WEST"):
        keyed(view, "1", "transmit").command(view)


def test_a_click_gives_the_second_berth_of_a_move_and_otherwise_starts_again(view):
    moving, interposing = keyed(view, "1 ", "move"), keyed(view, "1 ")
    for entry in (moving, interposing):
        entry.click(view, Place("0003"))
    assert (moving.place.berth, moving.second) == ("0001", "0003")
    assert (interposing.place.berth, interposing.second) == ("0003", "")
