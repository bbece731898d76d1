"""Set-up that the service's tests share."""

import sqlite3
from contextlib import asynccontextmanager, closing, contextmanager
from datetime import timedelta

import pytest

from benchmarks.cluster import postgresql_programs
from db.database import Database
from db.journal import Journal
from describer import load_area
from describer.messages.inputs import Tick
from describer.service import leadership
from describer.service.service import Service
from tests.kit.areas import START, write_area
from tests.kit.processes import absent
from tests.kit.services import (
    STEPS,
    contacts_toml,
)


@pytest.fixture
def write_lock(tmp_path, monkeypatch):
    """Gives a context in which the service's SQLite database is locked by another writer.

    A service in this process gives up waiting for it much sooner than it otherwise would.
    """
    monkeypatch.setattr("db.database.BUSY_SECONDS", 0.5)

    @contextmanager
    def locked():
        rival = sqlite3.connect(tmp_path / "describer.db", isolation_level=None, timeout=30)
        with closing(rival):
            rival.execute("BEGIN IMMEDIATE")
            yield

    return locked


@pytest.fixture
def own_postgresql():
    """For a test that starts a PostgreSQL server, so as to crash it."""
    if not postgresql_programs():
        absent("PostgreSQL's initdb is not installed")


@pytest.fixture
def fed_area(tmp_path):
    """Writes a line of three steps whose tracks, and an alarm, come from the given feed."""
    steps = "0101,0103,KA\n0103,0105,KB\n0105,0107,KC\n"
    bits = "address,bit,kind,name,invert\n"
    bits += "0,0,track,KA\n0,1,track,KB\n0,2,track,KC,yes\n0,4,alarm,PSU\n"

    def write(feed, name="area"):
        return write_area(tmp_path / name, steps, toml=contacts_toml(feed), inputs_csv=bits)

    return write


@pytest.fixture
def bare_service(tmp_path):
    """Gives a context with NT on load in a `Service` alone: no port, feeds, outputs or jobs.

    Its clock stands at `service.now`. Entering it again is a restart, `after` so many seconds.
    """

    @asynccontextmanager
    async def running(steps=STEPS, after=0, **files):
        area = load_area(write_area(tmp_path / "nt", steps, **files))
        with closing(Database(str(tmp_path / "describer.db"))) as database:
            alone = leadership.Leadership(database, [("NT",)])
            service = Service([area], Journal(database), lambda: service.now, alone)
            service.now = START + timedelta(seconds=after)
            async with service.running():
                await service.take_load([area])
                await service.submit("NT", Tick(), "test")
                yield service

    return running
