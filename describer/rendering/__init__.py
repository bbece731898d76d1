"""Writes reports as HTML pages and as CSV.

- `templating` fills in the Jinja templates in `templates/`, escaping every value.
- `table_page` and `graph_page` make the printable pages, which extend `templates/page.html`.
- `templates/board.html` is the departure board, which fills itself in from the stream.
- `csv_text` writes CSV that is safe to open in a spreadsheet.

Each page stands alone, and needs nothing from the internet.
"""
