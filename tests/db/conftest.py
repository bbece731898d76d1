"""Databases of both kinds, empty or with a journal in them."""

from contextlib import closing
from datetime import timedelta

import pytest

from db.database import Database
from db.journal import Journal, JournalEntry, MemorySnapshot
from describer import Engine, load_area
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from stepping_tables.loading import area_folder
from tests.kit.areas import START
from tests.kit.journals import JournalledLine, march


@pytest.fixture
def database(either_database):
    with closing(Database(either_database)) as opened:
        yield opened


@pytest.fixture(scope="session")
def simulated():
    """The entries of ten simulated minutes, and the engine's memory after each, by its number."""
    engine = Engine(load_area("demo"))
    railway = Railway(load_layout(area_folder("demo")), START, 1, Faults(0.2, undescribed=0.3))
    entries, memories = [], {}
    for time, heard in railway.run_until(START + timedelta(minutes=10)):
        for given in heard:
            if records := engine.apply(time, given):
                entries.append(JournalEntry("NT", len(entries) + 1, time, "test", given, records))
                memories[len(entries)] = engine.memory.duplicate()
    return entries, memories


@pytest.fixture
def worked(database, simulated):
    """A journal of those entries, with snapshots at 20 and 40; the entries; and the memories."""
    entries, memories = simulated
    journal = Journal(database)
    journal.append(entries, [MemorySnapshot.of("NT", seq, memories[seq]) for seq in (20, 40)])
    return journal, entries, memories


@pytest.fixture
def sqlite(tmp_path):
    with closing(Database(str(tmp_path / "d.db"))) as opened:
        yield opened


@pytest.fixture
def three_days(sqlite, tmp_path):
    """A line with a train in the first and the last second of 1, 2 and 3 March."""
    line = JournalledLine(Journal(sqlite), tmp_path)
    for day in (1, 2, 3):
        line.run(march(day), f"1A0{day}")
        line.run(march(day, 23, 59, 59), f"2B0{day}")
    return line
