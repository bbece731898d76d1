"""The [[links]] of area.toml, and what the table says of each."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from msgspec.structs import replace

from stepping_tables.berths import Berth, Role
from stepping_tables.files.toml_tables import TomlTable, each, flag, named, number
from stepping_tables.names import area_id, berth_name
from stepping_tables.settings.serial_lines import SerialLine, read_serial_line
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row

# How many steps short of a transmitting berth a train still counts as heading for the boundary.
_APPROACH_STEPS: Final = 3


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
            accept=entry.value("accept", each(named(berth_name)), ()),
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


def link_berths(
    links: Mapping[str, Link], rows: Sequence[Row], berths: Mapping[str, Berth]
) -> Iterator[Berth]:
    """Yields the berths that links need, each in its role unless berths.csv gives it another."""

    def with_role(name: str, role: Role, *, blind: bool = False) -> Berth:
        berth = berths.get(name) or Berth(name, blind=blind)
        return replace(berth, role=berth.role or role)

    for link in links.values():
        yield from (with_role(name, "entry") for name in link.accept)
        if link.last_sent:
            yield with_role(link.last_sent, "last-sent")
    for row in rows:
        if row.link in links and links[row.link].satellite:
            yield with_role(row.target, "entry", blind=True)


class Boundary:
    """The rows that transmit on one link, and the berths that lead to them."""

    def __init__(self, link: Link, rows: Sequence[Row]) -> None:
        self.link = link
        transmitting = [row for row in rows if row.link == link.name]
        # The neighbour's berths that trains are sent to.
        self.targets = tuple(dict.fromkeys(row.target for row in transmitting))
        self.rows_from: defaultdict[str, list[Row]] = defaultdict(list)
        for row in transmitting:
            self.rows_from[row.source].append(row)
        # The routes and points that send a train this way.
        self.route_keys = {
            test.key
            for row in transmitting
            for test in tests_in(row.guard)
            if test.kind in ("route", "points")
        }
        # The berths that transmit, and those a few steps short of them.
        self.approach = set(self.rows_from)
        steps = [row for row in rows if row.action is Action.STEP]
        for _ in range(_APPROACH_STEPS):
            self.approach |= {row.source for row in steps if row.target in self.approach}
