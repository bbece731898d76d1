"""Rebuilds the memory of areas from the journal."""

import logging
from collections.abc import Sequence
from typing import Final

from db.database import StorageError
from db.journal import Journal, MemorySnapshot, Recovered
from db.rebuilding import DamagedEntryError, NoStartingPointError
from db.register import KnownArea, Register
from db.salvage import replace_damaged_snapshots, salvage
from stepping_tables.area import Area

# The area `*` has a setting named "following ID" for each area that it has come across.
FOLLOWING: Final = "following "

_log = logging.getLogger(__name__)


class Recovery:
    """Reads areas' memory from the journal. Its methods block, so call them on a thread."""

    def __init__(self, journal: Journal, listed: Sequence[Area]) -> None:
        self._journal = journal
        self._listed = {area.id for area in listed}
        self._read_so_far: dict[str, Recovered] = {}

    def read_ahead(self, area: str) -> Recovered:
        """Reads an area's new entries on a standby, so that little is left when it takes over.

        It stops short of a damaged entry, until the node on load has stored a later snapshot.
        """
        try:
            recovered = self._read_to_end(area)
        except DamagedEntryError as error:
            recovered = self._journal.recover(area, error.seq - 1)
        self._read_so_far[area] = recovered
        return recovered

    def recover(self, areas: Sequence[Area]) -> list[tuple[Area, Recovered]]:
        """Recovers these areas, and any that `*` had come across, and lists all in the register."""
        found = [(area, self._recover(area)) for area in areas]
        for area, recovered in list(found):
            for setting in recovered.memory.state.settings:
                name = setting.removeprefix(FOLLOWING)
                if setting.startswith(FOLLOWING) and name not in self._listed:
                    followed = area.followed_as(name)
                    found.append((followed, self._recover(followed)))
        Register(self._journal).enrol([KnownArea.of(area) for area, _ in found])
        return found

    def _recover(self, area: Area) -> Recovered:
        """Recovers an area that this node is to run, getting it past whatever damage it can."""
        journal = self._journal
        try:
            recovered = self._read_to_end(area.id)
        except DamagedEntryError as error:
            recovered = self._salvage(area, error)
        except NoStartingPointError as error:
            raise StorageError(
                f"{error}. Failing that, `describer salvage {area.id}` starts the area empty"
            ) from None
        if recovered.damage:
            sound = MemorySnapshot.of(area.id, recovered.seq, recovered.memory)
            replace_damaged_snapshots(journal, sound)
        return recovered

    def _salvage(self, area: Area, error: DamagedEntryError) -> Recovered:
        # A broker's output cannot be led past the damage, so it starts again with every berth.
        for output in area.settings.outputs.values():
            if output.broker:
                Register(self._journal).forget_cursor(area.id, output.name)
        told = salvage(self._journal, area.id, error)
        _log.error("%s", told)
        self._journal.damaged.pop((area.id, error.seq), None)  # it needs no second alarm
        return self._journal.recover(area.id)._replace(damage=(told,))

    def _read_to_end(self, area: str) -> Recovered:
        """Goes on from what was read ahead, if it can, and otherwise from the latest snapshot."""
        try:
            return self._journal.recover(area, since=self._read_so_far.pop(area))
        except (KeyError, StorageError):  # what came next may have been archived
            return self._journal.recover(area)
