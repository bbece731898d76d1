"""Runs the `jmri` feed against the stand-in's layout, with no socket and on simulated time."""

from collections import deque
from contextlib import contextmanager

from describer.messages.inputs import AlarmEnds, AlarmStarts
from drivers.feeds import jmri
from drivers.feeds.registry import sources_for
from tests.kit.feeds import RecordingSink, SimulatedTime
from tests.kit.jmri import Layout


class JmriBench:
    """One source for some areas. `jmri` is the layout, which a test may change at any time."""

    def __init__(self, areas, monkeypatch):
        self.jmri = Layout()
        self.sink = RecordingSink()
        self.time = SimulatedTime()
        self.inbox = deque()  # what JMRI has sent, and the source has yet to read
        self.is_cut = False
        monkeypatch.setattr(jmri, "monotonic", lambda: self.time.now)
        monkeypatch.setattr(jmri, "open_socket", self._open)
        [self.source] = sources_for(areas, self.sink)
        self.source.stopping = self.time
        self.tap = self.source.taps[0]

    def listen(self, *script):
        """Connects, and gives all that is heard, in brief, but for alarms.

        Each of `script` is a function to call, or seconds to wait. A second passes before it, and
        after each function.
        """
        self._script = deque(script)
        self._next_at = self.time.now + 1
        self.time.stop_at = float("inf")
        self.sink.heard.clear()
        self.source.listen()
        return self.lines

    @property
    def lines(self):
        return [line for line in self.sink.lines if not line.startswith("Alarm")]

    @property
    def warnings(self):
        """The messages of the alarms that the source has raised, and has not ended."""
        standing = {}
        for heard in self.sink.heard:
            if isinstance(heard.given, AlarmStarts):
                standing[heard.area.id, heard.given.subject] = heard.given.message
            elif isinstance(heard.given, AlarmEnds):
                standing.pop((heard.area.id, heard.given.subject), None)
        return list(standing.values())

    @contextmanager
    def _open(self, url):
        self.inbox.clear()
        self.jmri.join(self.inbox.append)
        try:
            yield self
        finally:
            self.jmri.leave(self.inbox.append)

    def send(self, text):
        if not self.is_cut:
            self.jmri.answer(self.inbox.append, text)

    def recv(self, seconds):
        if self.inbox:
            return self.inbox.popleft()
        self.time.now += seconds
        if self.time.now >= self._next_at:
            if not self._script:
                self.time.stop_at = self.time.now
            elif callable(step := self._script.popleft()):
                step()
                self._next_at = self.time.now + 1
            else:
                self._next_at = self.time.now + step
        raise TimeoutError
