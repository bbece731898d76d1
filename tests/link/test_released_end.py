"""A new end against the frames of a released one.

released/conversation.txt is all that passed between two boxes, W and E, that ran the first
release, while W's signaller gave COMMANDS.
"""

from pathlib import Path

import pytest

from describer.link import frame_types as m
from describer.link.frames import FrameDecoder, encode
from describer.messages import commands as c
from describer.messages import inputs as i
from tests.kit.linked import LinkedBox

RECORDED = (Path(__file__).parent / "released" / "conversation.txt").read_text().splitlines()
COMMANDS = (
    c.Transmit("FAR", description="1A01"),
    c.Interpose("1", "2B20"),
    c.Interpose("1", "2B02"),
    c.Attach("1", "0Z00"),
    c.Interpose("2", "9X99"),
    c.Cancel("2"),
    c.Transmit("FAR", description="3C03", to="0999"),
)


def said_by(name, types):
    return [line[2:] for line in RECORDED if line[0] == name and line[3] in types]


def hear(box, *lines):
    """Gives a box these frames. Returns what it says next, less its heartbeats."""
    data = b""
    box.commit(box.end.receive("".join(lines).encode(), box.now, box.state))
    for _ in range(2):
        box.now += 0.1
        said, inputs = box.end.poll(box.now, box.state)
        box.commit(inputs)
        data += said
    return [line for line in data.decode().splitlines() if not line.startswith("[H")]


def text(frame):
    return encode(m.to_frame(frame)).decode()


def check_back(box):
    link = box.state.link("FAR")
    return hear(box, text(m.CheckBackFrame(m.Serial(link.series, link.number))))


@pytest.fixture
def west(tmp_path):
    box = LinkedBox(tmp_path, "W")
    assert hear(box, *said_by("E", "H")) == []
    return box


@pytest.fixture
def east(tmp_path):
    box = LinkedBox(tmp_path, "E")
    assert hear(box, *said_by("W", "H")) == []
    return box


def test_it_sends_a_released_end_the_very_same_frames(west):
    sent = []
    for command, answer in zip(COMMANDS, said_by("E", "AN"), strict=True):
        west.do(command)
        sent += hear(west) + hear(west, answer)
    assert sent == said_by("W", "IX")
    assert (west.state.link("FAR").owed, west.told()) == ([], [])


def test_it_answers_a_released_end_with_the_very_same_frames(east):
    answers = [answer for line in said_by("W", "IX") for answer in hear(east, line)]
    assert answers == said_by("E", "AN")
    assert (east.queue, east.told()) == (["1A01", "2B02+0Z00"], [])


def test_its_heartbeat_only_adds_fields_which_a_released_end_ignores(west):
    [ours] = FrameDecoder().feed(west.end.poll(west.now + 3, west.state)[0])
    [theirs] = FrameDecoder().feed(said_by("W", "H")[-1].encode())
    assert ours.fields == (*theirs.fields, "", "?")


def test_what_a_released_end_would_not_answer_is_never_sent(west):
    west.do(i.ForeignInterpose("1", ""))
    west.send("1A01")
    [frame] = hear(west) + hear(west)
    assert " 1A01]" in frame
    assert "a blank description was refused" in west.told("transmission-fault")[0]


def test_a_released_sender_that_has_lost_count_is_told_of(east):
    hear(east, said_by("W", "I")[0])
    hear(east, text(m.OfferFrame(m.Serial("NEW", 1), 1, "", ("2B02",))))
    assert east.queue == ["1A01", "2B02"]
    assert east.told()[0].endswith("can no longer correct: 1A01")


def test_after_a_check_back_from_the_future_no_correction_becomes_a_second_train(west):
    west.put("1 1A01")
    check_back(west)
    west.put("1 1B01")
    west.send("2B02")
    future = m.Serial(west.state.link("FAR").series, 9)
    [frame] = hear(west, text(m.CheckBackFrame(future)))
    west.put("1 1C01")
    assert (" 2B02]" in frame, check_back(west)) == (True, [])
    assert "withdrawn at FAR: 1B01" in west.told()[0]
    assert "may have had them already: 2B02" in west.told()[0]


def test_a_released_neighbour_with_a_new_id_is_sent_what_is_still_to_come(west):
    west.put("1 1A01")
    check_back(west)
    said = hear(west, text(m.HeartbeatFrame(1, "NEW", True))) + hear(west)
    assert [line[1] + line.partition("]")[0][-4:] for line in said] == ["I1A01"]
    assert "now reaches NEW, and not E" in west.told("left-behind")[0]
