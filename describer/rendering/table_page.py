"""Makes a page of any report. Its headings are repeated on each printed sheet."""

from describer.messages.enquiries import Table
from describer.rendering.templating import render


def table_page(table: Table) -> str:
    """Returns a report as a whole HTML document, with each row tinted by its train's direction."""
    headings, *cells = table.as_text()
    directions = [row.get("direction") or "" for row in table.rows]
    rows = list(zip(directions, cells, strict=True))
    return render("table.html", title=table.title, headings=headings, rows=rows)
