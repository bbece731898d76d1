"""Keeps two services from running one area on one database.

The locks belong to the operating system or to the database session, so they go with the process,
however it ends.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import sqlalchemy as sa
from filelock import FileLock, Timeout

from db.database import Database, StorageError
from stepping_tables.names import file_name


@contextmanager
def claimed(database: Database, areas: Iterable[str]) -> Iterator[None]:
    with ExitStack() as stack:
        with database.explaining_failures():
            session = None if database.path else stack.enter_context(database.engine.connect())
            if session:
                stack.callback(_unlock_all, session)
            for area in areas:
                if not (_lock_in(session, area) if session else _lock_file(stack, database, area)):
                    raise StorageError(f"area {area} is already being run on {database.name}")
            if session:
                session.commit()
        yield


def _lock_file(stack: ExitStack, database: Database, area: str) -> bool:
    try:
        stack.enter_context(FileLock(f"{database.path}.{file_name(area)}.lock", timeout=0))
    except Timeout:
        return False
    return True


def _lock_in(session: sa.Connection, area: str) -> bool:
    query = sa.text("SELECT pg_try_advisory_lock(hashtext(current_schema()), hashtext(:area))")
    return bool(session.scalar(query, {"area": area}))


def _unlock_all(session: sa.Connection) -> None:
    with suppress(sa.exc.DBAPIError):  # a session that has been lost holds nothing
        session.execute(sa.select(sa.func.pg_advisory_unlock_all()))
