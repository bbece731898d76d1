"""A table that a tool has drafted, as the cells that an engineer would have typed."""

import re
from dataclasses import dataclass, field

from stepping_tables.bit_maps import Bit

CLEAR_OUT = "CLEAR OUT"

_PLAIN_NAME = re.compile(r"(?!(?:AND|OR|NOT|[A-Z]{5,})$)[\w./-]+(?:\(\w+\))*")


@dataclass
class DraftRow:
    source: str
    target: str
    track: str = ""
    route: str = ""
    signal: str = ""
    when: str = ""
    in_force: bool = True  # or else written as a comment, for the engineer to decide
    remarks: dict[str, str] = field(default_factory=dict)


@dataclass
class Draft:
    rows: list[DraftRow]
    bits: list[Bit] = field(default_factory=list)

    @property
    def roles(self) -> dict[str, str]:
        """The ends of the table are taken for the area's entries and exits."""
        rows = [row for row in self.rows if row.in_force]
        sources, targets = {row.source for row in rows}, {row.target for row in rows}
        roles = dict.fromkeys(sources - targets, "entry")
        return dict(
            sorted((roles | dict.fromkeys(targets - sources - {CLEAR_OUT}, "exit")).items())
        )


def cell_name(name: str) -> str:
    """Quoted if it could be taken for anything but a name."""
    return name if _PLAIN_NAME.fullmatch(name) else f'"{name}"'
