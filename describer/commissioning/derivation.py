"""Drafts a table from a list of routes. Each signal's berth takes the signal's name."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Final, NamedTuple

from describer.commissioning.drafts import Draft, DraftRow, cell_name
from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import read_sheet_file
from stepping_tables.findings import FileReport
from stepping_tables.names import berth_name, input_name

COLUMNS: Final = Columns(
    required=("entry", "exit", "tracks"),
    optional=("route", "id"),
    other_headings={
        **dict.fromkeys(("start", "from", "entry_signal", "entrance"), "entry"),
        **dict.fromkeys(("end", "to", "exit_signal"), "exit"),
        **dict.fromkeys(("track", "track_circuits", "tracks_in_order"), "tracks"),
        **dict.fromkeys(("name", "route_name"), "route"),
    },
)

# Tracks may be parted by spaces, commas or semicolons, or written as a list: ['KA', 'KB'].
_TRACK_NAME: Final = re.compile(r"[^\s,;\[\]'\"]+")


class _ListedRoute(NamedTuple):
    """One line of the route list."""

    line: int
    name: str  # blank if it has none
    entry: str
    exit: str
    tracks: tuple[str, ...]

    @property
    def first_track(self) -> str:
        return self.tracks[0] if self.tracks else ""


class _Doubt(NamedTuple):
    """What could not be decided about a route, and whether its row is in force all the same."""

    words: str
    in_force: bool = False


_NO_DOUBT: Final = _Doubt("", in_force=True)


def derive(path: Path, report: FileReport) -> Draft:
    """Drafts a step for each route in the list. Routes that make the same step share a row.

    Whatever it cannot decide is a warning in the report, and a note beside the row.
    """
    routes = _read(path, report)
    chosen = _best_of_each_name(routes)
    exits = _exits_by_trigger(routes)
    rows: dict[object, DraftRow] = {}
    for route in routes:
        namesake = chosen[route.name] if route.name else route
        doubt = _doubt(route, namesake, exits[route.entry, route.first_track])
        if doubt.words:
            report.warning(route.line, f"{route.name or 'the route'} {doubt.words}")
        # A named route cannot share a row with an unnamed one, which needs no route to be set.
        key = route.entry, route.exit, route.first_track, doubt, bool(route.name)
        row = rows.setdefault(key, _row_for(route, doubt))
        if route.name and (name := cell_name(route.name)) not in row.route.split(" OR "):
            row.route = f"{row.route} OR {name}" if row.route else name
    return Draft(list(rows.values()))


def _best_of_each_name(routes: list[_ListedRoute]) -> dict[str, _ListedRoute]:
    """Picks the first line of each name, preferring one that goes somewhere and has tracks."""
    best: dict[str, _ListedRoute] = {}
    for route in sorted(routes, key=lambda route: (route.entry == route.exit, not route.tracks)):
        best.setdefault(route.name, route)
    return best


def _exits_by_trigger(routes: list[_ListedRoute]) -> dict[tuple[str, str], set[str]]:
    """Lists where the routes go, by entry and first track. A blank track stands for any."""
    exits = defaultdict(set)
    for route in routes:
        exits[route.entry, route.first_track].add(route.exit)
        exits[route.entry, ""].add(route.exit)
    return exits


def _row_for(route: _ListedRoute, doubt: _Doubt) -> DraftRow:
    """Makes the route's row, with its trigger but with the route cell still blank."""
    row = DraftRow(route.entry, route.exit, in_force=doubt.in_force, remarks={"notes": doubt.words})
    if route.tracks:
        row.track = cell_name(route.first_track)
    else:
        row.signal = f"{cell_name(input_name(route.entry))} ON"
    return row


def _doubt(route: _ListedRoute, chosen: _ListedRoute, exits: set[str]) -> _Doubt:
    """Says what, if anything, is doubtful about a route.

    `chosen` is the line that was taken for its name. `exits` are those of all the routes that
    its trigger could mean.
    """
    if route.entry == route.exit:
        return _Doubt("ends where it starts, so it is left out: give it its exit signal")
    if (route.entry, route.exit) != (chosen.entry, chosen.exit):
        other = f"{chosen.entry} to {chosen.exit} on line {chosen.line}"
        return _Doubt(f"also runs from {other}, which was taken: swap them if this is right")
    if not route.name and len(exits) > 1:
        return _Doubt(f"has no name to tell it from others from {route.entry}, so it is left out")
    if route.tracks:
        return _NO_DOUBT
    if chosen.tracks:
        return _Doubt(f"is on line {chosen.line} with its tracks, so this is left out")
    return _Doubt(
        "has no tracks, so it steps as its signal goes on: give it its first track", in_force=True
    )


def _read(path: Path, report: FileReport) -> list[_ListedRoute]:
    routes = []
    for line, cells in read_sheet_file(path, COLUMNS, report):
        try:
            route = _ListedRoute(
                line=line,
                tracks=tuple(map(input_name, _TRACK_NAME.findall(cells["tracks"]))),
                name=cells["route"] and input_name(cells["route"]),
                entry=berth_name(cells["entry"]),
                exit=berth_name(cells["exit"]),
            )
        except ValueError as error:
            report.error(line, str(error))
        else:
            routes.append(route)
    return routes
