"""Makes the pages that a browser shows, and writes reports as CSV.

- `templating` fills in the Jinja templates in `templates/`, escaping every value.
- `table_page` and `graph_page` make the printable pages, which extend `templates/page.html`.
- `templates/board.html` is the departure board, which fills itself in from the stream.
- `browser` works out the front page and the live panel, which the scripts in `static/` draw.
- `csv_text` writes CSV that is safe to open in a spreadsheet.

No page needs anything from the internet, or any building.
"""
