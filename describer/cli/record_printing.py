"""Prints the engine's records as they come, each in its area's local time."""

import csv
import sys
from collections.abc import Callable, Iterable
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import Final

import msgspec
from msgspec.structs import replace

from describer.cli.printing import Format, table_cell, table_line
from describer.messages.record_text import sentence
from describer.messages.records import Record, Report
from describer.rendering.csv_text import csv_cell

CSV_COLUMNS: Final = (
    *("time", "area", "type", "description", "from", "to", "berth", "alarm"),
    *("location", "event", "direction", "platform", "booked", "late_seconds", "text"),
)

RecordPrinter = Callable[[Record, tzinfo], object]


@lru_cache(maxsize=64)
def _local(time: datetime, zone: tzinfo) -> str:
    return time.astimezone(zone).isoformat()


def _localised(record: Record, zone: tzinfo) -> Record:
    """For printing only: its times are now text."""
    if type(record) is Report and record.booked:
        record = replace(record, booked=_local(record.booked, zone))
    return replace(record, time=_local(record.time, zone))


def record_printer(form: Format, areas: Iterable[str]) -> RecordPrinter:
    if form is Format.JSON:
        encode, write = msgspec.json.Encoder().encode, sys.stdout.write
        return lambda record, zone: write(encode(_localised(record, zone)).decode() + "\n")
    if form is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(CSV_COLUMNS)

        def write_row(record: Record, zone: tzinfo) -> None:
            fields = msgspec.to_builtins(_localised(record, zone)) | {"text": sentence(record)}
            writer.writerow(csv_cell(fields.get(column)) for column in CSV_COLUMNS)

        return write_row
    widths = 19, max(map(len, ["AREA", *areas])), len("acknowledged"), 0
    headings = [table_line(("TIME", "AREA", "TYPE", "WHAT HAPPENED"), widths)]

    def write_line(record: Record, zone: tzinfo) -> None:
        if headings:
            print(headings.pop())
        kind = getattr(record, "severity", record.type.removeprefix("alarm-"))
        cells = (record.time.astimezone(zone), record.area, kind, sentence(record))
        print(table_line(map(table_cell, cells), widths))

    return write_line
