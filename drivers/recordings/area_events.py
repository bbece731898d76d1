"""Reads all that a recording has for one area, its describer's own steps included."""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from describer.messages.inputs import Input
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from stepping_tables.area import Area
from stepping_tables.bit_maps import Bit
from stepping_tables.files.times import DateOrder
from stepping_tables.settings.area_settings import DEFAULT_ZONE, Settings


class _AnyInput(frozenset[str]):
    """Stands in for an area's set of inputs, and claims to have every one."""

    def __contains__(self, key: object) -> bool:
        return True


def read_area_events(
    path: str,
    area: str,
    bits: Sequence[Bit],
    report: RecordingReport,
    order: DateOrder | None,
    encoding: str | None = None,
) -> list[tuple[datetime, Input]]:
    """Returns each time and input for the area with this id, which need have no files."""
    listener = Area(Settings(area, area, ZoneInfo(DEFAULT_ZONE), follows=True), bits=bits)
    listener.inputs = _AnyInput()
    events = read_recording(path, [listener], report, order, encoding)
    return [(event.time, event.given) for event in events]
