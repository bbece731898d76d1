"""A home-built input multiplexer, which sends its bytes in our own link protocol."""

from contextlib import closing
from time import monotonic
from typing import Final

from describer.link.frame_types import CheckBackFrame, Serial, StateFrame
from describer.link.station import STARTING, Station
from drivers.feeds.contacts import Contacts, ContactSource
from drivers.serial_port import open_port
from stepping_tables.settings.feeds.contacts import MultiplexerFeed

# What this end calls itself in its heartbeats.
_STATION_NAME: Final = "DESCRIBER"


class MultiplexerSource(ContactSource[MultiplexerFeed]):
    """Listens to one multiplexer, and checks back each frame that it sends."""

    def listen(self) -> None:
        station = Station(_STATION_NAME, self.feed.line, monotonic())
        self._modules = [Contacts(tap) for tap in self.taps]
        self._last_taken: Serial | None = None
        with closing(open_port(self.feed.line, timeout=0.02)) as port:
            while self.keep_running():
                port.write(station.poll(monotonic(), None))
                for frame in station.receive(port.read(max(port.in_waiting, 1)), monotonic()):
                    if isinstance(frame, StateFrame):
                        station.send(CheckBackFrame(self._take(frame)), monotonic())
                fault = station.why_down(monotonic())
                if fault not in (None, STARTING):
                    raise OSError(fault)
                for module in self._modules:
                    module.take(0, b"", monotonic(), self.sink)  # some may now have settled
                    module.tap.counts["malformed"] = station.counts["damaged"]
                    if module.is_complete:
                        module.tap.restore(self.sink)

    def _take(self, frame: StateFrame) -> Serial:
        """Takes a frame unless it is a repeat, and returns the serial number to check back."""
        last = self._last_taken
        has_restarted = last is not None and frame.serial.series != last.series
        if last is not None and not has_restarted and frame.serial.number <= last.number:
            return last
        for module in self._modules:
            if has_restarted:
                module.tap.lose("the multiplexer has restarted", self.sink)
                module.forget()
            module.tap.counts["messages"] += 1
            module.take(frame.address, frame.data, monotonic(), self.sink)
        self._last_taken = frame.serial
        return frame.serial
