"""Prints rows as a table for people, as CSV, or as one JSON object a line."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from enum import StrEnum

import msgspec

from describer.rendering.csv_text import csv_text
from stepping_tables.files.text import printable


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def tell(text: object) -> None:
    """For whatever is not the command's result."""
    sys.stdout.flush()
    print("\n".join(map(printable, str(text).split("\n"))), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def table_cell(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool):
        return "yes" if value else ""
    return "" if value is None else printable(str(value))


def table_line(cells: Iterable[str], widths: Iterable[int]) -> str:
    return "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


def _dated(value: object) -> object:
    """msgspec would write an offset of zero as Z."""
    if isinstance(value, Mapping):
        return {key: _dated(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_dated, value))
    return value.isoformat() if isinstance(value, datetime) else value


def print_rows(rows: Iterable[Mapping[str, object]], columns: Sequence[str], form: Format) -> None:
    if form is Format.JSON:
        for row in rows:
            print(msgspec.json.encode(_dated(row)).decode())
    elif form is Format.CSV:
        sys.stdout.write(csv_text(rows, columns))
    elif body := [[table_cell(row.get(column)) for column in columns] for row in rows]:
        used = [at for at in range(len(columns)) if any(cells[at] for cells in body)]
        print_table(
            [
                [cells[at] for at in used]
                for cells in [[c.replace("_", " ") for c in columns], *body]
            ]
        )


def print_table(lines: Sequence[Sequence[str]]) -> None:
    """The first line is the headings."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print(table_line(map(str.upper, lines[0]), widths))
    for cells in lines[1:]:
        print(table_line(cells, widths))
