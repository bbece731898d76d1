import json

from hypothesis import given
from hypothesis import strategies as st

from drivers.feeds.frame_digests import FrameDigests
from tests.kit.td import sf

ON, OFF, LATER = (
    json.dumps([message]).encode()
    for message in (sf(0, "00", "01"), sf(0, "00", "00"), sf(1, "00", "00"))
)


def digests(*bodies):
    names = FrameDigests()
    return [names.of(body, f"TD 0 {offset}") for offset, body in enumerate(bodies)]


def test_twins_within_a_second_differ_and_each_is_known_after_a_restart():
    first, _, twin = digests(ON, OFF, ON)
    assert first != twin == FrameDigests().of(ON, "TD 0 2")


def test_a_message_that_is_sent_again_after_its_second_is_a_repeat():
    first, _, again = digests(ON, LATER, ON)
    assert first == again


def test_a_frame_of_several_messages_is_known_by_its_content():
    first, again = digests(ON + OFF, ON + OFF)
    assert first == again == FrameDigests().of(ON + OFF)


@given(st.integers(0, len(ON)), st.integers(0, 9), st.binary(max_size=6))
def test_a_damaged_frame_has_a_digest_that_a_restart_does_not_change(at, length, rubbish):
    body = ON[:at] + rubbish + ON[at + length :]
    assert digests(body) == digests(body) != digests(LATER + LATER)
