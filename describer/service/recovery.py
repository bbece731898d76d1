"""Rebuilds areas from the journal. A standby does so as it goes, to have little left to read."""

from collections.abc import Sequence
from typing import Final

from db.database import StorageError
from db.journal import Journal, Recovered
from db.register import KnownArea, Register
from stepping_tables.area import Area

# The start of the name of a setting, in the area `*`, for each area that it has come across.
FOLLOWING: Final = "following "


class Recovery:
    def __init__(self, journal: Journal, listed: Sequence[Area]) -> None:
        self._journal = journal
        self._listed = {area.id for area in listed}
        self._followed: dict[str, Recovered] = {}

    def follow(self, area: str) -> Recovered:
        self._followed[area] = recovered = self._caught_up(area)
        return recovered

    def recover(self, areas: Sequence[Area]) -> list[tuple[Area, Recovered]]:
        """These areas, and those that they had come across."""
        found = [(area, self._caught_up(area.id)) for area in areas]
        for area, recovered in list(found):
            for setting in recovered.memory.state.settings:
                name = setting.removeprefix(FOLLOWING)
                if name != setting and name not in self._listed:
                    found.append((area.followed_as(name), self._journal.recover(name)))
        Register(self._journal).enrol([KnownArea.of(area) for area, _ in found])
        return found

    def _caught_up(self, area: str) -> Recovered:
        try:
            return self._journal.recover(area, since=self._followed.pop(area))
        except (KeyError, StorageError):  # what came next may have been archived
            return self._journal.recover(area)
