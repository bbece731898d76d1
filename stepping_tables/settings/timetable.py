"""The [timetable] section of area.toml."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Final

from stepping_tables.files.toml_tables import TomlTable, list_of, named, number, one_of, text
from stepping_tables.findings import quoted
from stepping_tables.names import berth_name
from stepping_tables.reporting_points import location_code

CHANGES: Final = ("off", "booked-platform", "any-platform")


@dataclass(frozen=True, slots=True)
class TimetableEntry:
    """An entry berth whose queue is filled from the timetable.

    Trains timed at `at`, and later at `towards` if that is given, come in by it.
    """

    berth: str
    at: str
    towards: str | None
    minutes_ahead: float  # how long before its time at `at` a train is offered
    line: int  # in area.toml


@dataclass(frozen=True, slots=True)
class TimetableSettings:
    """How an area uses the timetable."""

    changes: str = "off"  # where a train takes the description of its next working: see CHANGES
    overdue_minutes: float = 5
    watch: Path | None = None  # a folder whose files are imported as they appear
    entries: tuple[TimetableEntry, ...] = ()
    # Timetables that are kept loaded. Unlike None, an empty list says that there are to be none.
    files: tuple[Path, ...] | None = None


def read_timetable_settings(table: TomlTable, folder: Path) -> TimetableSettings:
    watch = table.value("watch", text, None)
    settings = TimetableSettings(
        changes=table.value("changes", one_of(CHANGES), "off"),
        overdue_minutes=table.value("overdue_minutes", number(1, 1440), 5),
        watch=None if watch is None else folder / watch,
        entries=tuple(map(_entry, table.tables("entries"))),
        files=table.value("files", partial(_files, folder), None),
    )
    table.refuse_other_keys()
    return settings


def _files(folder: Path, value: Any) -> tuple[Path, ...]:
    """Parses a list of files, or just one, which must exist. Backslashes work on every system."""
    names = (value,) if isinstance(value, str) else list_of(text)(value)
    paths = tuple(folder / name.replace("\\", "/") for name in names)
    for name, path in zip(names, paths, strict=True):
        if not name.strip() or not os.path.exists(path):  # noqa: PTH110 - no name makes this raise
            raise ValueError(f"the file {quoted(name)} is not there")
    return paths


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
