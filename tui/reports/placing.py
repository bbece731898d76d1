"""Decides where a report goes, so that as much as possible of the panel stays in view."""

from typing import Final, Literal, NamedTuple

from textual.geometry import Size

_REPORT_COLUMNS: Final = 80  # with its border
_REPORT_ROWS: Final = 16
# A panel that must pan is still worth having at this width.
_LEAST_PANEL_COLUMNS: Final = 70


class Placing(NamedTuple):
    """Where a report is, and how many columns or rows the panel keeps."""

    where: Literal["beside", "below", "instead"]
    panel_keeps: int = 0


def place_report(room: Size, diagram: Size) -> Placing:
    """Shares out the room: first so that the whole diagram is seen, or else so that it can pan."""
    spare_columns = room.width - _REPORT_COLUMNS
    if diagram.width <= spare_columns:
        return Placing("beside", max(diagram.width, min(room.width // 2, spare_columns)))
    if diagram.height <= room.height - _REPORT_ROWS:
        return Placing("below", diagram.height)
    if spare_columns >= _LEAST_PANEL_COLUMNS:
        return Placing("beside", spare_columns)
    return Placing("instead")
