import struct
from collections import deque
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from benchmarks.ports import reserved_port
from drivers.feeds import modbus_transports
from stepping_tables.loading import check_area
from tests.kit.feeds import FeedBench, area_with_feeds

FEED = 'type = "modbus"\nurl = "modbus://127.0.0.1"\n'


@pytest.fixture
def requests(monkeypatch):
    """What is asked of a stand-in for pymodbus's client, whose odd-numbered inputs are on."""
    asked = []

    def reader(table):
        def read(start, *, count, device_id):
            asked.append((table, device_id, start, count))
            bits = [number % 2 == 1 for number in range(start, start + count)]
            return SimpleNamespace(bits=bits, isError=lambda: False)

        return read

    client = SimpleNamespace(
        connect=lambda: True,
        close=lambda: None,
        read_coils=reader("coils"),
        read_discrete_inputs=reader("inputs"),
    )
    monkeypatch.setattr("pymodbus.client.ModbusTcpClient", lambda *_, **__: client)
    return asked


def test_only_the_named_inputs_are_asked_for(bench, requests):
    assert bench(FEED).listen(0.05) == ["refresh KA clear, KB occupied", "restored"]
    assert requests == [("inputs", 1, 0, 2)]


def test_coils_from_a_given_unit_and_place(bench, requests):
    rig = bench(FEED + "unit = 7\nfirst = 5\ncoils = true")
    assert rig.listen(0.05)[0] == "refresh KA occupied, KB clear"
    assert requests == [("coils", 7, 5, 2)]


def test_a_large_module_is_read_in_parts_that_the_protocol_allows(bench, requests):
    bench(FEED + "bytes = 300").listen(0.05)
    assert requests == [("inputs", 1, 0, 2000), ("inputs", 1, 2000, 400)]


@pytest.mark.parametrize(("pause", "is_gap"), [(9, False), (11, True)])
def test_a_reading_after_a_long_pause_is_a_state_and_not_a_change(bench, requests, pause, is_gap):
    rig = bench(FEED)
    wait = rig.time.wait
    rig.time.wait = lambda seconds: wait(pause if len(requests) == 1 else seconds)
    gap = ["lost: it went unread for too long", "refresh KA clear, KB occupied", "restored"]
    assert rig.listen(pause + 0.5)[2:] == (gap if is_gap else [])


@pytest.mark.parametrize(
    "setting",
    ['username = "a"', 'password_env = "A"', 'password_file = "a"', "heartbeat_seconds = 2"],
)
def test_a_login_is_a_warning_because_modbus_has_none(bench, setting, tmp_path):
    bench(FEED + setting)
    [found] = [each for each in check_area(tmp_path / "area")[1] if "Modbus" in each.cause]
    assert (found.severity, found.cause) == (
        "warning",
        f"{setting.split()[0]} does nothing on Modbus",
    )


def test_a_connection_that_is_refused_gives_the_systems_reason(bench):
    with pytest.raises(ConnectionRefusedError):
        bench(f'type = "modbus"\nurl = "modbus://127.0.0.1:{reserved_port()}"').listen(1)


def test_a_port_that_will_not_open_gives_the_systems_reason(bench, tmp_path):
    with pytest.raises(OSError, match="No such file or directory"):
        bench(f"type = 'modbus'\nport = '{tmp_path / 'absent'}'").listen(1)


def with_crc(frame):
    return frame + FramerRTU.compute_CRC(frame).to_bytes(2)


