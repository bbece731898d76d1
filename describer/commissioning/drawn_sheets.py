"""The sheets that a drawing gives, as the cells that an engineer would have typed."""

from typing import Final, NamedTuple

from describer.commissioning.drafts import berth_cell
from describer.commissioning.drawn_table import table_for
from stepping_tables.berths import Berth
from stepping_tables.plan.moves import Doubt
from stepping_tables.plan.signalling import Signalling

Cells = dict[str, str]

_STEP_COLUMNS: Final = ("from", "to", "track", "route", "signal", "points", "when", "notes")
_BERTH_COLUMNS: Final = ("berth", "label", "role", "clear_seconds")


class Sheet(NamedTuple):
    """Rows, each with its cells by their headings."""

    rows: list[Cells]
    columns: tuple[str, ...]

    @property
    def is_needed(self) -> bool:
        return bool(self.rows) or self.columns == _STEP_COLUMNS


def sheets_for(signalling: Signalling) -> tuple[dict[str, Sheet], list[Doubt]]:
    """Returns each sheet by its file's stem, and what the drawing leaves open."""
    table = table_for(signalling)
    sheets = {
        "steps": Sheet([row.cells() for row in table.rows], _STEP_COLUMNS),
        "berths": Sheet([_berth_cells(berth) for berth in table.berths], _BERTH_COLUMNS),
    }
    return sheets, table.doubts


def _berth_cells(berth: Berth) -> Cells:
    return {
        "berth": berth_cell(berth.name),
        "label": berth.label,
        "role": berth.role or "",
        "clear_seconds": f"{berth.clear_seconds:g}" if berth.clear_seconds else "",
    }
