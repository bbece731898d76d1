"""Reports as lines of a printer or a log file."""

import unicodedata
from datetime import tzinfo
from typing import Final

from describer.messages.record_text import lateness
from describer.messages.records import Report, Speed
from stepping_tables.files.text import printable

COLUMNS: Final = 80  # the width of the paper


def report_line(report: Report | Speed, zone: tzinfo) -> str:
    """A report or a speed as one line, in local time. `*` is keyed by hand, and `?` estimated."""
    start = f"{report.time.astimezone(zone):%Y-%m-%d %H:%M:%S} {report.description[:8]:8}"
    if isinstance(report, Speed):
        return printable(
            f"{start} {report.section} {report.mph:g} mph +/- {report.plus_or_minus:g}"
        )
    event = report.event[:3].upper() + ("*" if report.by_hand else "?" if report.estimated else " ")
    place = f"{(report.name or report.location)[:17]:17} {event}"
    where = f"{(report.direction or '').upper():4} {(report.platform or '')[:3]:3}"
    booked = (
        f"{report.booked.astimezone(zone):%H:%M:%S} {lateness(report.late_seconds)}"
        if report.booked
        else ""
    )
    return printable(f"{start} {place} {where} {booked}")[:COLUMNS].rstrip()


def for_printer(line: str) -> bytes:
    """Encodes a line as plain ASCII, so that nothing in a name can be taken for a control code."""
    decomposed = unicodedata.normalize("NFKD", printable(line))
    unaccented = "".join(c for c in decomposed if not unicodedata.combining(c))
    return unaccented.encode("ascii", "replace")[:COLUMNS] + b"\r\n"
