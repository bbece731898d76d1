from describer.link.frame_types import CheckBackFrame, Serial, StateFrame
from describer.link.station import Station
from stepping_tables.settings.serial_lines import SerialLine


class ScriptedMultiplexer:
    """A port whose far end sends one of `frames` each second, once the link is working."""

    in_waiting = 0

    def __init__(self, time, frames):
        self._time = time
        self._frames = list(frames)
        self._station = Station("MUX", SerialLine("unused"), time.now)
        self.checked_back = []

    def write(self, data):
        frames = self._station.receive(data, self._time.now)
        self.checked_back += [str(f.serial) for f in frames if isinstance(f, CheckBackFrame)]

    def read(self, _size):
        self._time.now += 1
        if self._frames and not self._station.why_down(self._time.now):
            self._station.send(self._frames.pop(0), self._time.now)
        return self._station.poll(self._time.now, None)

    def close(self):
        pass


def test_a_repeat_is_only_checked_back_and_a_restart_is_a_gap(bench, monkeypatch):
    rig = bench('type = "serial"\nport = "unused"')
    sent = [("A", 1, 0), ("A", 2, 1), ("A", 2, 1), ("A", 1, 0), ("B", 1, 2)]
    frames = [StateFrame(Serial(series, n), 0, bytes([value])) for series, n, value in sent]
    port = ScriptedMultiplexer(rig.time, frames)
    monkeypatch.setattr("drivers.feeds.multiplexer.open_port", lambda *_, **__: port)
    assert rig.listen(20) == [
        "refresh KA clear, KB clear",
        "restored",
        "KA occupied",
        "lost: the multiplexer has restarted",
        "refresh KA clear, KB occupied",
        "restored",
    ]
    assert port.checked_back == ["A.1", "A.2", "A.2", "A.2", "B.1"]
