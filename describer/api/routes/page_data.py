"""What the front page and the panel ask for, apart from the live look. It is for them alone."""

from datetime import datetime, timedelta
from typing import Annotated, Final

import msgspec
from litestar import MediaType, Response, get
from litestar.datastructures import State
from litestar.params import FromPath, FromQuery, QueryParameter

from describer.api.access import caller, needs
from describer.api.routes.areas import served_area, time_in
from describer.api.routes.history import moment_in, read_history
from describer.api.routes.stream import why_unavailable
from describer.history.journal_reader import JournalReader
from describer.rendering.browser.overview import Overview
from describer.rendering.browser.replay import reel
from describer.rendering.browser.timings import TrainTimings, timings_of
from describer.service.service import Service
from stepping_tables.settings.area_settings import EVERY_AREA


@get("/overview")
async def show_overview(state: State) -> Overview:
    service: Service = state.service
    who = caller.get()
    names = sorted(name for name in service.definitions if who.may("view", name))
    areas = [await state.overviews.of(service, name) for name in names]
    problems = [problem for area in areas if area.id == EVERY_AREA for problem in area.problems]
    is_serving = any(map(service.is_serving, service.areas))
    return Overview(
        "" if is_serving else why_unavailable(service),
        problems,
        [area for area in areas if area.id != EVERY_AREA],
        may_report=who.may("history"),
    )


@get("/areas/{area:str}/trains/{train:int}")
async def show_timings(
    state: State, area: FromPath[str], train: FromPath[int]
) -> list[TrainTimings]:
    return timings_of(served_area(state, area).state, train, time_in(state, area))


@get("/areas/{area:str}/replay/trains/{train:int}", **needs("history"))
async def show_past_timings(
    state: State, area: FromPath[str], train: FromPath[int], at: FromQuery[datetime]
) -> list[TrainTimings]:
    name, moment = _past(state, area, at)
    return await read_history(
        state, lambda reader: timings_of(reader.page(name, moment).state, train, moment)
    )


@get("/areas/{area:str}/replay", **needs("history"))
async def show_reel(
    state: State,
    area: FromPath[str],
    at: FromQuery[datetime],
    every: Annotated[float, QueryParameter(ge=0.1, le=3600)],
) -> Response[bytes]:
    """Looks from `at` on, with `every` seconds between them."""
    drawn = await state.panels.drawn(state, area)
    (name, start), now = _past(state, area, at), time_in(state, area)

    def made(reader: JournalReader) -> bytes:
        page = reader.page(name, start)
        return msgspec.json.encode(reel(drawn, page, start, timedelta(seconds=every), now))

    return Response(await read_history(state, made), media_type=MediaType.JSON)


def _past(state: State, area: str, at: datetime) -> tuple[str, datetime]:
    """An area's id, and a time in it that is no later than now."""
    definition = served_area(state, area).area
    return definition.id, min(moment_in(at, definition), time_in(state, area))


ROUTES: Final = [show_overview, show_timings, show_past_timings, show_reel]
