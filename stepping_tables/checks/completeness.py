"""Warns of rows that a table seems to lack: for a berth with no way in or out, or for a route."""

from collections.abc import Container

from stepping_tables.area import Area
from stepping_tables.diagrams.model import entry_signal
from stepping_tables.findings import FileReport, Hints
from stepping_tables.names import berth_name, key_of, split_key
from stepping_tables.steps.rows import tests_of


def check_completeness(area: Area, report: FileReport, explained: Container[str] = ()) -> None:
    """`explained` are the keys of berths and routes whose missing rows have been warned of."""
    if not area.settings.follows:
        _check_berths(area, report, explained)
        _check_routes(area, report, explained)


def _check_berths(area: Area, report: FileReport, explained: Container[str]) -> None:
    """Warns of a berth that no row uses, or that trains cannot enter or cannot leave.

    Until berths.csv gives some berth a role, any end of the table may be meant as an entry or an
    exit, and so only unused berths are warned of.
    """
    links = area.settings.links
    # Berth -> the first line that leads into it, and the first that leads out.
    line_into = {row.local_target: row.line for row in reversed(area.rows) if row.local_target}
    line_out_of = {row.source: row.line for row in reversed(area.rows) if row.moves}
    used = {row.source for row in area.rows} | line_into.keys()
    of_links = {name for link in links.values() for name in (*link.accept, link.last_sent)}
    at_satellites = {row.target for row in area.rows if row.link and links[row.link].satellite}
    has_roles = any(berth.role and berth.name not in of_links for berth in area.berths.values())
    hints = Hints()
    for name, berth in area.berths.items():
        if name in at_satellites or berth.role == "last-sent" or key_of("berth", name) in explained:
            continue
        line = line_into.get(name) or line_out_of.get(name)
        if name not in used:
            hint = hints.for_word(name, used)
            why = "a link accepts trains into it" if name in of_links else "it is listed"
            report.warning(None, f"no row uses berth {name}{hint}, though {why}: add its rows")
        elif has_roles and name not in line_into and berth.role != "entry":
            mend = "add a row to it, or give it the role entry in berths.csv"
            report.warning(line, f"berth {name} has no way in: {mend}")
        elif has_roles and name not in line_out_of and berth.role != "exit":
            mend = "add a step or a CLEAR OUT from it, or give it the role exit in berths.csv"
            report.warning(line, f"berth {name} has no way out, so trains will stay there: {mend}")


def _check_routes(area: Area, report: FileReport, explained: Container[str]) -> None:
    """Warns of a route that the area knows of and nothing tests."""
    used = {test.key for row in area.rows for test in tests_of(row)}
    used |= {key for derived in area.settings.derived for key in derived.sources}
    # A signal with one way to go needs no route in its row.
    step_without_routes = {
        row.source
        for row in area.rows
        if row.moves and row.trigger and all(test.kind != "route" for test in tests_of(row))
    }
    signals = {name.lstrip("0") for name in area.berths}
    for kind, name in map(split_key, sorted(area.inputs - used)):
        if kind != "route" or key_of(kind, name) in explained:
            continue
        if (_drawn_berth(area, name) or _entry_berth(name, signals)) not in step_without_routes:
            mend = "add a row for it, or a train that takes it will leave its description behind"
            report.warning(None, f"no row uses route {name}: {mend}")


def _drawn_berth(area: Area, route: str) -> str | None:
    """The berth at a route's signal, if the drawing shows it."""
    if not (area.signalling and (line := area.signalling.drawing.diagram.routes.get(route))):
        return None
    stand = area.signalling.stands.by_signal.get(line.signal)
    return stand.berths[0] if stand else None


def _entry_berth(route: str, signals: set[str]) -> str | None:
    """The berth that a route starts from, if there is one named after the route's signal."""
    try:
        return berth_name(entry_signal(route, signals) or "")
    except ValueError:
        return None
