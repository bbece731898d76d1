"""Reads area.toml."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final
from zoneinfo import ZoneInfo, available_timezones

from stepping_tables.files.text import encoding_named
from stepping_tables.files.toml_tables import TomlTable, named, number, one_of, read_toml, text
from stepping_tables.findings import FileReport, quoted, suggestion
from stepping_tables.names import area_id
from stepping_tables.settings.derived_inputs import DerivedInput, read_derived
from stepping_tables.settings.description_pattern import HEADCODES, description_pattern
from stepping_tables.settings.feeds.base import Feed
from stepping_tables.settings.feeds.reading import read_feeds
from stepping_tables.settings.links import Link, read_links
from stepping_tables.settings.outputs import Output, SpeedSection, read_outputs, read_speed_sections
from stepping_tables.settings.timetable import TimetableSettings, read_timetable_settings

# The id of an area that stands for every area in a feed or a recording.
EVERY_AREA: Final = "*"
DEFAULT_ZONE: Final = "Europe/London"
DEFAULT_GRACE_SECONDS: Final = 2
DEFAULT_BOB_SECONDS: Final = 3
MAX_ALLOWANCE_SECONDS: Final = 60
DEFAULT_RECOVERY: Final = "offer"

_MAX_FILE_NAME: Final = 255


@dataclass(frozen=True, slots=True)
class Settings:
    """Everything that area.toml says."""

    id: str
    name: str
    zone: ZoneInfo
    # True if it has no table, and mirrors another describer's steps.
    follows: bool = False
    # How long a route still counts as set, or a signal as off, after it has dropped.
    grace_seconds: float = DEFAULT_GRACE_SECONDS
    # How long a track must stay clear before it counts as clear.
    bob_seconds: float = DEFAULT_BOB_SECONDS
    # What is done when a train has gone without its description: "offer", "automatic" or "off".
    recovery: str = DEFAULT_RECOVERY
    # A description that is keyed, and does not fit this, is queried.
    description_pattern: str = HEADCODES
    # Of those of the area's files that are not in Unicode. With none, it is guessed.
    encoding: str | None = None
    bit_map: Path | None = None
    outputs: dict[str, Output] = field(default_factory=dict)
    speed_sections: dict[str, SpeedSection] = field(default_factory=dict)
    # Network Rail's files of reporting points and of locations.
    smart: Path | None = None
    corpus: Path | None = None
    timetable: TimetableSettings = field(default_factory=TimetableSettings)
    links: dict[str, Link] = field(default_factory=dict)
    feeds: tuple[Feed, ...] = ()
    derived: tuple[DerivedInput, ...] = ()

    @property
    def has_wired_feeds(self) -> bool:
        """Whether the service itself connects to any of the area's feeds."""
        return any(feed.connection for feed in self.feeds)


def read_settings(path: Path, report: FileReport) -> Settings | None:
    """Reads area.toml and reports its mistakes. It returns None only if the file is not TOML at
    all, or cannot be read.
    """
    if (table := read_toml(path, report, encoding_in(path))) is None:
        return None
    table.require("id")
    identifier = table.value("id", named(_id_or_every_area), "")
    follows = table.value("mode", one_of(("step", "follow")), "step") == "follow"
    if identifier == EVERY_AREA and not follows:
        table.error("id", 'id = "*" needs mode = "follow"')
    inputs = table.table("inputs")
    derived = read_derived(inputs)
    smart, corpus = _read_files(table.table("reporting"), path.parent, "smart", "corpus")
    links = read_links(table)
    allowance = number(0, MAX_ALLOWANCE_SECONDS)
    settings = Settings(
        id=identifier,
        name=table.value("name", named(str.strip), "") or identifier,
        zone=table.value("timezone", time_zone, ZoneInfo(DEFAULT_ZONE)),
        follows=follows,
        grace_seconds=table.value("grace_seconds", allowance, DEFAULT_GRACE_SECONDS),
        bob_seconds=table.value("bob_seconds", allowance, DEFAULT_BOB_SECONDS),
        recovery=table.value("recovery", one_of(("offer", "automatic", "off")), DEFAULT_RECOVERY),
        description_pattern=table.value("description_pattern", description_pattern, HEADCODES),
        encoding=table.value("encoding", named(encoding_named), None),
        bit_map=_read_files(inputs, path.parent, "map")[0],
        smart=smart,
        corpus=corpus,
        timetable=read_timetable_settings(table.table("timetable"), path.parent),
        links=links,
        outputs=read_outputs(table, path.parent, links),
        speed_sections=read_speed_sections(table),
        feeds=read_feeds(table, path.parent),
        derived=derived,
    )
    table.refuse_other_keys()
    return settings


def encoding_in(path: Path) -> str | None:
    """The encoding that an area.toml gives, which is also its own. Mistakes are not reported."""
    table = read_toml(path, FileReport(path, []))
    return table.value("encoding", named(encoding_named), None) if table else None


def _id_or_every_area(name: str) -> str:
    return EVERY_AREA if name.strip() == EVERY_AREA else area_id(name)


def time_zone(value: Any) -> ZoneInfo:
    """Parses the name of a time zone, typed in any case."""
    name = text(value).strip()
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in zones:
        raise ValueError(f"unknown time zone {quoted(name)}{suggestion(name, zones.values())}")
    return ZoneInfo(zones[name.lower()])


def _read_files(section: TomlTable, folder: Path, *keys: str) -> list[Path | None]:
    """Reads the last settings of a section, which name files, and refuses any that are left."""
    paths = [_read_file(section, folder, key) for key in keys]
    section.refuse_other_keys()
    return paths


def _read_file(section: TomlTable, folder: Path, key: str) -> Path | None:
    """Reads a setting that names a file, which must exist. Backslashes work on every system."""
    name = section.value(key, text, None)
    if name is None:
        return None
    path = folder / name.replace("\\", "/")
    if "\0" in name or len(name) > _MAX_FILE_NAME or not path.is_file():
        section.error(key, f"the file {quoted(name)} is not there")
        return None
    return path
