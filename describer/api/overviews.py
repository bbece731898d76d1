"""Makes each area's card for the front page, once for all who ask at about the same time."""

import asyncio
from time import monotonic
from typing import Final

from describer.api.routes.stream import why_unavailable
from describer.rendering.browser.overview import AreaOverview, area_overview
from describer.service.service import Service

_SHARED_SECONDS: Final = 1.5


class SharedOverviews:
    """The latest cards. With a whole country's trains, making them all would hold up a step."""

    def __init__(self) -> None:
        self._made: dict[str, tuple[float, AreaOverview]] = {}  # by area, with when

    async def of(self, service: Service, name: str) -> AreaOverview:
        area = service.definitions[name]
        if not service.is_serving(name):
            return AreaOverview(name, area.name, unavailable=why_unavailable(service))
        made_at, overview = self._made.get(name, (0, None))
        if overview is None or monotonic() - made_at >= _SHARED_SECONDS:
            overview = area_overview(area, service.areas[name].state, service.time_in(name))
            self._made[name] = monotonic(), overview
            await asyncio.sleep(0)
        return overview
