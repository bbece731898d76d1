"""Keeps two services from running one area on one SQLite file.

The locks belong to the operating system, so they go with the process, however it ends.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from filelock import FileLock, Timeout

from db.database import Database, StorageError
from db.private_files import FILE_MODE
from stepping_tables.names import file_name


@contextmanager
def claimed(database: Database, areas: Iterable[str], wait_seconds: float = 0) -> Iterator[None]:
    """Holds a file lock on each area for the length of the block.

    Raises StorageError if another process keeps one of them for `wait_seconds`.
    """
    with ExitStack() as stack:
        with database.explaining_failures():
            for area in areas:
                lock = FileLock(
                    f"{database.path}.{file_name(area)}.lock", timeout=wait_seconds, mode=FILE_MODE
                )
                try:
                    stack.enter_context(lock)
                except Timeout:
                    raise StorageError(
                        f"area {area} is already being run on {database.name} "
                        "(a standby needs PostgreSQL)"
                    ) from None
        yield
