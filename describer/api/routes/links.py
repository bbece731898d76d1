"""The routes about links and neighbours."""

import asyncio
from typing import Annotated, Final

from litestar import get
from litestar.datastructures import State
from litestar.exceptions import NotFoundException
from litestar.params import FromPath, FromQuery, QueryParameter

from describer.api.access import needs
from describer.api.routes.areas import served_area
from describer.messages.api_responses import LinkStatus, NeighbourAnswer, TrafficLine
from stepping_tables.findings import quoted


@get("/areas/{area:str}/links", summary="The health of each link")
async def list_links(state: State, area: FromPath[str]) -> list[LinkStatus]:
    return [link.status() for link in served_area(state, area).links.values()]


@get(
    "/areas/{area:str}/links/{link:str}/traffic",
    summary="A link's latest frames",
    **needs("history"),
)
async def show_traffic(
    state: State, area: FromPath[str], link: FromPath[str], after: FromQuery[int] = 0
) -> list[TrafficLine]:
    if (runner := served_area(state, area).links.get(link.upper())) is None:
        raise NotFoundException(f"the area has no link {quoted(link)}")
    traffic = runner.end.station.traffic
    if traffic and after > traffic[-1].serial:
        after = 0  # the service has been restarted
    return [
        TrafficLine(frame.serial, frame.sent, frame.data.decode("latin-1"))
        for frame in traffic
        if frame.serial > after
    ]


@get("/areas/{area:str}/neighbours", summary="Ask adjacent describers where a description is")
async def ask_neighbours(
    state: State,
    area: FromPath[str],
    text: Annotated[str, QueryParameter(name="query", pattern="^[ -~]{1,32}$")],
) -> list[NeighbourAnswer]:
    links = served_area(state, area).links.values()
    return await asyncio.gather(*(link.ask(text) for link in links if not link.settings.satellite))


ROUTES: Final = [list_links, show_traffic, ask_neighbours]
