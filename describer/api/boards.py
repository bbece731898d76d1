"""Makes departure boards away from the event loop, as each means reading a whole timetable."""

import asyncio
from typing import Final

from litestar.datastructures import State
from litestar.exceptions import NotFoundException

from describer.api.routes.areas import served_area
from describer.api.routes.timetable import from_timetable
from describer.messages.stream import Board
from describer.reporting.boards import board, stations
from stepping_tables.findings import quoted, suggestion
from stepping_tables.reporting_points import location_code

_SHARED_SECONDS: Final = 0.5


def station_code(state: State, area: str, location: str) -> str:
    """The code of a station that has a board, from its code or its name. Raises 404 or 503."""
    served = served_area(state, area)
    names = stations(served.area)
    wanted = location_code(location)
    code = next((code for code, name in names.items() if name.upper() == wanted), wanted)
    if code not in names or served.timetabled.reporter is None:
        raise NotFoundException(f"the area has no station {quoted(code)}{suggestion(code, names)}")
    return code


async def board_at(state: State, area: str, location: str) -> Board:
    """Makes the present board of a station, which is given by its code or its name."""
    code = station_code(state, area, location)
    definition = served_area(state, area).area
    return await from_timetable(
        state, area, lambda timetable, shown, now: board(definition, timetable, shown, code, now)
    )


class SharedBoards:
    """Makes a station's board once for all the streams that want it at about the same time."""

    def __init__(self) -> None:
        self._recent: dict[tuple[str, str], asyncio.Task[Board]] = {}  # by area and station

    async def board_at(self, state: State, area: str, location: str) -> Board:
        key = area, station_code(state, area, location)
        if key not in self._recent:
            self._recent[key] = asyncio.create_task(board_at(state, *key))
            self._recent[key].add_done_callback(
                lambda made: made.get_loop().call_later(_SHARED_SECONDS, self._recent.pop, key)
            )
        return await asyncio.shield(self._recent[key])
