"""The sheets that a drawing gives, as the cells that an engineer would have typed."""

from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple

from describer.commissioning.drafts import berth_cell
from describer.commissioning.drawn_table import table_for
from describer.commissioning.places.reports import reports_for
from stepping_tables.berths import Berth
from stepping_tables.plan.moves import Doubt
from stepping_tables.plan.signalling import Signalling
from stepping_tables.reporting_points import ReportingPoint

_STEP_COLUMNS: Final = ("from", "to", "track", "route", "signal", "points", "when", "notes")
_BERTH_COLUMNS: Final = ("berth", "label", "role", "clear_seconds")
_REPORTING_COLUMNS: Final = ("from", "to", "location", "event", "platform", "offset", "name")


class Sheet(NamedTuple):
    """Rows, each with its cells by their headings."""

    rows: Sequence[Mapping[str, object]]
    columns: tuple[str, ...]


def sheets_for(signalling: Signalling) -> tuple[dict[str, Sheet], list[Doubt]]:
    """Returns each sheet by its file's stem, and what the drawing leaves open."""
    table = table_for(signalling)
    reports = reports_for(signalling, {(r.source, r.target) for r in table.rows if r.in_force})
    berths = [_berth_cells(berth, reports.labels.get(berth.name, "")) for berth in table.berths]
    sheets = {
        "steps": Sheet([row.cells() for row in table.rows], _STEP_COLUMNS),
        "berths": Sheet(berths, _BERTH_COLUMNS),
        "reporting": Sheet([_point_cells(point) for point in reports.points], _REPORTING_COLUMNS),
    }
    return sheets, sorted([*table.doubts, *reports.doubts])


def _berth_cells(berth: Berth, label: str) -> dict[str, object]:
    return {
        "berth": berth_cell(berth.name),
        "label": label,
        "role": berth.role,
        "clear_seconds": berth.clear_seconds and f"{berth.clear_seconds:g}",
    }


def _point_cells(point: ReportingPoint) -> dict[str, object]:
    return {
        "from": berth_cell(point.source),
        "to": berth_cell(point.target),
        "location": point.location,
        "event": point.event,
        "platform": point.platform,
        "offset": point.offset_seconds,
        "name": point.name,
    }
