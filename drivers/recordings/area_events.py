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
    def __contains__(self, key: object) -> bool:
        return True


def listen_to(
    path: str, area: str, bits: Sequence[Bit], report: RecordingReport, order: DateOrder | None
) -> list[tuple[datetime, Input]]:
    """For an area that has no table yet."""
    listener = Area(Settings(area, area, ZoneInfo(DEFAULT_ZONE), follows=True), bits=bits)
    listener.inputs = _AnyInput()
    return [(event.time, event.given) for event in read_recording(path, [listener], report, order)]
