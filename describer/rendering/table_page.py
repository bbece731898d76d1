"""Any report as a page. Its headings are repeated on each printed sheet."""

from describer.messages.enquiries import Table
from describer.rendering.frame import page, safe


def table_page(table: Table) -> str:
    if not table.rows:
        return page(table.title, "<p>There is nothing to report.</p>")
    headings, *rows = table.for_people()
    head = "".join(f"<th>{safe(heading)}</th>" for heading in headings)
    body = "\n".join(
        f'<tr class="{safe(row.get("direction") or "")}">{"".join(f"<td>{safe(c)}</td>" for c in cells)}</tr>'
        for row, cells in zip(table.rows, rows, strict=True)
    )
    return page(
        table.title, f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"
    )
