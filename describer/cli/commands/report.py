"""describer report."""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from describer.cli.databases import opened_database
from describer.cli.options import (
    ArchiveFolder,
    AreaId,
    DatesOption,
    Db,
    Token,
    Url,
    date_order,
)
from describer.cli.printing import Format, print_rows, print_stderr, print_table
from describer.cli.service_client import client_for
from describer.cli.user_errors import reporting_bad_values
from describer.errors import UserError
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from describer.client.api import Client
    from describer.history.reports import ReportQuery
    from describer.messages.api_responses import Graph
    from describer.messages.enquiries import Enquiry, Table


class _ReportKind(StrEnum):
    """The reports that can be asked for."""

    REGISTER = "register"
    TRAIN = "train"
    POSITIONS = "positions"
    PUNCTUALITY = "punctuality"
    SECTIONS = "sections"
    ALARMS = "alarms"
    ACTIONS = "actions"
    SPEEDS = "speeds"
    GRAPH = "graph"


class _ReportFormat(StrEnum):
    """The choices of `--format`: the usual ones, and a page to print."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    HTML = "html"


class _Grouping(StrEnum):
    """The choices of `--by`."""

    TRAIN = "train"
    CLASS = "class"
    LOCATION = "location"


def _text_option(help_text: str, *names: str) -> Any:
    return typer.Option(*names, help=help_text, show_default=False)


def report(
    kind: Annotated[
        _ReportKind, typer.Argument(metavar="REPORT", help=f"One of {', '.join(_ReportKind)}.")
    ] = _ReportKind.REGISTER,
    train: Annotated[str, _text_option("A description; ? and * are wildcards.")] = "",
    at: Annotated[str, _text_option("A location's code or name.", "--at", "--location")] = "",
    date: Annotated[str, _text_option("A day: today by default, yesterday, 2 March 2026...")] = "",
    start: Annotated[
        str, _text_option("A time, a date, both, or such as '2 hours ago'.", "--from")
    ] = "",
    end: Annotated[str, _text_option("The same.", "--to")] = "",
    time: Annotated[str, _text_option("For positions: the moment. By default, now.")] = "",
    by: Annotated[_Grouping, typer.Option(help="For punctuality.")] = _Grouping.CLASS,
    via: Annotated[str, _text_option("For the graph: its locations in order, with commas.")] = "",
    search: Annotated[str, _text_option("Keep the rows that have all these words.")] = "",
    area: AreaId = None,
    form: Annotated[
        _ReportFormat, typer.Option("--format", help="html is a page to print.")
    ] = _ReportFormat.TABLE,
    dates: DatesOption = None,
    db: Db = None,
    archive: ArchiveFolder = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """The train register and its reports: from the database, or with --url from a service."""
    import msgspec

    from describer.messages.enquiries import Enquiry, Table

    is_graph = kind is _ReportKind.GRAPH
    fields = {
        "area": area or "",
        "train": train,
        "at": at,
        "date": date,
        "from": start,
        "to": end,
        "time": time,
        "kind": "register" if is_graph else kind.value,  # the graph is drawn from the register
        "by": by.value,
        "via": via,
        "search": search,
        "dates": date_order(dates),
    }
    try:
        enquiry = msgspec.convert(fields, Enquiry)
    except msgspec.ValidationError as error:
        raise UserError(str(error)) from None
    client = client_for(url, token) if url and not db else None
    result: Graph | Table
    with reporting_bad_values():
        if client:
            result = _graph_from(client, enquiry) if is_graph else client.report(enquiry)
        else:
            with _database_query(enquiry, db, archive) as query:
                result = query.graph() if is_graph else query.table()
    if isinstance(result, Table):
        _print_report(result, form)
    else:
        _print_graph(result, form)


def _graph_from(client: "Client", enquiry: "Enquiry") -> "Graph":
    """Asks a service for a graph, and puts its start back in the area's zone.

    JSON has only the offset, by which the times after a clock change would be an hour out.
    """
    from zoneinfo import ZoneInfo

    from describer.client.address import ServiceError

    graph = client.graph(enquiry)
    with suppress(ServiceError):  # the area may be one that is no longer served
        area = enquiry.area or min(summary.id for summary in client.areas())
        graph.start = graph.start.astimezone(ZoneInfo(client.plan(area).timezone))
    return graph


@contextmanager
def _database_query(
    enquiry: "Enquiry", db: str | None, archive: Path | None
) -> Iterator["ReportQuery"]:
    from datetime import UTC, datetime

    from db.journal import Journal
    from describer.history.reports import ReportQuery
    from describer.history.store import HistoryStore

    with (
        opened_database(db, hint="; name one with --db, or a service with --url") as database,
        closing(HistoryStore(Journal(database), archive)) as history,
    ):
        yield ReportQuery(history, enquiry, datetime.now(UTC))


def _print_report(table: "Table", form: _ReportFormat) -> None:
    if form is _ReportFormat.HTML:
        from describer.rendering.table_page import table_page

        sys.stdout.write(table_page(table))
    elif form is not _ReportFormat.TABLE:
        print_rows(table.rows, table.columns, Format(form.value))
    elif table.rows:
        print(printable(table.title), end="\n\n")
        print_table(list(table.as_text()))
    else:
        print_stderr(f"{table.title}: nothing to report")


def _print_graph(graph: "Graph", form: _ReportFormat) -> None:
    """Prints the graph as JSON, or in any other format as a page."""
    import msgspec

    from describer.rendering.graph_page import graph_page

    if form is _ReportFormat.JSON:
        print(msgspec.json.encode(graph).decode())
    else:
        sys.stdout.write(graph_page(graph))
