"""Takes up an area's edited files without a restart, on the node on load and on its standby."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from pathlib import Path

from describer.messages.api_responses import Reloaded
from describer.service.service import Service
from describer.service.wiring import Wiring, check_wiring, wiring_differs
from describer.timetable.book import Book
from stepping_tables.area import Area
from stepping_tables.findings import AreaError
from stepping_tables.loading import check_area

_log = logging.getLogger(__name__)


class Reloader:
    """Reads areas again from their `folders`. `book_for` makes the timetable for a definition."""

    def __init__(
        self,
        service: Service,
        wiring: Wiring,
        folders: Mapping[str, Path | str],
        book_for: Callable[[Area], Awaitable[Book | None]],
    ) -> None:
        self._service = service
        self._wiring = wiring
        self._folders = folders
        self._book_for = book_for
        # For each area, the digest of the last table that was looked for and not found.
        self._not_found: dict[str, str] = {}

    async def reload(self, name: str, origin: str) -> Reloaded:
        """Puts the files of an area that is on load in force.

        A mistake in them raises AreaError or ValueError, and then nothing has changed.
        """
        old = self._service.definitions[name]
        area, warnings = await self._read(name)
        outcome = await self._service.change_area(area, await self._book_for(area), origin)
        group = next(group for group in self._wiring.groups if name in group)
        if wiring_differs(old, area):
            await self._wiring.disconnect(group)
            for member in group:
                self._service.forget_fed_inputs(member)
            await self._wiring.connect(group)
        else:
            self._wiring.retry_refused(group)
        return Reloaded(area.digest, area.digest != old.digest, warnings, outcome.records)

    async def look_for_table(self, name: str, digest: str) -> None:
        """On a standby, looks in its own folder for the table that the node on load is using."""
        if digest in (self._service.definitions[name].digest, self._not_found.get(name)):
            return
        with suppress(AreaError, ValueError):
            area, _ = await self._read(name)
            if area.digest == digest:
                self._service.definitions[name] = area
                if book := await self._book_for(area):
                    self._service.use_book(name, book)
                return
        self._not_found[name] = digest
        _log.warning("the node on load has another table for %s", name)

    async def _read(self, name: str) -> tuple[Area, list[str]]:
        """Reads and checks an area's folder. Gives the area, and any warnings about it."""
        if name not in self._folders:
            raise ValueError(f"{name} has no folder of its own to be read again")
        area, findings = await asyncio.to_thread(check_area, self._folders[name])
        if area is None:
            raise AreaError(findings)
        if area.id != name:
            raise ValueError(
                f"the id has changed from {name} to {area.id}, which needs a restart; "
                f"descriptions and history will stay under {name}"
            )
        check_wiring([area])
        return area, [str(finding) for finding in findings]
