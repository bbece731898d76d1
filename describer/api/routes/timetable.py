"""The routes about the timetable, and how trains are running against it."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Annotated, Final, TypeVar

from litestar import get
from litestar.datastructures import State
from litestar.params import FromPath, QueryParameter

from describer.api.lanes import Readers
from describer.api.routes.areas import served_area, time_in
from describer.messages.api_responses import Expected, TrainRunning
from describer.messages.state import AreaState
from describer.messages.workings import Working
from describer.reporting.outlook import expected_trains, search_timetable, trains_running
from describer.timetable.book import Book, Places
from describer.timetable.matching import Timetable

_Answer = TypeVar("_Answer")


async def from_timetable(
    state: State, area: str, ask: Callable[[Timetable, AreaState, datetime], _Answer]
) -> _Answer:
    """Puts a question to an area's amended timetable, on a thread, as it may be a large one.

    The area goes on changing meanwhile, so `ask` is given a copy of how its trains are running.
    """
    served, now = served_area(state, area), time_in(state, area)
    reporter, live = served.timetabled.reporter, served.state
    book = reporter.book if reporter else Book(Places(served.area, {}))
    shown = AreaState(
        runs={train: run.copy() for train, run in live.runs.items()},
        finished=dict(live.finished),
        amended=dict(live.amended),
    )
    readers: Readers = state.readers
    return await readers.timetable.run(lambda: ask(Timetable(book, shown), shown, now))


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
    return await from_timetable(
        state, area, lambda timetable, _, now: search_timetable(timetable, search, now)[:limit]
    )


@get("/areas/{area:str}/expected", summary="The trains expected in the next few minutes")
async def list_expected(
    state: State, area: FromPath[str], minutes: Annotated[int, QueryParameter(ge=1, le=1440)] = 10
) -> list[Expected]:
    ahead = timedelta(minutes=minutes)
    return await from_timetable(state, area, partial(expected_trains, ahead=ahead))


ROUTES: Final = [list_trains, show_timetable, list_expected]
