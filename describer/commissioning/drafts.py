"""A table that a tool has drafted, as the cells that an engineer would have typed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Final

from stepping_tables.bit_maps import Bit
from stepping_tables.files.cell_marks import is_ditto, means_nothing
from stepping_tables.steps.cells import names_listed

CLEAR_OUT: Final = "CLEAR OUT"

# Besides what the parser takes alone, these could be read as something else beside another name.
_PLAIN_NAME: Final = re.compile(r"(?!(?:[A-Z]{5,}|[A-Z](\(\w\))?|TC|TCS|IF|WITH|WHEN)$)[\w./()-]+")


@dataclass
class DraftRow:
    """One row of steps.csv, as the text of its cells."""

    source: str
    target: str
    track: str = ""
    route: str = ""
    signal: str = ""
    when: str = ""
    points: str = ""
    over: tuple[str, ...] = ()  # all the tracks of its route
    in_force: bool = True  # or else written as a comment, for the engineer to decide
    remarks: dict[str, str] = field(default_factory=dict)  # further cells, by their headings

    def cells(self) -> dict[str, str]:
        return {
            "from": berth_cell(self.source) if self.in_force else f"# {self.source}",
            "to": berth_cell(self.target),
            "track": self.track,
            "route": self.route,
            "signal": self.signal,
            "points": self.points,
            "when": self.when,
            "over": " ".join(cell_name("track", name) for name in self.over),
            **self.remarks,
        }


@dataclass
class Draft:
    """A drafted area, ready to be written to a folder."""

    rows: list[DraftRow]
    bits: list[Bit] = field(default_factory=list)  # a bit map, if one is proposed

    @property
    def roles(self) -> dict[str, str]:
        """The role of each berth that no row leads to (an entry), or that none leaves (an exit)."""
        rows = [row for row in self.rows if row.in_force]
        sources = {row.source for row in rows}
        targets = {row.target for row in rows}
        entries = dict.fromkeys(sources - targets, "entry")
        exits = dict.fromkeys(targets - sources - {CLEAR_OUT}, "exit")
        return dict(sorted((entries | exits).items()))


def step_columns(rows: Sequence[DraftRow]) -> list[str]:
    """The headings that some rows need. Those for points and `over` are left out if empty."""
    columns = dict.fromkeys(column for row in (DraftRow("", ""), *rows) for column in row.cells())
    unused = {name for name in ("points", "over") if not any(getattr(row, name) for row in rows)}
    return [column for column in columns if column not in unused]


def berth_cell(name: str) -> str:
    """Quotes a berth such as #1, -A or NONE, which would be taken for something else."""
    is_odd = name.startswith(("#", "+", "-")) or means_nothing(name) or is_ditto(name)
    return f"'{name}'" if is_odd else name


def cell_name(kind: str, name: str) -> str:
    """Returns an input's name for a cell, in quotes if it could be read as anything else."""
    with suppress(ValueError):
        if _PLAIN_NAME.fullmatch(name) and names_listed(kind, name) == [name]:
            return name
    return f"'{name}'" if '"' in name else f'"{name}"'
