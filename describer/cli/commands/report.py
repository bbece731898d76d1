"""describer report."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from describer.cli.databases import opened
from describer.cli.options import (
    ArchiveFolder,
    AreaId,
    DatesOption,
    Db,
    Token,
    Url,
    date_order,
)
from describer.cli.printing import Format, print_rows, print_table, tell
from describer.cli.service_client import client_for
from describer.errors import UserError
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from describer.history.reports import ReportQuery
    from describer.messages.enquiries import Enquiry

Kind = StrEnum("Kind", "register train positions punctuality sections alarms actions speeds graph")
Layout = StrEnum("Layout", "table csv json html")
By = StrEnum("By", "train class location")


def _words(help_text: str, *names: str) -> Any:
    return typer.Option(*names, help=help_text, show_default=False)


def report(
    kind: Annotated[
        Kind, typer.Argument(metavar="REPORT", help=f"One of {', '.join(Kind)}.")
    ] = Kind.register,
    train: Annotated[str, _words("A description; ? and * are wildcards.")] = "",
    at: Annotated[str, _words("A location's code or name.", "--at", "--location")] = "",
    date: Annotated[str, _words("A day: today by default, yesterday, 2 March 2026...")] = "",
    start: Annotated[str, _words("A time, a date, both, or such as '2 hours ago'.", "--from")] = "",
    end: Annotated[str, _words("The same.", "--to")] = "",
    time: Annotated[str, _words("For positions: the moment. By default, now.")] = "",
    by: Annotated[By, typer.Option(help="For punctuality.")] = By["class"],
    via: Annotated[str, _words("For the graph: its locations in order, with commas.")] = "",
    search: Annotated[str, _words("Keep the rows that have all these words.")] = "",
    area: AreaId = None,
    form: Annotated[
        Layout, typer.Option("--format", help="html is a page to print.")
    ] = Layout.table,
    dates: DatesOption = None,
    db: Db = None,
    archive: ArchiveFolder = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """The train register and its reports: from the database, or with --url from a service."""
    import msgspec

    from describer.messages.enquiries import Enquiry
    from describer.rendering.graph_page import graph_page
    from describer.rendering.table_page import table_page

    fields = {
        "area": area or "",
        "train": train,
        "at": at,
        "date": date,
        "from": start,
        "to": end,
        "time": time,
    }
    fields |= {
        "kind": "register" if kind is Kind.graph else kind.value,
        "by": by.value,
        "via": via,
        "search": search,
    }
    try:
        asked = msgspec.convert({**fields, "dates": date_order(dates)}, Enquiry)
    except msgspec.ValidationError as error:
        raise UserError(str(error)) from None
    with ExitStack() as stack:
        client = client_for(url, token) if url and not db else None
        stack.enter_context(_telling_mistakes())
        if kind is Kind.graph:
            graph = (
                client.graph(asked) if client else _from_database(stack, asked, db, archive).graph()
            )
            sys.stdout.write(
                msgspec.json.encode(graph).decode() + "\n"
                if form is Layout.json
                else graph_page(graph)
            )
            return
        table = (
            client.report(asked) if client else _from_database(stack, asked, db, archive).table()
        )
    if form is Layout.html:
        sys.stdout.write(table_page(table))
    elif form is not Layout.table:
        print_rows(table.rows, table.columns, Format(form.value))
    elif table.rows:
        print(printable(table.title), end="\n\n")
        print_table(list(table.for_people()))
    else:
        tell(f"{table.title}: nothing to report")


@contextmanager
def _telling_mistakes() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise UserError(str(error)) from None


def _from_database(
    stack: ExitStack, asked: "Enquiry", db: str | None, archive: Path | None
) -> "ReportQuery":
    from datetime import UTC, datetime

    from db.journal import Journal
    from describer.history.reports import ReportQuery
    from describer.history.store import HistoryStore

    database = stack.enter_context(opened(db, hint="; name one with --db, or a service with --url"))
    past = stack.enter_context(closing(HistoryStore(Journal(database), archive)))
    return ReportQuery(past, asked, datetime.now(UTC))
