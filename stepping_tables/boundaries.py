"""What the stepping table says of each link: the rows that transmit, and the berths it needs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Final

from msgspec.structs import replace

from stepping_tables.berths import Berth, Role
from stepping_tables.settings.links import Link
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row

# How many steps short of a transmitting berth a train still counts as heading for the boundary.
_APPROACH_STEPS: Final = 3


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

    def __init__(self, link: Link, rows: Sequence[Row], description_pattern: str) -> None:
        self.link = link
        self.description_pattern = description_pattern  # the area's, for a satellite to key by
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
