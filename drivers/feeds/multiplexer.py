"""A home-built input multiplexer, which sends its bytes in our own link protocol."""

from contextlib import closing
from time import monotonic

from describer.link import frame_types as m
from describer.link.station import STARTING, Station
from drivers.feeds.contacts import Contacts
from drivers.feeds.sources import Source
from drivers.serial_port import open_port

_NAME = "DESCRIBER"


class Multiplexer(Source):
    def listen(self) -> None:
        assert self.feed.line is not None
        station = Station(_NAME, self.feed.line, monotonic())
        modules = [Contacts(tap) for tap in self.taps]
        last: m.Serial | None = None
        with closing(open_port(self.feed.line, timeout=0.02)) as port:
            while self.goes_on():
                port.write(station.poll(monotonic(), None))
                for meaning in station.receive(port.read(max(port.in_waiting, 1)), monotonic()):
                    if not isinstance(meaning, m.StateFrame):
                        continue
                    if not last or meaning.serial.series != last.series or meaning.serial > last:
                        for module in modules:
                            if last and meaning.serial.series != last.series:
                                module.tap.lose("the multiplexer has restarted", self.sink)
                                module.forget()
                            module.tap.counts["messages"] += 1
                            module.take(meaning.address, meaning.data, monotonic(), self.sink)
                        last = meaning.serial
                    station.send(m.CheckBackFrame(last), monotonic())
                if (trouble := station.trouble(monotonic())) not in (None, STARTING):
                    raise OSError(trouble)
                for module in modules:
                    module.take(0, b"", monotonic(), self.sink)  # some may now have settled
                    module.tap.counts["malformed"] = station.counts["damaged"]
                    if module.is_complete:
                        module.tap.restore(self.sink)
