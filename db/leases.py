"""Leases in PostgreSQL, which decide the one node that may run each area.

No clock is compared with another. A holder counts up its lease's `beat`, and a standby takes the
lease only if that count has stood still for long enough by its own clock. Taking it raises its
`fence`, and every write checks that the fence is still the writer's.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple

import sqlalchemy as sa

from db.database import BUSY_SECONDS, Database, StorageError

# Ends the `application_name` of a node's lease session, by which others see that it is connected.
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
    """One area's lease, as it was last read."""

    area: str
    node: str  # empty when it is free
    fence: int  # goes up each time that it is taken
    beat: int  # goes up each time that it is renewed


class Leases:
    """One node's session for reading, taking and renewing leases. Use it from one thread.

    Each statement is its own transaction, so a node that freezes holds no lock here.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._node = database.node
        self._session: sa.Connection | None = None

    def close(self) -> None:
        """Ends the session. The next statement opens another."""
        if session := self._session:
            self._session = None
            session.invalidate()
            session.close()

    def enrol(self, areas: Collection[str]) -> None:
        """Makes a free lease for each of these areas that has none."""
        rows = "SELECT unnest(CAST(:areas AS text[])), '', 0, 0"
        self._run(f"INSERT INTO leases {rows} ON CONFLICT DO NOTHING", areas=sorted(areas))

    def renew(self) -> dict[str, int]:
        """Renews every lease that this node holds, and returns their fences by area."""
        renewal = "UPDATE leases SET beat = beat + 1 WHERE node = :node RETURNING area, fence"
        return {row.area: row.fence for row in self._run(renewal, node=self._node)}

    def read_all(self) -> dict[str, Lease]:
        """Returns every lease, by area."""
        return {row.area: Lease(*row) for row in self._run("SELECT * FROM leases")}

    def others_connected(self) -> set[str]:
        """Returns the other nodes that have a lease session open."""
        rows = self._run(f"SELECT application_name {_SESSIONS} LIKE :end", end=f"%{_LEASE_SESSION}")
        return {name.removesuffix(_LEASE_SESSION) for (name,) in rows} - {self._node}

    def take(self, seen: Sequence[Lease]) -> None:
        """Takes all these leases if none has changed since it was seen, and otherwise takes none.

        `renew` tells which it was.
        """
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
        """Frees those of these leases that this node holds."""
        release = "UPDATE leases SET node = '' WHERE node = :node AND area = ANY(:areas)"
        self._run(release, node=self._node, areas=list(areas))

    def _run(self, statement: str, **values: object) -> Sequence[Any]:
        """Runs one statement and returns its rows. After a failure, the session is dropped."""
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
    """Raises StorageError unless each area's lease still has the fence given for it.

    The leases then cannot change hands until the connection's transaction ends.
    """
    # The time limits keep a writer that freezes from holding the leases for ever.
    query = sa.text(
        "SELECT area, fence, set_config('idle_in_transaction_session_timeout', '3s', true), "
        f"set_config('lock_timeout', '{BUSY_SECONDS}s', true) "
        "FROM leases WHERE area = ANY(:areas) ORDER BY area FOR KEY SHARE"
    )
    rows = connection.execute(query, {"areas": list(fences)})
    current = {row.area: row.fence for row in rows}
    for area, fence in fences.items():
        if fence is None or current.get(area) != fence:
            raise StorageError(f"another node has taken over {area}")
