"""Which commands are queried before they are sent."""

import pytest

from tests.kit.consoles import view_of
from tui.model.keyed_entry import KeyedEntry
from tui.model.slips import query_about

LINK = '[[links]]\nname = "EAST"\nport = "loop://"\n'


@pytest.fixture
def query(box):
    def ask(text, verb="interpose", pattern="#@##"):
        b = box("1,2,A\n2,3,B", toml=f'description_pattern = "{pattern}"\n{LINK}')
        b.put("1 1A01")
        view, entry = view_of(b), KeyedEntry(verb=verb)
        for character in text:
            entry.key_in(view, character)
        return query_about(entry.command(view), entry, view)

    return ask


@pytest.mark.parametrize(
    ("text", "verb"),
    [
        ("2 1AO3", "interpose"),
        ("1AO3 2", "interpose"),
        ("00021AO3", "interpose"),
        ("1 1AO3", "queue"),
        ("1 1AO3", "attach"),
        ("1AO3", "transmit"),
    ],
)
def test_a_misfit_is_queried_wherever_it_is_keyed(query, text, verb):
    assert query(text, verb) == "1AO3 is not a headcode (did you mean 1A03?)"
    assert query(text.replace("O", "0"), verb) is None
    assert query(text, verb, pattern="off") is None


def test_a_berth_in_place_of_a_description_is_queried_with_the_train_at_stake(query):
    assert query("1 3") == "3 is a berth, not a description. It would replace 1A01 in 0001"
    assert query("1 3", "move") is None
    assert query("2 1", "attach") is None


def test_a_mistyped_berth_is_not_silently_taken_for_a_description(query):
    assert query("9 1", pattern="#").startswith("there is no berth 9, so it is taken as")
    assert query("9 2", pattern="#") is None  # no train is at stake
    assert query("1A24 1") is None
