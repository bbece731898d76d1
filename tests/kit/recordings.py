"""Writes plain logs, and replays recordings of any kind."""

from datetime import timedelta

from describer import load_area
from describer.messages.records import Bookkeeping, Indicated
from describer.offline.replay import Replay
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from tests.kit.areas import START, brief


def write_log(path, *rows):
    """Writes a plain log. Each row is the seconds since the start, and its other cells."""
    lines = [f"{(START + timedelta(seconds=at)).isoformat()},{cells}\n" for at, cells in rows]
    path.write_text("time,event,name,value\n" + "".join(lines))
    return path


class LogPlayer:
    """Reads or replays some text as a recording, and keeps what came of the latest."""

    def __init__(self, log, folder):
        self._log = log
        self._folder = folder

    def events(self, content, *folders):
        """Returns the events for these areas, or else for the usual one."""
        self._log.write_bytes(content if isinstance(content, bytes) else content.encode())
        self.findings = []
        self.report = RecordingReport("log", self.findings.append)
        areas = [load_area(folder) for folder in folders or [self._folder]]
        return list(read_recording(self._log, areas, self.report))

    def __call__(self, content, *folders):
        """Replays the recording, and returns what happened in brief."""
        events = self.events(content, *folders)
        records = [record for batch in Replay(self.report).run(events) for record in batch]
        self.records = [r for r in records if not isinstance(r, Indicated | Bookkeeping)]
        return [brief(record) for record in self.records]
