"""Histories to ask about: a simulated evening, or a small line that a test works by hand."""

import shutil
from contextlib import closing

import pytest

from db.database import Database
from db.journal import Journal
from describer.history.store import HistoryStore
from drivers.simulator.faults import Faults
from tests.kit.journals import JournalledLine, march
from tests.kit.simulated import store_simulation


@pytest.fixture(scope="session")
def evening(tmp_path_factory):
    """The database and the railway of the demo, run from 21:00 on 2 March to 01:00 on the 3rd."""
    folder = tmp_path_factory.mktemp("evening")
    path, faults = folder / "d.db", Faults(bobbing=0.05, late_train=0.3)
    return path, store_simulation(folder, str(path), march(2, 21), 4, faults)


@pytest.fixture
def past(evening, tmp_path):
    """A copy of that evening's history."""
    path, _ = evening
    with (
        closing(Database(str(shutil.copy(path, tmp_path)))) as database,
        closing(HistoryStore(Journal(database))) as opened,
    ):
        yield opened


@pytest.fixture
def store(tmp_path):
    """A history that is empty until `line` is worked."""
    with (
        closing(Database(str(tmp_path / "line.db"))) as database,
        closing(HistoryStore(Journal(database))) as opened,
    ):
        yield opened


@pytest.fixture
def line(store, tmp_path):
    return JournalledLine(store.live.journal, tmp_path)
