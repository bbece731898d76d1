"""Writes and reads a feed log: the engine's inputs, as one JSON object a line.

`describer record` writes one for any feed but Network Rail's.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Final

import msgspec

from describer.messages.inputs import FeedLost, FeedRestored, Foreign, Input, Scan, Tick
from drivers.recordings.events import Event, RecordingReport
from stepping_tables.area import Area

# The first line, by which a feed log is recognised.
OPENING: Final = '{"describer_recording":1}'

_LIKELY_YEARS: Final = range(1901, 2200)


class _FeedLogLine(msgspec.Struct):
    """One line of the file. Its field names are part of the format."""

    time: datetime
    area: str
    heard: Scan | Foreign | FeedLost | FeedRestored | Tick


def feed_log_line(time: datetime, area: str, given: Input) -> str:
    return msgspec.json.encode({"time": time, "area": area, "heard": given}).decode()


def read_feed_log(
    lines: Iterable[str], areas: Sequence[Area], report: RecordingReport
) -> Iterator[Event]:
    """Yields the events for these areas. A damaged line is skipped with a warning."""
    by_id = {area.id: area for area in areas}
    decoder = msgspec.json.Decoder(_FeedLogLine)
    for number, text in enumerate(lines, 1):
        if text.strip() in ("", OPENING):
            continue
        report.messages += 1
        try:
            line = decoder.decode(text)
            if line.time.tzinfo is None or line.time.year not in _LIKELY_YEARS:
                raise ValueError("its time is not a likely one, with an offset")
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            report.passed_over["damaged"] += 1
            report.warning(number, f"damaged message skipped: {error}")
            continue
        if area := by_id.get(line.area):
            yield Event(area, line.time, line.heard)
        else:
            report.passed_over["for other areas"] += 1
