"""The [[links]] of area.toml."""

from dataclasses import dataclass

from stepping_tables.files.toml_tables import TomlTable, flag, list_of, named, number
from stepping_tables.names import area_id, berth_name
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line


@dataclass(frozen=True, slots=True)
class Link:
    """The settings of a link to an adjacent describer or a fringe unit."""

    name: str
    line: SerialLine
    accept: tuple[str, ...] = ()  # the berths that the neighbour may write to
    last_sent: str | None = None  # the berth that shows each description once it is checked back
    # The far end is `describer fringe`, or a unit like it, which keeps nothing itself.
    satellite: bool = False
    # The far end may be switched out, so its silence is no alarm.
    optional: bool = False
    # A description that has waited longer than this to be sent is out of date.
    stale_minutes: float = 30


def read_links(table: TomlTable) -> dict[str, Link]:
    """Reads every [[links]] entry, by name."""
    links: dict[str, Link] = {}
    for entry in table.tables("links"):
        entry.require("name")
        link = Link(
            name=entry.value("name", named(area_id), ""),
            line=read_serial_line(entry),
            accept=entry.value("accept", list_of(named(berth_name)), ()),
            last_sent=entry.value("last_sent", named(berth_name), None),
            satellite=entry.value("satellite", flag, False),
            optional=entry.value("optional", flag, False),
            stale_minutes=entry.value("stale_minutes", number(1, 10_000), 30),
        )
        entry.refuse_other_keys()
        if link.name in links:
            entry.error("name", f"there is already a link named {link.name}")
        elif link.name:
            links[link.name] = link
    return links
