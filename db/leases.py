"""Leases on areas, in PostgreSQL.

No clock is compared with another. A holder counts up its lease's `beat`, and a standby takes the
lease only if that count has stood still for long enough by its own clock. Taking it raises its
`fence`, and every write checks that the fence is still the writer's.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple

import sqlalchemy as sa

from db.database import BUSY_SECONDS, Database, StorageError

_LEASE_SESSION: Final = " lease"
_SESSIONS: Final = "FROM pg_stat_activity WHERE datname = current_database() AND application_name"
_TAKE: Final = """
    WITH unchanged AS (
        SELECT area FROM leases WHERE area || ' ' || fence || ' ' || beat = ANY(:seen)
        ORDER BY area FOR UPDATE)
    UPDATE leases SET node = :node, fence = fence + 1
    WHERE area IN (SELECT area FROM unchanged) AND (SELECT count(*) FROM unchanged) = :count
"""


class Lease(NamedTuple):
    area: str
    node: str  # empty when it is free
    fence: int
    beat: int


class Leases:
    """For one thread. Each statement stands alone, so a frozen node holds no lock here."""

    def __init__(self, database: Database) -> None:
        self._database, self._node = database, database.node
        self._session: sa.Connection | None = None

    def close(self) -> None:
        if session := self._session:
            self._session = None
            session.invalidate()
            session.close()

    def enrol(self, areas: Collection[str]) -> None:
        rows = "SELECT unnest(CAST(:areas AS text[])), '', 0, 0"
        self._run(f"INSERT INTO leases {rows} ON CONFLICT DO NOTHING", areas=sorted(areas))

    def renew(self) -> dict[str, int]:
        """The fence of each lease that is ours."""
        renewal = "UPDATE leases SET beat = beat + 1 WHERE node = :node RETURNING area, fence"
        return {area: fence for area, fence in self._run(renewal, node=self._node)}  # noqa: C416

    def look(self) -> dict[str, Lease]:
        return {row[0]: Lease(*row) for row in self._run("SELECT * FROM leases")}

    def others_connected(self) -> set[str]:
        rows = self._run(f"SELECT application_name {_SESSIONS} LIKE :end", end=f"%{_LEASE_SESSION}")
        return {name.removesuffix(_LEASE_SESSION) for (name,) in rows} - {self._node}

    def take(self, seen: Sequence[Lease]) -> None:
        """All of them, if none has changed since it was seen, or else none."""
        if holders := sorted({lease.node for lease in seen} - {"", self._node}):
            # One that froze in mid-write holds its lock. If another role owns that session, we may
            # not end it, and wait for its time limit instead.
            ending = f"SELECT pg_terminate_backend(pid) {_SESSIONS} = ANY(:nodes)"
            self._run(f"{ending} AND usename = current_user", nodes=holders)
        marks = [f"{lease.area} {lease.fence} {lease.beat}" for lease in seen]
        # Unlike a renewal, a new fence must survive a crash of the server.
        self._run("SET synchronous_commit TO DEFAULT")
        self._run(_TAKE, seen=marks, node=self._node, count=len(seen))
        self._run("SET synchronous_commit = off")

    def release(self, areas: Collection[str]) -> None:
        release = "UPDATE leases SET node = '' WHERE node = :node AND area = ANY(:areas)"
        self._run(release, node=self._node, areas=list(areas))

    def _run(self, statement: str, **values: object) -> Sequence[Any]:
        try:
            with self._database.explaining_failures():
                result = (self._session or self._connect()).execute(sa.text(statement), values)
                return result.all() if result.returns_rows else []
        except StorageError:
            with suppress(sa.exc.SQLAlchemyError):
                self.close()
            raise

    def _connect(self) -> sa.Connection:
        self._session = self._database.engine.connect()
        self._session.execution_options(isolation_level="AUTOCOMMIT")
        for name, value in (
            ("application_name", self._node + _LEASE_SESSION),
            ("lock_timeout", "500ms"),
            ("synchronous_commit", "off"),
        ):
            self._session.execute(sa.select(sa.func.set_config(name, value, False)))
        return self._session


def check_fences(connection: sa.Connection, fences: Mapping[str, int | None]) -> None:
    """Until the transaction ends, these leases cannot change hands."""
    query = sa.text(
        "SELECT area, fence, set_config('idle_in_transaction_session_timeout', '3s', true), "
        f"set_config('lock_timeout', '{BUSY_SECONDS}s', true) "
        "FROM leases WHERE area = ANY(:areas) ORDER BY area FOR KEY SHARE"
    )
    current = {row[0]: row[1] for row in connection.execute(query, {"areas": list(fences)})}
    for area, fence in fences.items():
        if fence is None or current.get(area) != fence:
            raise StorageError(f"another node has taken over {area}")
