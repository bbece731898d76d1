"""The routes of the register, the train graph and the departure boards."""

from importlib.resources import files
from typing import Any, Final

import msgspec
from litestar import MediaType, Request, Response, get
from litestar.datastructures import State
from litestar.exceptions import NotFoundException, ValidationException
from litestar.params import FromPath

from describer.api.access import caller, needs
from describer.api.routes.areas import served_area, serving, time_in
from describer.api.routes.timetable import timetable_of
from describer.history.reports import ReportQuery
from describer.messages.enquiries import Enquiry
from describer.messages.stream import Board
from describer.rendering.csv_text import csv_text
from describer.rendering.graph_page import graph_page
from describer.rendering.table_page import table_page
from describer.reporting.boards import board, stations
from stepping_tables.findings import quoted, suggestion
from stepping_tables.reporting_points import location_code

_BOARD_POLICY: Final = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; connect-src 'self'"
)
_QUERY: Final = (
    "Takes area, train, at, date, from, to, time, by, via, search, dates and limit, as the command "
    "does; and format: json, csv or html."
)


@get(
    "/reports/{kind:str}",
    summary="register, train, positions, punctuality, sections, alarms, actions, speeds or graph",
    description=_QUERY,
    **needs("history"),
    sync_to_thread=True,
)
def show_report(
    state: State, request: Request[Any, Any, Any], kind: FromPath[str]
) -> Response[Any]:
    query = {name: value for name, value in request.query_params.items() if name != "token"}
    if (allowed := caller.get().account.areas) and not query.get("area"):
        if len(allowed) > 1:
            raise ValidationException(f"say which area: {', '.join(allowed)}")
        query["area"] = allowed[0]
    form = query.pop("format", "json")
    try:
        if form not in ("json", "html", "csv" if kind != "graph" else ""):
            raise ValueError(f"the format cannot be {quoted(form)}")
        asked = msgspec.convert(
            query | {"kind": "register" if kind == "graph" else kind}, Enquiry, strict=False
        )
        answering = ReportQuery(state.past, asked, serving(state).clock())
        if kind == "graph":
            graph = answering.graph()
            return (
                Response(graph_page(graph), media_type=MediaType.HTML)
                if form == "html"
                else Response(graph)
            )
        table = answering.table()
    except (ValueError, msgspec.ValidationError) as error:
        raise ValidationException(str(error)) from None
    if form == "csv":
        return Response(csv_text(table.rows, table.columns), media_type="text/csv")
    return (
        Response(table_page(table), media_type=MediaType.HTML)
        if form == "html"
        else Response(table)
    )


def board_at(state: State, area: str, location: str) -> Board:
    served, code = served_area(state, area), location_code(location)
    known, timetable = stations(served.area), timetable_of(state, area)
    code = next((each for each, name in known.items() if name.upper() == code), code)
    if code not in known or timetable is None:
        raise NotFoundException(f"the area has no station {quoted(code)}{suggestion(code, known)}")
    return board(served.area, timetable, served.state, code, time_in(state, area))


@get("/areas/{area:str}/boards", summary="The stations that have boards, with their names")
async def list_boards(state: State, area: FromPath[str]) -> dict[str, str]:
    return stations(served_area(state, area).area)


@get("/areas/{area:str}/boards/{location:str}", summary="A station's arrivals and departures")
async def show_board(state: State, area: FromPath[str], location: FromPath[str]) -> Board:
    return board_at(state, area, location)


@get(
    "/boards/{area:str}/{location:str}", summary="A live departure board", media_type=MediaType.HTML
)
async def board_page(area: FromPath[str], location: FromPath[str]) -> Response[str]:
    """The page is the same for every station and holds nothing: it asks the stream."""
    page = (files("describer.rendering") / "board.html").read_text(encoding="utf-8")
    return Response(
        page, media_type=MediaType.HTML, headers={"Content-Security-Policy": _BOARD_POLICY}
    )


ROUTES: Final = [show_report, list_boards, show_board]
