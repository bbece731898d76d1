"""Makes an area's simulated railway from its drawing, and from railway.toml where that differs."""

from dataclasses import replace
from pathlib import Path

from drivers.simulator.connections import both_way_berths, connections_of, timing_of
from drivers.simulator.derived_inputs import sources_of
from drivers.simulator.drawn_routes import DrawnRoutes, drawn_tracks
from drivers.simulator.layout_file import read_services, read_track_and_routes
from drivers.simulator.made_up import made_up_services
from drivers.simulator.model import Layout
from stepping_tables.area import Area
from stepping_tables.diagrams.legend import PANEL_ONLY
from stepping_tables.files.toml_tables import TomlTable, read_toml
from stepping_tables.findings import AreaError, FileReport, Finding, errors_in, some_of
from stepping_tables.loading import RAILWAY_FILE, file_in
from stepping_tables.settings.area_settings import encoding_in


def load_layout(folder: Path, area: Area | None = None) -> Layout:
    """The railway of the area in a folder. Raises AreaError with every mistake in it.

    Without `area` there is no drawing, so railway.toml must say everything.
    """
    layout, findings = check_layout(folder, area)
    if layout is None:
        raise AreaError(findings)
    return layout


def check_layout(
    folder: Path, area: Area | None, *, with_services: bool = True
) -> tuple[Layout | None, list[Finding]]:
    """Returns the railway, or None if it has an error, and every error and warning.

    Its services are railway.toml's, unless it has none or they are not wanted. Then they are made
    up from the drawing.
    """
    findings: list[Finding] = []
    path = file_in(folder, RAILWAY_FILE)
    report = FileReport(path or folder, findings)
    settings = file_in(folder, "area.toml")
    table: TomlTable | None = TomlTable({}, [], 1, report)
    if path:
        table = read_toml(path, report, encoding_in(settings) if settings else None)
    if table is None:
        return None, findings
    is_drawn = bool(area and area.signalling and area.signalling.moves)
    if path and with_services and (not is_drawn or _is_whole(table)):
        layout = _written_layout(table)
    elif area and is_drawn:
        drawing_report = FileReport(file_in(folder, "diagram.txt") or folder, findings)
        layout = _drawn_layout(area, table, drawing_report, with_services=with_services)
    else:
        report.error(None, _nothing_to_run(area, has_file=path is not None))
        return None, findings
    if area:
        _check_berths(layout, area, report)
    return None if errors_in(findings) else layout, findings


def _is_whole(table: TomlTable) -> bool:
    """True if railway.toml needs nothing from the drawing, which is then not used."""
    findings: list[Finding] = []
    _written_layout(table.reporting_to(FileReport("", findings)))
    return not errors_in(findings)


def _written_layout(table: TomlTable) -> Layout:
    table.require("tracks", "routes", "services")
    layout = read_track_and_routes(table, Layout({}, {}))
    layout = replace(layout, services=read_services(table, layout))
    table.refuse_other_keys()
    return layout


def _drawn_layout(
    area: Area, table: TomlTable, drawing_report: FileReport, *, with_services: bool
) -> Layout:
    assert area.signalling
    drawn = DrawnRoutes(area.signalling, drawing_report)
    as_drawn = Layout(
        drawn_tracks(area.signalling),
        drawn.routes,
        both_way=tuple(both_way_berths(area.signalling)),
        timing=timing_of(drawn, area.reporting),
    )
    layout = read_track_and_routes(table, as_drawn)
    connections = connections_of(area.signalling, drawn, layout.routes)
    layout = replace(layout, connections=connections, sources=dict(sources_of(area)))
    services = read_services(table, layout)
    table.refuse_other_keys()
    if (services and with_services) or errors_in(table.report.findings):
        return replace(layout, services=services)
    layout = replace(layout, routes={name: layout.routes[name] for name in drawn.routes})
    return replace(layout, services=made_up_services(layout))


def _nothing_to_run(area: Area | None, *, has_file: bool) -> str:
    if area and area.is_drawn_for_the_panel_only:
        return f"trains cannot run on a drawing that says '{PANEL_ONLY}'"
    if area and area.is_drawn:
        return "no train can run: the drawing needs a signal with a berth, and a line beyond it"
    if has_file:
        return "trains need a diagram.txt to find their way to a timetable's places"
    return f"there is no {RAILWAY_FILE}, and no diagram.txt to make the railway from"


def _check_berths(layout: Layout, area: Area, report: FileReport) -> None:
    named = [berth for route in layout.routes.values() for berth in route.berths]
    named += [service.start.berth for service in layout.services]
    if missing := [berth for berth in dict.fromkeys(named) if berth and not area.has_berth(berth)]:
        report.warning(None, f"the area has no berth {some_of(missing)}")
