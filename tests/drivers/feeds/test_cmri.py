from collections import defaultdict, deque
from itertools import pairwise
from math import inf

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


def bare(node, data):
    """A reply as many Arduino nodes send it, with STX unescaped."""
    escaped = b"".join(b"\x10" * (byte in (3, 16)) + bytes([byte]) for byte in data)
    return b"\xff\xff\x02" + bytes([65 + node]) + b"R" + escaped + b"\x03"


def decoded(decoder, wire):
    return [frame for byte in wire for frame in decoder.feed(bytes([byte]))]


# Data that is made of the bytes that mean something, and of whole headers.
AWKWARD = st.lists(
    st.sampled_from([b"\xff", b"\2", b"\3", b"\x10", b"\0", b"\xff\xff\2", b"\xff\xff\2CR"]),
    max_size=8,
).map(b"".join)


@pytest.mark.parametrize("write", [bare, lambda node, data: encode(node, "R", data)])
def test_every_byte_is_decoded_whether_or_not_stx_is_escaped(write):
    for byte in range(256):
        data = bytes([byte, 255, 255, byte, byte])
        assert decoded(CmriDecoder(), write(0, data)) == [(0, "R", data)]


@given(AWKWARD, st.booleans())
def test_the_awaited_reply_may_hold_what_looks_like_a_header(data, knows_length):
    decoder = CmriDecoder(2, len(data) if knows_length else None)
    assert decoded(decoder, bare(2, data)) == [(2, "R", data)]


@given(AWKWARD, AWKWARD, st.integers(0, 3), st.data())
def test_the_awaited_reply_is_found_after_a_frame_that_was_cut_off(lost, data, node, draws):
    earlier = bare(node, lost)
    cut_off = earlier[: draws.draw(st.integers(0, len(earlier) - 1))]
    assert decoded(CmriDecoder(2, len(data)), cut_off + bare(2, data)) == [(2, "R", data)]


def test_with_no_reply_awaited_a_header_starts_a_new_frame():
    wire = bare(1, b"\7\x10")[:-2] + bare(4, b"\2\5")
    assert decoded(CmriDecoder(), wire) == [(4, "R", b"\2\5")]


@given(st.lists(st.binary(max_size=30) | AWKWARD, max_size=8))
def test_noise_never_raises_and_the_next_frame_is_found(pieces):
    decoder = CmriDecoder(2, 1)
    for piece in pieces:
        decoder.feed(piece)
    assert decoder.feed(bare(2, b"\2")) == [(2, "R", b"\2")]


def test_a_node_is_initialised_at_first_and_after_two_silences_but_not_one(poll):
    _, node = poll(b"\0", None, b"\0", None, None, b"\0", b"\0")
    assert node.written == [INITIALISE, *[POLL] * 5, INITIALISE, POLL, POLL]


def test_a_damaged_reply_is_no_reason_to_initialise(poll):
    _, node = poll(b"\0", b"\0\0", b"\0\0", b"\0")
    assert node.written.count(INITIALISE) == 1


def test_one_missed_poll_costs_only_its_own_timeout(poll):
    _, node = poll(b"\0", None, b"\0")
    assert node.polled_at[2] - node.polled_at[1] < 0.3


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


def test_two_replies_of_one_wrong_length_are_not_believed_either(poll):
    rig, _ = poll(b"\0\0\0", b"\1\0", b"\1\0", b"\0\0\0")
    assert rig.sink.lines[2:] == []


def test_a_new_length_that_lasts_is_learnt_after_a_gap(poll):
    rig, _ = poll(b"\0\0\0", *[b"\1\0"] * 4)
    assert rig.sink.lines[2:] == [
        "lost: node 2 sent 2 bytes, and not its usual 3",
        "refresh KA occupied, KB clear",
        "restored",
    ]


def test_a_node_with_too_few_inputs_is_told_how_many_are_needed(poll):
    rig, _ = poll(*[b"\0"] * 3, settings="bytes = 4")
    assert rig.sink.lines == ["lost: node 2 sent 1 bytes, but 4 are needed"]


