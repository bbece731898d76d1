import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.feeds.cmri_frames import CmriDecoder, encode

FEED = 'type = "cmri"\nport = "unused"\nnode = 2\n'
INITIALISE = b"\xff\xff\x02CIM\x00\x00\x00\x03"
POLL = b"\xff\xff\x02CP\x03"


class ScriptedNode:
    """A port whose node gives the next of `replies` to each poll. None is no answer."""

    in_waiting = 0

    def __init__(self, time, replies):
        self._time = time
        self._replies = list(replies)
        self._unread = b""
        self.written = []
        self.polled_at = []

    def write(self, data):
        self.written.append(data)
        if data == POLL:
            self.polled_at.append(self._time.now)
            if (reply := self._replies.pop(0)) is not None:
                self._unread = encode(2, "R", reply)
            if not self._replies:
                self._time.stop_at = 0

    def read(self, _size):
        self._time.now += 0.01
        data, self._unread = self._unread, b""
        return data

    def reset_input_buffer(self):
        self._unread = b""

    def close(self):
        pass


@pytest.fixture
def poll(bench, monkeypatch):
    def run(*replies, settings=""):
        rig = bench(FEED + settings)
        node = ScriptedNode(rig.time, replies)
        monkeypatch.setattr("drivers.feeds.cmri.open_port", lambda *_, **__: node)
        rig.listen(60)
        return rig, node

    return run


@given(st.integers(0, 127), st.binary(max_size=40))
def test_a_frame_survives_noise_before_it_and_any_data(node, data):
    decoder = CmriDecoder()
    wire = b"\x03\xff\x02" + encode(node, "R", data)
    assert [frame for byte in wire for frame in decoder.feed(bytes([byte]))] == [(node, "R", data)]


def test_a_node_is_initialised_at_first_and_whenever_it_has_not_answered(poll):
    _, node = poll(b"\0", b"\0", None, b"\0")
    assert node.written == [INITIALISE, POLL, POLL, POLL, INITIALISE, POLL]


def test_an_empty_initialise_sends_none(poll):
    _, node = poll(b"\0", settings="initialise = []")
    assert node.written == [POLL]


@pytest.mark.parametrize(("settings", "seconds"), [("", 0.1), ("scan_seconds = 3", 3)])
def test_a_node_is_polled_each_scan(poll, settings, seconds):
    _, node = poll(b"\0", b"\0", settings=settings)
    first, second = node.polled_at
    assert second - first == pytest.approx(seconds)


def test_a_node_is_lost_after_three_scans_with_no_answer_and_then_learnt_again(poll):
    rig, _ = poll(b"\0", None, None, b"\1", None, None, None, b"\2")
    assert rig.sink.lines == [
        "refresh KA clear, KB clear",
        "restored",
        "KA occupied",
        "lost: node 2 does not answer",
        "refresh KA clear, KB occupied",
        "restored",
    ]


def test_a_reply_of_the_wrong_length_is_not_believed(poll):
    rig, _ = poll(b"\0\0\0", b"\1\0", b"", b"\2\0\0")
    assert rig.sink.lines[2:] == ["KB occupied"]
    assert rig.tap.counts["malformed"] == 2
