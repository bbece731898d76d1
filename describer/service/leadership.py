"""Which areas this node may run. With PostgreSQL, a thread keeps a lease on each.

A lease's fence is a number that goes up whenever the lease is taken. Each write checks it, so a
node that has lost a lease cannot write, even if it does not yet know.
"""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from time import monotonic
from typing import Final, NamedTuple

import sqlalchemy as sa

from db.claims import claimed
from db.database import Database, StorageError
from db.leases import Lease, Leases, check_fences
from stepping_tables.settings.area_settings import EVERY_AREA

# A holder acts for this long after starting a renewal. Both of the waits below must be longer.
SURE_SECONDS: Final = 1.2
# How long a lease must stand still to be taken: if its holder's session has gone, and if not.
DEAD_SECONDS: Final = 1.4
HUNG_SECONDS: Final = 4
# How long a node that has handed over leaves a lease for another to take.
HAND_OVER_SECONDS: Final = 3

_CLAIM_SECONDS: Final = 0.5  # another service may be looking to see whether an area is running
_ROUND_SECONDS: Final = 0.1  # between renewals

Group = tuple[str, ...]  # areas that change hands together


class Leadership:
    """Says which areas are this node's. This form is for SQLite, where one node holds them all."""

    def __init__(self, database: Database, groups: Sequence[Group]) -> None:
        self.groups = groups
        self._database = database
        self._listed = {area for group in groups for area in group}
        self.held = dict.fromkeys(self._listed, 0)  # the fence of each lease that is ours
        self.in_use: dict[str, int] = {}  # the fence at which each area went on load
        self.failure = ""  # why the leases could not be renewed, if they could not
        self.has_other_nodes = False
        # Set once each group is either ours or seen to be another's.
        self.settled = threading.Event()
        # Called, on the leases' thread, when `held` changes.
        self.on_change: Callable[[], object] = lambda: None
        # When the event loop last showed that it was running.
        self.loop_seen_at = monotonic()

    def lease_of(self, area: str) -> str:
        """The lease that covers an area: its own, or that of `*` if `*` came across it."""
        return area if area in self._listed else EVERY_AREA

    def groups_of(self, areas: Collection[str]) -> list[Group]:
        """The groups that these areas belong to."""
        leases = set(map(self.lease_of, areas))
        return [group for group in self.groups if not leases.isdisjoint(group)]

    def is_sure(self, area: str) -> bool:
        """Whether it is certain that no other node can be running the area."""
        return True

    def is_held_elsewhere(self, area: str) -> bool:
        """Whether another node has been seen to hold the area's lease."""
        return False

    def not_running(self, areas: Collection[str]) -> set[str]:
        """Those of these areas that neither this service nor another is running. It blocks."""
        idle = set()
        for area in set(areas) - self._listed:
            with suppress(StorageError), claimed(self._database, [area]):
                idle.add(area)
        return idle

    def release(self, group: Group) -> None:
        """Frees a group's leases for another node. With one node, there is nothing to do."""

    @contextmanager
    def running(self) -> Iterator[None]:
        """Holds whatever can be held, until the block ends."""
        with claimed(self._database, self._listed, _CLAIM_SECONDS):
            self.settled.set()
            yield


class _SeenLease(NamedTuple):
    """A lease as it was last read, and since when it has not changed."""

    lease: Lease
    still_since: float


class LeasedLeadership(Leadership):
    """Shares areas between nodes, by leases in PostgreSQL that a thread renews and takes."""

    def __init__(self, database: Database, groups: Sequence[Group]) -> None:
        super().__init__(database, groups)
        self.held = {}
        self._leases = Leases(database)
        self._sure_until = 0.0
        self._seen: dict[str, _SeenLease] = {}
        self._seen_renewed: set[str] = set()  # leases whose holder has shown that it is alive
        self._releasing: set[Group] = set()
        self._released_at: dict[Group, float] = {}
        self._stopping = threading.Event()
        database.fence = self._check_fences

    def is_sure(self, area: str) -> bool:
        lease = self.lease_of(area)
        fence = self.in_use.get(lease)
        return (
            monotonic() < self._sure_until and fence is not None and self.held.get(lease) == fence
        )

    def is_held_elsewhere(self, area: str) -> bool:
        seen = self._seen.get(area)
        if seen is None or area in self.held:
            return False
        return seen.lease.node not in ("", self._database.node)

    def not_running(self, areas: Collection[str]) -> set[str]:
        if not (others := set(areas) - self._listed):
            return set()
        with closing(Leases(self._database)) as leases:
            alive = leases.others_connected()
            return others - {area for area, held in leases.read_all().items() if held.node in alive}

    def release(self, group: Group) -> None:
        self._releasing.add(group)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._leases.enrol(self._listed)
        thread = threading.Thread(target=self._keep_leases, name="leases", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join(HUNG_SECONDS)

    def _check_fences(self, connection: sa.Connection, areas: Collection[str]) -> None:
        leases = map(self.lease_of, areas)
        check_fences(connection, {lease: self.in_use.get(lease) for lease in leases})

    def _keep_leases(self) -> None:
        """Runs a round at a time until it is stopped, and then frees the leases."""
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
                    self._seen.clear()
                self._stopping.wait(_ROUND_SECONDS)
            with suppress(StorageError):
                self._leases.release(self._listed)

    def _round(self) -> None:
        """Frees the leases being handed over, renews the rest, and takes any that it may."""
        for group in list(self._releasing):
            self._seen.clear()
            self._leases.release(group)
            self._released_at[group] = monotonic()
            self._releasing.remove(group)
        self._renew()
        other_nodes = self._leases.others_connected()
        self.has_other_nodes = bool(other_nodes)
        if wanted := [group for group in self.groups if not set(group) <= self.held.keys()]:
            self._observe(self._leases.read_all())
        for group in wanted:
            if self._may_take(group, other_nodes):
                self._leases.take([self._seen[area].lease for area in group])
                self._renew()
        accounted_for = {*self.held, *self._seen_renewed}
        if all(accounted_for.intersection(group) for group in self.groups):
            self.settled.set()

    def _renew(self) -> None:
        began = monotonic()
        held_before = self.held
        self.held = self._leases.renew()
        self._sure_until = began + SURE_SECONDS
        if self.held != held_before:
            self.on_change()

    def _observe(self, leases: dict[str, Lease]) -> None:
        """Notes which leases have changed since they were last read."""
        for area, lease in leases.items():
            before = self._seen.get(area)
            if before is None or before.lease != lease:
                self._seen[area] = _SeenLease(lease, monotonic())
                if before and lease.node:
                    self._seen_renewed.add(area)

    def _may_take(self, group: Group, connected: set[str]) -> bool:
        """Whether each of a group's leases is free, or has stood still for long enough."""
        now = monotonic()
        if not all(area in self._seen for area in group):
            return False
        if any(self.is_held_elsewhere(area) for area in group):
            self._released_at.pop(group, None)  # the hand-over is done, and this is a standby
        if group in self._released_at and now - self._released_at[group] < HAND_OVER_SECONDS:
            return False
        for area in group:
            lease, still_since = self._seen[area]
            wait = HUNG_SECONDS if lease.node in connected else DEAD_SECONDS
            if lease.node and now - still_since < wait:
                return False
        return True
