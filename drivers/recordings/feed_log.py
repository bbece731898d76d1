"""What `describer record` writes for most feeds: the engine's inputs, as one JSON object a line."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Final

import msgspec

from describer.messages.inputs import FeedLost, FeedRestored, Foreign, Input, Scan, Tick
from drivers.recordings.events import Event, RecordingReport
from stepping_tables.area import Area

OPENING: Final = '{"describer_recording":1}'


class _Line(msgspec.Struct):
    time: datetime
    area: str
    heard: Scan | Foreign | FeedLost | FeedRestored | Tick


def feed_log_line(time: datetime, area: str, given: Input) -> str:
    return msgspec.json.encode({"time": time, "area": area, "heard": given}).decode()


def read_feed_log(
    lines: Iterable[str], areas: Sequence[Area], report: RecordingReport
) -> Iterator[Event]:
    by_id, decode = {area.id: area for area in areas}, msgspec.json.Decoder(_Line).decode
    for number, text in enumerate(lines, 1):
        if text.strip() in ("", OPENING):
            continue
        report.messages += 1
        try:
            line = decode(text)
            if line.time.tzinfo is None or not 1900 < line.time.year < 2200:
                raise ValueError("its time is not a likely one, with an offset")
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            report.passed_over["damaged"] += 1
            report.warning(number, f"damaged message skipped: {error}")
            continue
        if area := by_id.get(line.area):
            yield Event(area, line.time, line.heard)
        else:
            report.passed_over["for other areas"] += 1
