"""Takes comments, borders and the marks of Markdown and wiki tables out of a map's text."""

import re
from typing import Final, NamedTuple

from stepping_tables.files.text import plain_typography
from stepping_tables.findings import FileReport

MAX_LINE_LENGTH: Final = 2000

_MAX_WIKI_CELLS: Final = 100
_UPRIGHTS: Final = str.maketrans("│┃║¦", "||||")
_BORDER: Final = re.compile(r"[-=+:|*~\s\u2500-\u257f]*|```\w*\s*")
_EMPHASIS: Final = re.compile(r"`|\*\*(?=\S)|(?<=\S)\*\*|'''|</?(code|b|tt)>")
_WIKI_CELL: Final = re.compile(r"(?P<attributes>[^|]*=[^|]*\|)?(?P<text>.*)")
_ROW_SPAN: Final = re.compile(r"rowspan\W+(\d{1,3})")


class PlainText(NamedTuple):
    """A map's text with only its cells left. Each line is still in its place."""

    lines: list[str]
    comments: str


def plain_text(text: str, report: FileReport) -> PlainText:
    """Blanks the comments and borders, and writes each row of a wiki table as cells between `|`."""
    lines = plain_typography(text).translate(_UPRIGHTS).split("\n")
    lines = [line.rstrip(",;\t ") for line in lines]  # a spreadsheet pads rows with blank cells
    for index, line in enumerate(lines):
        if len(line) > MAX_LINE_LENGTH:
            report.error(index + 1, f"the line is over {MAX_LINE_LENGTH:,} characters long")
            lines[index] = ""
    comments = _take_comments(lines, report)
    _flatten_wiki_tables(lines)
    lines = ["" if _BORDER.fullmatch(line) else line for line in lines]
    return PlainText([_EMPHASIS.sub("", line) if "|" in line else line for line in lines], comments)


def _take_comments(lines: list[str], report: FileReport) -> str:
    """Removes each /* comment */ that opens a line, and returns them."""
    comments = []
    opened_on = 0
    for index, line in enumerate(lines):
        if opened_on or line.lstrip().startswith("/*"):
            comment, closed, lines[index] = line.partition("*/")
            comments.append(comment)
            opened_on = 0 if closed else opened_on or index + 1
    if opened_on:
        report.error(opened_on, "this comment is not closed: end it with */")
    return "\n".join(comments)


def _flatten_wiki_tables(lines: list[str]) -> None:
    """Puts each row of a MediaWiki table on the first of its lines."""
    in_table = False
    first = 0
    cells: list[str] = []
    # The position of each cell that covers the rows below it -> how many more it covers.
    spans: dict[int, int] = {}
    for index, line in enumerate(map(str.strip, lines)):
        in_table = in_table or line.startswith("{|") or line == "|-"
        if not in_table or not line.startswith(("{|", "|", "!")):
            continue
        lines[index] = ""
        if line.startswith(("{|", "|-", "|+", "|}")):
            in_table, cells = not line.startswith("|}"), []
            continue
        first = first if cells else index
        for cell in filter(None, map(_WIKI_CELL.match, re.split(r"\|\||!!", line[1:]))):
            while spans.get(len(cells)):
                spans[len(cells)] -= 1
                cells.append("")
            if span := _ROW_SPAN.search(cell["attributes"] or ""):
                spans[len(cells)] = max(int(span[1]) - 1, 0)
            cells.append(cell["text"].strip())
        lines[first] = "|".join(cells[:_MAX_WIKI_CELLS])
