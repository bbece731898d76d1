"""Rebuilds the memory of areas from the journal."""

import logging
from collections.abc import Sequence
from typing import Final

from db.database import StorageError
from db.journal import Journal, MemorySnapshot, Recovered
from db.journal_rows import is_salvage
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
            recovered = self._salvage(area.id, error)
        except NoStartingPointError as error:
            raise StorageError(
                f"{error}. Failing that, `describer salvage {area.id}` starts the area empty"
            ) from None
        if recovered.damage:
            sound = MemorySnapshot.of(area.id, recovered.seq, recovered.memory)
            replace_damaged_snapshots(journal, sound)
        self._restart_publishers_if_salvaged(area, recovered.seq)
        return recovered

    def _salvage(self, area: str, error: DamagedEntryError) -> Recovered:
        journal = self._journal
        try:
            told = salvage(journal, area, error)
            recovered = journal.recover(area)
        except DamagedEntryError:  # it gives different answers to the same question
            raise journal.database.damage_error(f"entry {error.seq} {error.fault}") from None
        _log.error("%s", told)
        journal.damaged.pop((area, error.seq), None)  # it needs no second alarm
        return recovered._replace(damage=(told,))

    def _restart_publishers_if_salvaged(self, area: Area, last: int) -> None:
        """Has each output to a broker begin again with every berth, if a salvage came last."""
        names = [output.name for output in area.settings.outputs.values() if output.broker]
        if names and any(map(is_salvage, self._journal.rows(area.id, last - 1, last))):
            for name in names:
                Register(self._journal).forget_cursor(area.id, name)

    def _read_to_end(self, area: str) -> Recovered:
        """Goes on from what was read ahead, if it can, and otherwise from the latest snapshot."""
        try:
            return self._journal.recover(area, since=self._read_so_far.pop(area))
        except (KeyError, StorageError):  # what came next may have been archived
            return self._journal.recover(area)
