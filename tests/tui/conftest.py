from contextlib import closing

import pytest

from db.database import Database
from db.journal import Journal
from describer import load_area
from describer.history.journal_reader import JournalReader
from describer.history.store import HistoryStore
from describer.offline.recording_journal import journal_recording
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from tui.console import Recording


@pytest.fixture
def service(run_service):
    return run_service("demo")


@pytest.fixture
def recording(tmp_path):
    """Makes a console's recording from an area and a log, as `describer watch` does."""
    with closing(Database(str(tmp_path / "recording.db"))) as database:
        journal = Journal(database)

        def make(folder, log):
            report = RecordingReport("log", print)
            events = read_recording(log, [load_area(folder)], report)
            plans = journal_recording(events, report, journal)
            return Recording(plans, JournalReader(HistoryStore(journal)))

        yield make
