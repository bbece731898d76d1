"""Decoding SimSig's frames."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simsig.messages import read_frame
from tests.kit.simsig import TEN, berth, clock, objects, tracks

SOUND = [
    tracks(KA=True, KB=False),
    clock(),
    berth("CA", from_="0101", to="0103", descr="1A23"),
    berth("CB", from_="0101", descr=""),
    berth("CC", to="0101", descr="1A23"),
    objects({"obj_id": "P7A", "obj_type": "point", "dn": "True", "dr": "False"}),
    objects({"obj_id": "S7", "obj_type": "signal", "aspect": "6"}),
]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


def only(body):
    [message], malformed = read_frame(body.encode())
    assert malformed == 0
    return message


@pytest.mark.parametrize(
    ("fields", "state"),
    [
        ({"obj_type": "track", "clear": True}, "clear"),
        ({"obj_type": "route", "is_set": "True"}, "set"),
        ({"obj_type": "signal", "aspect": "0"}, "on"),
        ({"obj_type": "signal", "aspect": "1"}, "off"),
        ({"obj_type": "point", "dn": "True", "dr": "False"}, "normal"),
        ({"obj_type": "point", "dn": "False", "dr": "True"}, "reverse"),
        ({"obj_type": "point", "dn": "False", "dr": "False"}, "undetected"),
    ],
)
def test_objects(fields, state):
    seconds, indication = only(objects({"obj_id": "X31", **fields}))
    assert (seconds, indication.name, indication.state) == (TEN, "X31", state)


@pytest.mark.parametrize(
    ("written", "paused"),
    [(True, True), ("True", True), (False, False), ("False", False), (None, None)],
)
def test_paused_may_be_a_flag_or_text_or_absent(written, paused):
    assert only(clock(str(TEN), "62", written)) == (TEN, 62, paused)


@pytest.mark.parametrize(
    "body",
    [
        clock(at=-1),
        clock(at=1e12),
        clock(interval=-5),
        clock(interval="nan"),
        clock(paused="perhaps"),
        tracks(at="soon", KA=True),
        berth("CC", to="0101", descr=None),
        berth("CC", to="0101", descr="1A\x1b3"),
        berth("CA", to="0101", descr="1A23"),
        "[" * 100_000,
        "7",
    ],
    ids=lambda body: body[:70],
)
def test_nonsense_is_counted_and_not_passed_on(body):
    assert read_frame(body.encode()) == ([], 1)


def test_one_bad_object_does_not_spoil_a_snapshot():
    messages, malformed = read_frame(tracks(KA=True, KB="perhaps", KC=False).encode())
    assert ([each.indication.name for each in messages], malformed) == (["TKA", "TKC"], 1)


def test_other_types_of_message_are_passed_over():
    assert read_frame(b'{"snapshot":{},"train_delay":{"delay":60}}') == ([], 0)


@given(st.sampled_from(SOUND), st.integers(0, 200), st.integers(0, 5), st.binary(max_size=5))
def test_damaged_bytes_never_raise(body, start, length, noise):
    data = body.encode()
    messages, malformed = read_frame(data[:start] + noise + data[start + length :])
    assert len(messages) + malformed <= 2


@given(st.sampled_from(SOUND[1:]), st.data())
def test_a_field_of_any_type_gives_one_message_or_one_fault(body, data):
    document = json.loads(body)
    [fields] = document.values()
    fields[data.draw(st.sampled_from(sorted(fields)))] = data.draw(JSON)
    messages, malformed = read_frame(json.dumps(document).encode())
    assert len(messages) + malformed == 1
