"""Which areas this node may run. With PostgreSQL, a thread keeps the leases."""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from time import monotonic
from typing import Final

import sqlalchemy as sa

from db.claims import claimed
from db.database import Database, StorageError
from db.leases import Lease, Leases, check_fences
from stepping_tables.settings.area_settings import EVERY_AREA

# A holder acts for this long after starting a renewal. Both of the waits below must be longer.
SURE_SECONDS: Final = 1.2
# How long a lease must stand still: if its holder's session has gone, and if it has not.
DEAD_SECONDS: Final = 1.4
HUNG_SECONDS: Final = 4
# How long a node that has handed over leaves a lease for another to take.
HAND_OVER_SECONDS: Final = 3

_ROUND_SECONDS: Final = 0.1

Group = tuple[str, ...]  # areas that change hands together


class Leadership:
    """With SQLite there is one node, which holds everything."""

    def __init__(self, database: Database, groups: Sequence[Group]) -> None:
        self.groups = groups
        self._database = database
        self._listed = {area for group in groups for area in group}
        # The fence of each lease that is held; and of each under which an area is being run.
        self.held = dict.fromkeys(self._listed, 0)
        self.in_use: dict[str, int] = {}
        self.failure = ""
        self.has_rivals = False
        # Set once each group is either ours or seen to be another's.
        self.settled = threading.Event()
        self.changed: Callable[[], object] = lambda: None
        self.loop_seen_at = monotonic()

    def lease_of(self, area: str) -> str:
        return area if area in self._listed else EVERY_AREA

    def groups_of(self, areas: Collection[str]) -> list[Group]:
        leases = set(map(self.lease_of, areas))
        return [group for group in self.groups if not leases.isdisjoint(group)]

    def is_sure(self, area: str) -> bool:
        """Whether nobody else can be running it."""
        return True

    def is_anothers(self, area: str) -> bool:
        return False

    def release(self, group: Group) -> None:
        """Nobody else could take it."""

    @contextmanager
    def kept(self) -> Iterator[None]:
        with claimed(self._database, self._listed):
            self.settled.set()
            yield


class LeasedLeadership(Leadership):
    def __init__(self, database: Database, groups: Sequence[Group]) -> None:
        super().__init__(database, groups)
        self.held = {}
        self._leases = Leases(database)
        self._sure_until = 0.0
        self._still_since: dict[str, tuple[Lease, float]] = {}
        self._seen_beating: set[str] = set()
        self._releasing: set[Group] = set()
        self._released_at: dict[Group, float] = {}
        self._stopping = threading.Event()
        database.fence = self._fence

    def is_sure(self, area: str) -> bool:
        lease = self.lease_of(area)
        return monotonic() < self._sure_until and self.held.get(lease, -1) == self.in_use.get(lease)

    def is_anothers(self, area: str) -> bool:
        seen = self._still_since.get(area)
        return area not in self.held and bool(
            seen and seen[0].node not in ("", self._database.node)
        )

    def release(self, group: Group) -> None:
        self._releasing.add(group)

    @contextmanager
    def kept(self) -> Iterator[None]:
        self._leases.enrol(self._listed)
        thread = threading.Thread(target=self._keep, name="leases", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join(HUNG_SECONDS)

    def _fence(self, connection: sa.Connection, areas: Collection[str]) -> None:
        leases = map(self.lease_of, areas)
        check_fences(connection, {lease: self.in_use.get(lease) for lease in leases})

    def _keep(self) -> None:
        with closing(self._leases):
            while not self._stopping.is_set():
                try:
                    # A node whose engines have stalled must let its leases go.
                    if not self.in_use or monotonic() - self.loop_seen_at < SURE_SECONDS:
                        self._round()
                        self.failure = ""
                except StorageError as error:
                    self.failure = str(error)
                    # A holder gets its full time to come back from a failure that we shared.
                    self._still_since.clear()
                self._stopping.wait(_ROUND_SECONDS)
            with suppress(StorageError):
                self._leases.release(self._listed)

    def _round(self) -> None:
        for group in list(self._releasing):
            self._still_since.clear()
            self._leases.release(group)
            self._released_at[group] = monotonic()
            self._releasing.remove(group)
        self._renew()
        others = self._leases.others_connected()
        self.has_rivals = bool(others)
        if wanted := [group for group in self.groups if not self.held.keys() >= set(group)]:
            self._observe(self._leases.look())
        for group in wanted:
            if self._may_take(group, others):
                self._leases.take([self._still_since[area][0] for area in group])
                self._renew()
        if all({*self.held, *self._seen_beating} & set(group) for group in self.groups):
            self.settled.set()

    def _renew(self) -> None:
        began, before = monotonic(), self.held
        self.held = self._leases.renew()
        self._sure_until = began + SURE_SECONDS
        if self.held != before:
            self.changed()

    def _observe(self, leases: dict[str, Lease]) -> None:
        for area, lease in leases.items():
            if (before := self._still_since.get(area)) is None or before[0] != lease:
                self._still_since[area] = lease, monotonic()
                if before and lease.node:
                    self._seen_beating.add(area)

    def _may_take(self, group: Group, connected: set[str]) -> bool:
        now = monotonic()
        if None in (seen := [self._still_since.get(area) for area in group]):
            return False
        if any(self.is_anothers(area) for area in group):
            self._released_at.pop(group, None)  # the hand-over is done, and this is a standby
        if group in self._released_at and now - self._released_at[group] < HAND_OVER_SECONDS:
            return False
        return all(
            not lease.node
            or now - since >= (HUNG_SECONDS if lease.node in connected else DEAD_SECONDS)
            for lease, since in filter(None, seen)
        )
