"""Runs a feed's source in the test's own thread, on simulated time and with no connection."""

import json
import sys
from collections import deque
from datetime import timedelta

from describer import load_area
from describer.messages.inputs import FeedLost, FeedRestored, Scan
from drivers.brokers.session import Delivery
from drivers.feeds import network_rail
from drivers.feeds.registry import sources_for
from tests.kit.areas import START, write_area

STEPS = "0101,0103,KA,,,\n0103,0105,KB,,,\n"
BITS = "address,bit,kind,name\n0,0,track,KA\n0,1,track,KB\n"


def area_with_feeds(folder, *feeds, bits=BITS, area_id="NT", toml="", steps=STEPS):
    """Loads a small area. Each of `feeds` is the TOML of one [[feeds]] entry."""
    toml += '\ninputs.map = "inputs.csv"\n' + "".join(f"[[feeds]]\n{feed}\n" for feed in feeds)
    return load_area(write_area(folder, steps, toml=toml, area_id=area_id, inputs_csv=bits))


class RecordingSink:
    """Keeps all that a source passes on."""

    def __init__(self):
        self.heard = []
        self.frames = []
        self.schedules = []
        self.descriptions = {}

    @property
    def lines(self):
        return [_in_brief(heard.given) for heard in self.heard]

    def hear(self, heard, frames=()):
        self.heard += heard
        self.frames += frames

    def has_heard(self, area, digest):
        return any((frame.area, frame.digest) == (area, digest) for frame in self.frames)

    def last_frame(self, area, feed):
        return self.frames[-1] if self.frames else None

    def hear_raw(self, frame):
        pass

    def hear_timetable(self, message):
        self.schedules.append(json.loads(message))

    def berths(self, area):
        return self.descriptions


def _in_brief(given):
    match given:
        case Scan():
            states = ", ".join(f"{each.name} {each.state}" for each in given.indications)
            return f"refresh {states}" if given.refresh else states
        case FeedLost():
            return f"lost: {given.reason}"
        case FeedRestored():
            return "restored"
    return type(given).__name__


class SimulatedTime:
    """Stands in for `monotonic` and for a source's `stopping` event. Waiting takes no time."""

    def __init__(self):
        self.now = 1.0
        self.stop_at = 0.0
        self.waits = []

    def is_set(self):
        return self.now >= self.stop_at

    def wait(self, seconds):
        self.waits.append(seconds)
        self.now += seconds
        return self.is_set()


class ScriptedSession:
    """A broker's session that delivers what is in `script`. A number there is a silence."""

    def __init__(self, time):
        self._time = time
        self.script = deque()
        self.subscribed = []
        self.sent = []
        self.acknowledged = []

    def add(self, topic, body, *, retained=False):
        body = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.script.append(Delivery(topic, body, retained, lambda: self.acknowledged.append(body)))

    def pause(self, seconds):
        self.script.append(seconds)

    def receive(self, seconds):
        if not self.script:
            self._time.now += seconds
        elif isinstance(following := self.script.popleft(), Delivery):
            return following
        else:
            self._time.now += following
        return None

    def subscribe(self, topic, *, confirmed=True):
        self.subscribed.append(topic)

    def publish(self, topic, body, *, retain=False):
        self.sent.append((topic, body, retain))

    send_unconfirmed = publish

    def close(self):
        pass


class FeedBench:
    """One source, with stand-ins for its sink, its clock and its broker."""

    def __init__(self, area, monkeypatch):
        self.sink = RecordingSink()
        self.time = SimulatedTime()
        self.session = ScriptedSession(self.time)
        stand_ins = {"monotonic": lambda: self.time.now, "connect": lambda *_: self.session}
        for name, module in list(sys.modules.items()):
            if name.startswith("drivers.feeds."):
                for attribute in stand_ins.keys() & vars(module).keys():
                    monkeypatch.setattr(module, attribute, stand_ins[attribute])
        monkeypatch.setattr(network_rail, "wall_time", self.wall_time)
        self._area = area
        self.restart()

    def wall_time(self):
        return START + timedelta(seconds=self.time.now)

    def restart(self):
        """Makes a new source, which knows only what the sink has kept."""
        self.sink.heard.clear()
        [self.source] = sources_for([self._area], self.sink)
        self.source.stopping = self.time
        self.tap = self.source.taps[0]

    def listen(self, seconds):
        """Connects, listens for a simulated time, and returns all that has been heard, in brief."""
        self.time.stop_at = self.time.now + seconds
        self.source.listen()
        return self.sink.lines
