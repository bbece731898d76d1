"""The routes of the register, the train graph and the departure boards."""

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
from describer.messages.api_responses import Graph
from describer.messages.enquiries import Enquiry, Table
from describer.messages.stream import Board
from describer.rendering.csv_text import csv_text
from describer.rendering.graph_page import graph_page
from describer.rendering.table_page import table_page
from describer.rendering.templating import render
from describer.reporting.boards import board, stations
from stepping_tables.findings import quoted, suggestion
from stepping_tables.reporting_points import location_code

# The board's own style and script may run, and may connect only to this service.
_BOARD_POLICY: Final = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; connect-src 'self'"
)
_QUERY_HELP: Final = (
    "Takes area, train, at, date, from, to, time, by, via, search, dates and limit, as the command "
    "does; and format: json, csv or html."
)


@get(
    "/reports/{kind:str}",
    summary="register, train, positions, punctuality, sections, alarms, actions, speeds or graph",
    description=_QUERY_HELP,
    **needs("history"),
    sync_to_thread=True,
)
def show_report(
    state: State, request: Request[Any, Any, Any], kind: FromPath[str]
) -> Response[Any]:
    query = _report_options(request)
    form = query.pop("format", "json")
    try:
        if form not in ("json", "html", "" if kind == "graph" else "csv"):
            raise ValueError(f"the format cannot be {quoted(form)}")
        # The graph is drawn from the register.
        query["kind"] = "register" if kind == "graph" else kind
        asked = msgspec.convert(query, Enquiry, strict=False)
        report = ReportQuery(state.past, asked, serving(state).clock())
        if kind == "graph":
            return _graph_response(report.graph(), form)
        table = report.table()
    except (ValueError, msgspec.ValidationError) as error:
        raise ValidationException(str(error)) from None
    return _table_response(table, form)


def _report_options(request: Request[Any, Any, Any]) -> dict[str, str]:
    """Returns the query's options, with the area filled in for a caller who may see only one."""
    options = {name: value for name, value in request.query_params.items() if name != "token"}
    allowed = caller.get().account.areas
    if allowed and not options.get("area"):
        if len(allowed) > 1:
            raise ValidationException(f"say which area: {', '.join(allowed)}")
        options["area"] = allowed[0]
    return options


def _graph_response(graph: Graph, form: str) -> Response[Any]:
    if form == "html":
        return Response(graph_page(graph), media_type=MediaType.HTML)
    return Response(graph)


def _table_response(table: Table, form: str) -> Response[Any]:
    if form == "csv":
        return Response(csv_text(table.rows, table.columns), media_type="text/csv")
    if form == "html":
        return Response(table_page(table), media_type=MediaType.HTML)
    return Response(table)


def board_at(state: State, area: str, location: str) -> Board:
    """Makes the present board of a station, which is given by its code or its name."""
    served = served_area(state, area)
    names = stations(served.area)
    timetable = timetable_of(state, area)
    wanted = location_code(location)
    code = next((code for code, name in names.items() if name.upper() == wanted), wanted)
    if code not in names or timetable is None:
        raise NotFoundException(f"the area has no station {quoted(code)}{suggestion(code, names)}")
    return board(served.area, timetable, served.state, code, time_in(state, area))


@get("/areas/{area:str}/boards", summary="The stations that have boards, with their names")
async def list_boards(state: State, area: FromPath[str]) -> dict[str, str]:
    return stations(served_area(state, area).area)


@get("/areas/{area:str}/boards/{location:str}", summary="A station's arrivals and departures")
async def show_board(state: State, area: FromPath[str], location: FromPath[str]) -> Board:
    return board_at(state, area, location)


@get(
    "/boards/{area:str}/{location:str}",
    summary="A live departure board",
    media_type=MediaType.HTML,
    sync_to_thread=True,  # loading Jinja for the first page must not hold up the engines
)
def board_page(area: FromPath[str], location: FromPath[str]) -> Response[str]:
    """Serves the board's page, which is the same for every station and holds no data."""
    headers = {"Content-Security-Policy": _BOARD_POLICY}
    return Response(render("board.html"), media_type=MediaType.HTML, headers=headers)


ROUTES: Final = [show_report, list_boards, show_board]
