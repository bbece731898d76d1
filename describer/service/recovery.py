"""Rebuilds the memory of areas from the journal."""

from collections.abc import Sequence
from typing import Final

from db.database import StorageError
from db.journal import Journal, Recovered
from db.register import KnownArea, Register
from stepping_tables.area import Area

# The area `*` has a setting named "following ID" for each area that it has come across.
FOLLOWING: Final = "following "


class Recovery:
    """Reads areas' memory from the journal. Its methods block, so call them on a thread."""

    def __init__(self, journal: Journal, listed: Sequence[Area]) -> None:
        self._journal = journal
        self._listed = {area.id for area in listed}
        self._read_so_far: dict[str, Recovered] = {}

    def read_ahead(self, area: str) -> Recovered:
        """Reads an area's new entries on a standby, so that little is left when it takes over."""
        self._read_so_far[area] = recovered = self._read_to_end(area)
        return recovered

    def recover(self, areas: Sequence[Area]) -> list[tuple[Area, Recovered]]:
        """Recovers these areas, and any that `*` had come across, and lists all in the register."""
        found = [(area, self._read_to_end(area.id)) for area in areas]
        for area, recovered in list(found):
            for setting in recovered.memory.state.settings:
                name = setting.removeprefix(FOLLOWING)
                if setting.startswith(FOLLOWING) and name not in self._listed:
                    found.append((area.followed_as(name), self._journal.recover(name)))
        Register(self._journal).enrol([KnownArea.of(area) for area, _ in found])
        return found

    def _read_to_end(self, area: str) -> Recovered:
        """Goes on from what was read ahead, if it can, and otherwise from the latest snapshot."""
        try:
            return self._journal.recover(area, since=self._read_so_far.pop(area))
        except (KeyError, StorageError):  # what came next may have been archived
            return self._journal.recover(area)
