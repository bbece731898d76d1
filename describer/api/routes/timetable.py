"""The routes about the timetable, and how trains are running against it."""

from datetime import timedelta
from typing import Annotated, Final

from litestar import get
from litestar.datastructures import State
from litestar.params import FromPath, QueryParameter

from describer.api.routes.areas import served_area, time_in
from describer.messages.api_responses import Expected, TrainRunning
from describer.messages.workings import Working
from describer.reporting.outlook import expected_trains, search_timetable, trains_running
from describer.timetable.matching import Timetable


def timetable_of(state: State, area: str) -> Timetable | None:
    """An area's timetable with its amendments, or None if the area has no use for one."""
    served = served_area(state, area)
    reporter = served.timetabled.reporter
    return Timetable(reporter.book, served.state) if reporter else None


@get("/areas/{area:str}/trains", summary="Each train's match, lateness and expected times")
async def list_trains(state: State, area: FromPath[str]) -> list[TrainRunning]:
    return trains_running(served_area(state, area).state, time_in(state, area))


@get("/areas/{area:str}/timetable", summary="The area's workings, from an hour ago")
async def show_timetable(
    state: State,
    area: FromPath[str],
    search: Annotated[str, QueryParameter(max_length=200)] = "",
    limit: Annotated[int, QueryParameter(ge=1, le=5000)] = 100,
) -> list[Working]:
    timetable = timetable_of(state, area)
    return search_timetable(timetable, search, time_in(state, area))[:limit] if timetable else []


@get("/areas/{area:str}/expected", summary="The trains expected in the next few minutes")
async def list_expected(
    state: State, area: FromPath[str], minutes: Annotated[int, QueryParameter(ge=1, le=1440)] = 10
) -> list[Expected]:
    if (timetable := timetable_of(state, area)) is None:
        return []
    shown, now = served_area(state, area).state, time_in(state, area)
    return expected_trains(timetable, shown, now, timedelta(minutes=minutes))


ROUTES: Final = [list_trains, show_timetable, list_expected]
