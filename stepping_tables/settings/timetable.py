"""The [timetable] section of area.toml."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final

from stepping_tables.files.toml_tables import TomlTable, named, number, one_of, text
from stepping_tables.names import berth_name
from stepping_tables.reporting_points import location_code

CHANGES: Final = ("off", "booked-platform", "any-platform")


@dataclass(frozen=True, slots=True)
class TimetableEntry:
    """Trains timed at `at`, and later at `towards` if that is given, come in by this berth."""

    berth: str
    at: str
    towards: str | None
    minutes_ahead: float
    line: int


@dataclass(frozen=True, slots=True)
class TimetableSettings:
    changes: str = "off"
    overdue_minutes: float = 5
    watch: Path | None = None
    entries: tuple[TimetableEntry, ...] = ()


def read_timetable_settings(table: TomlTable, folder: Path) -> TimetableSettings:
    watch = table.value("watch", text, None)
    settings = TimetableSettings(
        changes=table.value("changes", one_of(CHANGES), "off"),
        overdue_minutes=table.value("overdue_minutes", number(1, 1440), 5),
        watch=None if watch is None else folder / watch,
        entries=tuple(map(_entry, table.tables("entries"))),
    )
    table.refuse_other_keys()
    return settings


def _entry(table: TomlTable) -> TimetableEntry:
    table.require("berth", "at")
    entry = TimetableEntry(
        berth=table.value("berth", named(berth_name), ""),
        at=table.value("at", named(location_code), ""),
        towards=table.value("towards", named(location_code), None),
        minutes_ahead=table.value("minutes_ahead", number(0, 240), 10),
        line=table.start,
    )
    table.refuse_other_keys()
    return entry