class Bus:
    """A port with nodes on it, where each character takes its time.

    A node is deaf until half a second after an I frame has reached it.
    """

    in_waiting = 0

    def __init__(self, time, inputs, baud):
        self.inputs = inputs  # for each node that has power
        self.ready_at = {}
        self.polled_at = defaultdict(list)
        self._time, self._character_seconds = time, 10 / baud
        self._free_at = 0
        self._coming = deque()

    def write(self, frame):
        node = frame[3] - 65
        self._free_at = max(self._free_at, self._time.now) + len(frame) * self._character_seconds
        if frame[4:5] == b"I":
            self.ready_at[node] = self._free_at + 0.5
            return
        self.polled_at[node].append(self._time.now)
        if node in self.inputs and self._free_at >= self.ready_at.get(node, inf):
            for byte in bare(node, self.inputs[node]):
                self._free_at += self._character_seconds
                self._coming.append((self._free_at, byte))

    def read(self, _size):
        if not self._coming or self._coming[0][0] > self._time.now + 0.02:
            self._time.now += 0.02
            return b""
        due, byte = self._coming.popleft()
        self._time.now = max(due, self._time.now)
        return bytes([byte])

    def close(self):
        pass


@pytest.fixture
def bus(bench, monkeypatch):
    """A line with feeds for so many nodes, of which those in `inputs` are there."""

    def make(nodes, inputs, baud=19_200):
        line = f'type = "cmri"\nport = "unused"\nbaud = {baud}\n'
        rig = bench(*(f'{line}name = "n{n}"\nnode = {n}\nbase = {n}' for n in range(nodes)))
        port = Bus(rig.time, inputs, baud)
        monkeypatch.setattr("drivers.feeds.cmri.open_port", lambda *_, **__: port)
        return rig, port

    return make


def intervals(times):
    return [later - earlier for earlier, later in pairwise(times)]


@pytest.mark.parametrize("baud", [300, 19_200])
def test_no_node_is_polled_until_half_a_second_after_its_i_frame_has_gone(bus, baud):
    rig, _ = bus(6, dict.fromkeys(range(6), b"\2"), baud)
    assert rig.listen(10).count("restored") == 6
    assert [tap.counts["unanswered"] for tap in rig.source.taps] == [0] * 6


def test_nodes_wait_out_their_i_frames_together(bus):
    rig, _ = bus(6, dict.fromkeys(range(6), b"\0"))
    assert rig.listen(0.6).count("restored") == 6


def test_a_node_that_restarts_is_not_lost_and_does_not_hold_up_the_others(bus):
    rig, port = bus(2, {0: b"\0", 1: b"\0"})
    wait = rig.time.wait

    def restart_once(seconds):
        if len(port.polled_at[1]) == 5 and port.inputs[0] == b"\0":
            port.inputs[0] = b"\1"
            del port.ready_at[0]
        return wait(seconds)

    rig.time.wait = restart_once
    assert rig.listen(5)[3:] == ["KA occupied"]
    assert rig.tap.counts["unanswered"] == 2
    assert max(intervals(port.polled_at[1])) < 0.4


def test_dead_nodes_take_at_most_a_quarter_of_the_line_and_each_is_still_tried(bus):
    rig, port = bus(9, {0: b"\0"})
    rig.listen(75)
    late = {node: [at for at in times if at > 15] for node, times in port.polled_at.items()}
    assert max(intervals(late[0])) < 0.4
    assert len(late[0]) > 0.75 * 600
    assert all(len(times) >= 4 for times in late.values())


def test_a_long_reply_on_a_slow_line_is_waited_for_though_little_of_it_is_named(bus):
    rig, _ = bus(1, {0: b"\x10" * 200}, baud=300)
    assert rig.listen(60) == ["refresh KA clear, KB clear", "restored"]
