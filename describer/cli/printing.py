"""Prints rows as a table for people, as CSV, or as one JSON object a line."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from enum import StrEnum

import msgspec

from describer.rendering.csv_text import csv_text
from stepping_tables.files.text import printable


class Format(StrEnum):
    """The choices of `--format`."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def print_stderr(text: object) -> None:
    """Prints a warning, a summary, or anything else that is not the command's result.

    Control characters are made visible, because the text may have come from a file or a feed.
    """
    sys.stdout.flush()
    print("\n".join(map(printable, str(text).split("\n"))), file=sys.stderr)


def table_cell(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool):
        return "yes" if value else ""
    return "" if value is None else printable(str(value))


def table_line(cells: Iterable[str], widths: Iterable[int]) -> str:
    return "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


def _with_times_as_text(value: object) -> object:
    """Writes out every time in a value, because msgspec would write an offset of zero as Z."""
    if isinstance(value, Mapping):
        return {key: _with_times_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_times_as_text, value))
    return value.isoformat() if isinstance(value, datetime) else value


def print_rows(rows: Iterable[Mapping[str, object]], columns: Sequence[str], form: Format) -> None:
    """Prints rows in the chosen format.

    JSON has every key of each row, CSV has `columns`, and a table has those that are not blank.
    """
    if form is Format.JSON:
        for row in rows:
            print(msgspec.json.encode(_with_times_as_text(row)).decode())
    elif form is Format.CSV:
        sys.stdout.write(csv_text(rows, columns))
    else:
        _print_used_columns(rows, columns)


def _print_used_columns(rows: Iterable[Mapping[str, object]], columns: Sequence[str]) -> None:
    body = [{column: table_cell(row.get(column)) for column in columns} for row in rows]
    if not body:
        return
    used = [column for column in columns if any(cells[column] for cells in body)]
    headings = [column.replace("_", " ") for column in used]
    print_table([headings, *([cells[column] for column in used] for cells in body)])


def print_table(lines: Sequence[Sequence[str]]) -> None:
    """Prints lines of cells in aligned columns. The first line is the headings."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    headings, *body = lines
    print(table_line(map(str.upper, headings), widths))
    for cells in body:
        print(table_line(cells, widths))