class SerialUnits:
    """A port with units on it, where each character takes its time.

    Inputs below 2,000 are off, and the rest are on.
    """

    def __init__(self, rig, character_seconds):
        self.delays = deque()  # before each of the next replies
        self.delay = 0
        self.spoil = lambda reply: reply
        self.overdue = 0  # the most that the watchdog could have seen
        self.silences = []
        self._rig, self._character_seconds = rig, character_seconds
        self._coming = deque()
        self._free_at = 0

    @property
    def in_waiting(self):
        return bool(self._coming) and self._coming[0][0] <= self._rig.time.now

    def write(self, request):
        unit, function, start, count = struct.unpack(">BBHH", request[:6])
        data = bytes([255 * (start >= 2000)]) * ((count + 7) // 8)
        reply = self.spoil(with_crc(bytes([unit, function, len(data)]) + data))
        now = self._rig.time.now
        self.silences.append((now - self._free_at) / self._character_seconds)
        self._free_at = max(self._free_at, now + 11.5 * self._character_seconds)
        self._free_at += self.delays.popleft() if self.delays else self.delay
        for byte in reply:
            self._free_at += self._character_seconds
            self._coming.append((self._free_at, byte))

    def read(self, _size):
        time = self._rig.time
        self.overdue = max(self.overdue, time.now - self._rig.source.due_back)
        if not self._coming or self._coming[0][0] > time.now + 0.02:
            time.now += 0.02
            return b""
        due, byte = self._coming.popleft()
        time.now = max(due, time.now)
        return bytes([byte])

    def reset_input_buffer(self):
        while self.in_waiting:
            self._coming.popleft()

    def close(self):
        pass


def serial_bench(folder, monkeypatch, *settings, character_seconds=10 / 1200):
    feeds = [f'type = "modbus"\nport = "unused"\n{each}' for each in settings]
    rig = FeedBench(area_with_feeds(folder, *feeds), monkeypatch)
    port = SerialUnits(rig, character_seconds)

    def sleep(seconds):
        rig.time.now += seconds

    monkeypatch.setattr(modbus_transports, "open_port", lambda *_, **__: port)
    monkeypatch.setattr(modbus_transports, "sleep", sleep)
    return rig, port


@pytest.fixture
def rtu(tmp_path, monkeypatch):
    return lambda *settings, **more: serial_bench(tmp_path, monkeypatch, *settings, **more)


UP = ["refresh KA clear, KB clear", "restored"]


@pytest.mark.parametrize(
    ("settings", "character_seconds"),
    [
        ("bytes = 64", 10 / 1200),
        ("bytes = 250\nbaud = 4800", 10 / 4800),
        ('bytes = 250\nbaud = 300\nparity = "even"\nstop_bits = 2', 12 / 300),
    ],
)
def test_a_unit_has_half_a_second_besides_the_time_on_the_line(rtu, settings, character_seconds):
    rig, port = rtu(settings, character_seconds=character_seconds)
    port.delay = 0.48
    assert rig.listen(40) == UP
    assert "unanswered" not in rig.tap.counts


def test_a_dead_unit_is_not_waited_for_longer_than_that(rtu):
    rig, port = rtu("")
    port.spoil = lambda _: b""
    assert rig.listen(2) == ["lost: unit 1 does not answer"]


def test_a_lost_unit_with_the_line_to_itself_is_tried_every_two_seconds(rtu):
    rig, port = rtu("bytes = 250")
    port.spoil = lambda reply: reply * (len(port.silences) >= 3)
    # Three waits of 2.8 s, 2 s more, and the reply.
    assert rig.listen(11) == ["lost: unit 1 does not answer", *UP]


def test_the_line_is_silent_between_a_reply_and_the_next_request(rtu):
    rig, port = rtu("bytes = 300")
    rig.listen(10)
    assert min(port.silences) == pytest.approx(3.5)


def test_a_slow_lines_long_scan_is_neither_a_gap_nor_a_stall(rtu):
    large = 'baud = 300\nname = "large"\nunit = 2\nbase = 1\nbytes = 1250'
    rig, port = rtu("baud = 300", large, character_seconds=10 / 300)
    assert rig.listen(150) == [*UP, "restored"]
    assert [tap.counts["messages"] for tap in rig.source.taps] == [4, 4]
    assert port.overdue == 0


def test_standing_still_in_the_middle_of_a_poll_is_a_gap(rtu):
    rig, port = rtu("")

    def freeze_at_the_third(reply):
        rig.time.now += 20 * (len(port.silences) == 2)
        return reply

    port.spoil = freeze_at_the_third
    assert rig.listen(21) == [*UP, "lost: it went unread for too long", *UP]


@pytest.mark.parametrize("late", [0.6, 3])
def test_a_late_reply_is_not_taken_for_other_inputs(rtu, late):
    rig, port = rtu("bytes = 500")
    port.delays += [0, 0, 0, late]
    assert rig.listen(30) == UP
    assert rig.tap.counts["unanswered"] == 1


@pytest.mark.parametrize(
    ("code", "meaning"),
    [(2, "illegal data address"), (4, "the device has failed"), (99, "not a standard code")],
)
def test_an_exception_is_given_with_its_code_and_meaning(rtu, code, meaning):
    rig, port = rtu("")
    port.spoil = lambda _: with_crc(bytes([1, 0x82, code]))
    [line] = rig.listen(2)
    assert line.startswith(
        f"lost: unit 1 will not give 2 inputs from 0: exception {code} ({meaning}"
    )


@pytest.mark.parametrize("frame", [b"\2\2\1\3", b"\1\1\1\3"], ids=["unit", "function"])
def test_a_reply_to_another_question_is_no_answer(rtu, frame):
    rig, port = rtu("")
    port.spoil = lambda _: with_crc(frame)
    assert rig.listen(3) == ["lost: unit 1 does not answer"]


@given(st.integers(0, 6), st.integers(0, 2), st.binary(max_size=6), st.booleans())
def test_a_damaged_reply_never_raises_and_the_feed_recovers(
    tmp_path_factory, start, length, noise, has_good_crc
):
    def spoil_the_first(reply):
        if port.silences:
            return reply
        damaged = reply[:start] + noise + reply[start + length :]
        return with_crc(damaged[:-2]) if has_good_crc else damaged

    with pytest.MonkeyPatch.context() as monkeypatch:
        rig, port = serial_bench(tmp_path_factory.getbasetemp() / "rtu", monkeypatch, "")
        port.spoil = spoil_the_first
        lines = rig.listen(1.5)
    assert rig.tap.why_down is None
    assert has_good_crc or lines == UP
