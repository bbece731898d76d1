"""Drafts a table from a list of routes. Each signal's berth takes the signal's name."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from describer.commissioning.drafts import Draft, DraftRow, cell_name
from stepping_tables.files.sheets import Columns, read_sheet_file
from stepping_tables.findings import FileReport
from stepping_tables.names import berth_name, input_name

COLUMNS = Columns(
    required=("entry", "exit", "tracks"),
    optional=("route", "id"),
    other_headings={
        **dict.fromkeys(("start", "from", "entry_signal", "entrance"), "entry"),
        **dict.fromkeys(("end", "to", "exit_signal"), "exit"),
        **dict.fromkeys(("track", "track_circuits", "tracks_in_order"), "tracks"),
        **dict.fromkeys(("name", "route_name"), "route"),
    },
)


class _Route(NamedTuple):
    line: int
    name: str
    entry: str
    exit: str
    tracks: tuple[str, ...]


def derive(path: Path, report: FileReport) -> Draft:
    """What it cannot decide is a warning, and a note beside the row."""
    routes = _read(path, report)
    chosen: dict[str, _Route] = {}
    for route in sorted(routes, key=lambda each: (each.entry == each.exit, not each.tracks)):
        chosen.setdefault(route.name, route)
    exits = defaultdict(set)
    for route in routes:
        exits[route.entry, route.tracks[:1]].add(route.exit)
        exits[route.entry, ()].add(route.exit)
    rows: dict[object, DraftRow] = {}
    for route in routes:
        doubt, in_force = _doubt(
            route, chosen[route.name] if route.name else route, exits[route.entry, route.tracks[:1]]
        )
        if doubt:
            report.warning(route.line, f"{route.name or 'the route'} {doubt}")
        track = cell_name(route.tracks[0]) if route.tracks else ""
        signal = "" if track else f"{cell_name(input_name(route.entry))} ON"
        row = DraftRow(route.entry, route.exit, track, "", signal, "", in_force, {"notes": doubt})
        row = rows.setdefault((route.entry, route.exit, track, doubt, bool(route.name)), row)
        if route.name and (name := cell_name(route.name)) not in row.route.split(" OR "):
            row.route = f"{row.route} OR {name}" if row.route else name
    return Draft(list(rows.values()))


def _doubt(route: _Route, chosen: _Route, exits: set[str]) -> tuple[str, bool]:
    """Words, and whether the row is to be in force. `exits` are those of its trigger."""
    if route.entry == route.exit:
        return "ends where it starts, so it is left out: give it its exit signal", False
    if (route.entry, route.exit) != (chosen.entry, chosen.exit):
        other = f"{chosen.entry} to {chosen.exit} on line {chosen.line}"
        return f"also runs from {other}, which was taken: swap them if this is right", False
    if not route.name and len(exits) > 1:
        return f"has no name to tell it from others from {route.entry}, so it is left out", False
    if not route.tracks:
        if chosen.tracks:
            return f"is on line {chosen.line} with its tracks, so this is left out", False
        return "has no tracks, so it steps as its signal goes on: give it its first track", True
    return "", True


def _read(path: Path, report: FileReport) -> list[_Route]:
    routes = []
    for line, cells in read_sheet_file(path, COLUMNS, report):
        try:
            tracks = tuple(map(input_name, re.findall(r"[^\s,;\[\]'\"]+", cells["tracks"])))
            name = cells["route"] and input_name(cells["route"])
            routes.append(
                _Route(line, name, berth_name(cells["entry"]), berth_name(cells["exit"]), tracks)
            )
        except ValueError as error:
            report.error(line, str(error))
    return routes
