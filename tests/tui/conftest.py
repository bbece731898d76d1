from contextlib import closing

import pytest

from db.database import Database
from db.journal import Journal
from describer import load_area
from describer.history.journal_reader import JournalReader
from describer.history.store import HistoryStore
from describer.messages.stream import AreaPlan
from describer.offline.recording_journal import journal_recording
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from tests.kit.processes import TOKEN
from tests.kit.service_thread import ServiceThread
from tui.console import Recording


@pytest.fixture
def serve_areas(tmp_path, monkeypatch, caplog):
    """Starts a service in this process. The test fails if that logs an exception."""
    monkeypatch.setenv("DESCRIBER_TOKEN", TOKEN)
    started = []

    def start(*folders):
        started.append(ServiceThread(folders, tmp_path / "describer.db"))
        return started[-1]

    yield start
    for service in started:
        service.kill()
    assert [record for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture
def service(serve_areas):
    return serve_areas("demo")


@pytest.fixture
def recording(tmp_path):
    """Makes a console's recording from an area and a log, as `describer watch` does."""
    with closing(Database(str(tmp_path / "recording.db"))) as database:
        journal = Journal(database)

        def make(folder, log):
            report = RecordingReport("log", print)
            events = read_recording(log, [load_area(folder)], report)
            plans = [AreaPlan.of(area) for area in journal_recording(events, report, journal)]
            return Recording(plans, JournalReader(HistoryStore(journal)))

        yield make
