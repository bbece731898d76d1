import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.jmri import json_messages as wire
from drivers.jmri.json_client import JmriClient
from drivers.jmri.naming import Naming
from drivers.jmri.objects import KINDS, MEMORY
from stepping_tables.names import input_state


def message(object_type, **data):
    return {"type": object_type, "data": {"name": "X1", **data}}


def state(object_type, stop_aspects=None, **data):
    item = wire.decode(json.dumps(message(object_type, **data))).item
    return item.state_as(KINDS[object_type], stop_aspects)


@pytest.mark.parametrize(
    ("object_type", "meanings"),
    [
        ("sensor", "occupied clear unknown"),
        ("block", "occupied clear unknown"),
        ("turnout", "normal reverse undetected"),
    ],
)
def test_states(object_type, meanings):
    assert [state(object_type, state=number) for number in (2, 4, 8)] == meanings.split()
    assert {state(object_type, state=odd) for odd in (0, 1, 3, "2", None, [2])} == {"unknown"}


def test_jmri_has_already_inverted_an_inverted_sensor():
    assert state("sensor", state=2, inverted=True) == "occupied"


def test_a_mast_goes_by_its_aspect_whether_or_not_it_is_lit_but_is_on_if_held():
    assert state("signalMast", aspect="Clear", lit=False, state="Dark") == "off"
    assert state("signalMast", aspect="Stop", lit=False, state="Dark") == "on"
    assert state("signalMast", aspect="Clear", held=True) == "on"
    assert state("signalMast", aspect="Unknown", held=True) == "on"
    assert state("signalMast", aspect="Unknown") == "unknown"


def test_a_head_is_on_when_red_or_held_and_unknown_when_dark():
    shown = [state("signalHead", appearance=number) for number in (0, 1, 2, 4, 8, 16, 32, 64, 128)]
    assert shown == ["unknown", "on", *["off"] * 7]
    assert state("signalHead", appearance=16, held=True, state=256) == "on"


def test_stop_aspects_add_to_a_heads_red():
    stops = frozenset({"flashing red", "dark"})
    shown = [state("signalHead", stops, appearance=number) for number in (0, 1, 2, 4)]
    assert shown == ["on", "on", "on", "off"]


def test_a_list_is_read_in_either_form_and_one_bad_entry_spoils_no_other():
    entries = [message("sensor"), 7, message("sensor", name="X" * 501), message("light")]
    for listing in (entries, {"type": "list", "data": entries, "id": 3}):
        items, unreadable = wire.decode(json.dumps(listing))
        assert ([item.id for item in items], unreadable) == ([("sensor", "X1")], 2)


@pytest.mark.parametrize(
    "text", ["", "{", "7", "{}", '{"type":"sensor"}', "[" * 10**5, b'"\xff"'], ids=range(7)
)
def test_what_is_no_message_is_refused(text):
    with pytest.raises(ValueError):
        wire.decode(text)


WORDS = st.sampled_from([*KINDS, MEMORY, "list", "hello", "pong", "error", "A", "a", "\0"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.sampled_from([2, 4, 8]) | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=3,
)
FIELDS = "userName state aspect appearance held sensor value heartbeat code message"
DATA = st.fixed_dictionaries({"name": WORDS}, optional=dict.fromkeys(FIELDS.split(), VALUES))
MESSAGES = st.fixed_dictionaries({"type": WORDS, "data": DATA | VALUES}, optional={"id": VALUES})


@given(
    st.lists((MESSAGES | st.lists(MESSAGES, max_size=3)).map(json.dumps) | st.binary(), max_size=4)
)
def test_damaged_input_leaves_only_states_that_an_input_can_have(texts):
    client = JmriClient([*KINDS, MEMORY], Counter(), 0)
    for now in range(3):
        client.to_send(now)
        for text in [*texts, '{"type":"pong"}']:
            client.receive(text, now)
    naming = Naming(client.objects.values(), {"track A"}, {})
    assert all(name.isprintable() for name in naming.unnamed.values())
    for item in client.objects.values():
        kind = KINDS.get(item.type, "track")
        assert input_state(kind, item.state_as(kind, None))
