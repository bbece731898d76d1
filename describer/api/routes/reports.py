"""The routes of the register, the train graph and the departure boards."""

from typing import Any, Final

import msgspec
from litestar import MediaType, Request, Response, get
from litestar.datastructures import State
from litestar.exceptions import ValidationException
from litestar.params import FromPath

from describer.api.access import caller, needs
from describer.api.boards import board_at
from describer.api.lanes import Readers
from describer.api.routes.areas import served_area, serving
from describer.history.reports import ReportQuery
from describer.messages.api_responses import Graph
from describer.messages.enquiries import Enquiry, Table
from describer.messages.stream import Board
from describer.rendering.csv_text import csv_text
from describer.rendering.graph_page import graph_page
from describer.rendering.table_page import table_page
from describer.rendering.templating import render
from describer.reporting.boards import stations
from stepping_tables.findings import quoted

# The board's own style and script may run, and may connect only to this service.
_BOARD_POLICY: Final = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; connect-src 'self'"
)
_MEDIA_TYPES: Final = {"json": MediaType.JSON, "html": MediaType.HTML, "csv": "text/csv"}
_QUERY_HELP: Final = (
    "Takes area, train, at, date, from, to, time, by, via, search, dates and limit, as the command "
    "does; and format: json, csv or html."
)


@get(
    "/reports/{kind:str}",
    summary="register, train, positions, punctuality, sections, alarms, actions, speeds or graph",
    description=_QUERY_HELP,
    **needs("history"),
)
async def show_report(
    state: State, request: Request[Any, Any, Any], kind: FromPath[str]
) -> Response[Any]:
    query = _report_options(request)
    form = query.pop("format", "json")
    readers: Readers = state.readers
    try:
        if form not in ("json", "html", "" if kind == "graph" else "csv"):
            raise ValueError(f"the format cannot be {quoted(form)}")
        # The graph is drawn from the register.
        query["kind"] = "register" if kind == "graph" else kind
        asked = msgspec.convert(query, Enquiry, strict=False)
        now = serving(state).clock()
        written = _graph_text if kind == "graph" else _table_text
        body = await readers.reports.run(lambda: written(ReportQuery(state.past, asked, now), form))
    except (ValueError, msgspec.ValidationError) as error:
        raise ValidationException(str(error)) from None
    return Response(body, media_type=_MEDIA_TYPES[form])


def _report_options(request: Request[Any, Any, Any]) -> dict[str, str]:
    """Returns the query's options, with the area filled in for a caller who may see only one."""
    options = {name: value for name, value in request.query_params.items() if name != "token"}
    allowed = caller.get().account.areas
    if allowed and not options.get("area"):
        if len(allowed) > 1:
            raise ValidationException(f"say which area: {', '.join(allowed)}")
        options["area"] = allowed[0]
    return options


def _graph_text(report: ReportQuery, form: str) -> bytes:
    graph = report.graph()
    return graph_page(graph).encode() if form == "html" else _json_of(graph, "paths")


def _table_text(report: ReportQuery, form: str) -> bytes:
    table = report.table()
    if form == "csv":
        return csv_text(table.rows, table.columns).encode()
    return table_page(table).encode() if form == "html" else _json_of(table, "rows")


def _json_of(answer: Graph | Table, long_list: str) -> bytes:
    """Encodes the long list an item at a time, as no other thread can run during one encoding."""
    items = [msgspec.Raw(msgspec.json.encode(item)) for item in getattr(answer, long_list)]
    return msgspec.json.encode(msgspec.structs.replace(answer, **{long_list: items}))


@get("/areas/{area:str}/boards", summary="The stations that have boards, with their names")
async def list_boards(state: State, area: FromPath[str]) -> dict[str, str]:
    return stations(served_area(state, area).area)


@get("/areas/{area:str}/boards/{location:str}", summary="A station's arrivals and departures")
async def show_board(state: State, area: FromPath[str], location: FromPath[str]) -> Board:
    return await board_at(state, area, location)


@get(
    "/boards/{area:str}/{location:str}",
    summary="A live departure board",
    media_type=MediaType.HTML,
)
async def board_page(state: State, area: FromPath[str], location: FromPath[str]) -> Response[str]:
    """Serves the board's page, which is the same for every station and holds no data."""
    headers = {"Content-Security-Policy": _BOARD_POLICY}
    if "board_page" not in state:  # loading Jinja must not hold up the engines
        state.board_page = await state.readers.pages.run(lambda: render("board.html"))
    return Response(state.board_page, media_type=MediaType.HTML, headers=headers)


ROUTES: Final = [show_report, list_boards, show_board]
