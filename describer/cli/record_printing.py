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
from describer.messages.record_text import is_for_people, sentence
from describer.messages.records import Record, Report
from describer.rendering.csv_text import csv_cell

CSV_COLUMNS: Final = (
    *("time", "area", "type", "description", "from", "to", "berth", "alarm"),
    *("location", "event", "direction", "platform", "booked", "late_seconds", "text"),
)

# Prints one record, with its times in this zone.
RecordPrinter = Callable[[Record, tzinfo], object]


@lru_cache(maxsize=64)
def _local_time_text(time: datetime, zone: tzinfo) -> str:
    return time.astimezone(zone).isoformat()


def _localised(record: Record, zone: tzinfo) -> Record:
    """Returns a copy of the record with its times as local text. It is fit only for printing."""
    if type(record) is Report and record.booked:
        record = replace(record, booked=_local_time_text(record.booked, zone))
    return replace(record, time=_local_time_text(record.time, zone))


def record_printer(form: Format, areas: Iterable[str]) -> RecordPrinter:
    """Returns a function that prints one record. `areas` are the ids that a table must fit."""
    if form is Format.JSON:
        return _json_printer()
    if form is Format.CSV:
        return _csv_printer()
    return _table_printer(areas)


def _json_printer() -> RecordPrinter:
    encode = msgspec.json.Encoder().encode
    write = sys.stdout.write
    return lambda record, zone: write(encode(_localised(record, zone)).decode() + "\n")


def _csv_printer() -> RecordPrinter:
    """Prints the headings at once, and returns the printer of the rows."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(CSV_COLUMNS)

    def print_row(record: Record, zone: tzinfo) -> None:
        fields = msgspec.to_builtins(_localised(record, zone)) | {"text": sentence(record)}
        writer.writerow(csv_cell(fields.get(column)) for column in CSV_COLUMNS)

    return print_row


def _table_printer(areas: Iterable[str]) -> RecordPrinter:
    """Returns a printer with fixed columns, which prints the headings before its first record.

    A table is for people, so it leaves out the records that would mean nothing to them.
    """
    area_width = max(map(len, ["AREA", *areas]))
    widths = len("2026-03-02 08:00:00"), area_width, len("acknowledged"), 0
    has_headings = False

    def print_line(record: Record, zone: tzinfo) -> None:
        nonlocal has_headings
        if not is_for_people(record):
            return
        if not has_headings:
            print(table_line(("TIME", "AREA", "TYPE", "WHAT HAPPENED"), widths))
            has_headings = True
        kind = getattr(record, "severity", record.type.removeprefix("alarm-"))
        cells = (record.time.astimezone(zone), record.area, kind, sentence(record))
        print(table_line(map(table_cell, cells), widths))

    return print_line
