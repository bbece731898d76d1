"""Drafts a table from a list of routes. Each signal's berth takes the signal's name."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Final, NamedTuple

from describer.commissioning.drafts import Draft, DraftRow, cell_name
from describer.commissioning.track_lists import all_tracks, first_track
from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import UNDECIDED, read_sheet_file
from stepping_tables.findings import FileReport, line_name
from stepping_tables.names import input_name, sheet_berth
from stepping_tables.steps.cells import names_listed

COLUMNS: Final = Columns(
    required=("entry", "exit", "tracks"),
    optional=("route", "class"),
    other_headings={
        **dict.fromkeys(
            ("start", "from", "entry_signal", "entrance", "from signal", "start signal", "signal"),
            "entry",
        ),
        **dict.fromkeys(
            ("end", "to", "exit_signal", "to signal", "end signal", "destination"), "exit"
        ),
        **dict.fromkeys(
            (
                "track circuits",
                "tracks in order",
                "tc",
                "track sections",
                "sections",
                "tracks clear",
                "track circuits clear",
            ),
            "tracks",
        ),
        **dict.fromkeys(("name", "route_name"), "route"),
        "route class": "class",
    },
    # A control table has these too, and they make no difference to a route's step.
    notes=(
        *("id", "description", "line", "direction", "length", "speed", "aspect", "indication"),
        *("points", "points normal", "points reverse", "normal", "reverse", "overlap"),
        *("approach locking", "route locking", "opposing routes", "conflicting routes"),
    ),
    with_lines=("tracks", "route"),
)


class _ListedRoute(NamedTuple):
    """One line of the route list."""

    line: int
    name: str  # blank if it has none
    entry: str
    exit: str
    first_track: str  # blank if it has no tracks
    track_doubt: str
    tracks: tuple[str, ...]  # all of them, if they can be told


class _Doubt(NamedTuple):
    """What could not be decided about a route, and whether its row is in force all the same."""

    words: str
    in_force: bool = False


def derive(path: Path, report: FileReport, encoding: str | None = None) -> Draft:
    """Drafts a step for each route in the list. Routes that make the same step share a row.

    Whatever it cannot decide is a warning in the report, and a note beside the row that
    `describer check` repeats.
    """
    routes = _read(path, report, encoding)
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
        if route.name and (name := cell_name("route", route.name)) not in row.route.split(" OR "):
            row.route = f"{row.route} OR {name}" if row.route else name
        if len(route.tracks) > max(len(row.over), 1):
            row.over = route.tracks
    return Draft(list(rows.values()))


def _best_of_each_name(routes: list[_ListedRoute]) -> dict[str, _ListedRoute]:
    """Picks the first line of each name, preferring one that goes somewhere and has tracks."""
    best: dict[str, _ListedRoute] = {}
    for route in sorted(
        routes, key=lambda route: (route.entry == route.exit, not route.first_track)
    ):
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
    note = doubt.words and f"{doubt.words} {UNDECIDED}"
    row = DraftRow(route.entry, route.exit, in_force=doubt.in_force, remarks={"notes": note})
    if route.first_track:
        row.track = cell_name("track", route.first_track)
    else:
        row.signal = f"{cell_name('signal', input_name(route.entry))} ON"
    return row


def _doubt(route: _ListedRoute, chosen: _ListedRoute, exits: set[str]) -> _Doubt:
    """Says what, if anything, is doubtful about a route.

    `chosen` is the line that was taken for its name. `exits` are those of all the routes that
    its trigger could mean.
    """
    if route.entry == route.exit:
        return _Doubt("ends where it starts, so it is left out: give it its exit signal")
    if (route.entry, route.exit) != (chosen.entry, chosen.exit):
        other = f"{chosen.entry} to {chosen.exit} on line {line_name(chosen.line)}"
        return _Doubt(f"also runs from {other}, which was taken: swap them if this is right")
    if not route.name and len(exits) > 1:
        return _Doubt(f"has no name to tell it from others from {route.entry}, so it is left out")
    if route.first_track:
        return _Doubt(route.track_doubt, in_force=True)
    if chosen.first_track:
        return _Doubt(f"is on line {line_name(chosen.line)} with its tracks, so this is left out")
    return _Doubt(
        "has no tracks, so it steps as its signal goes on: give it its first track", in_force=True
    )


def _read(path: Path, report: FileReport, encoding: str | None) -> list[_ListedRoute]:
    routes = []
    for line, cells in read_sheet_file(path, COLUMNS, report, encoding):
        try:
            ends = _signal(cells, "entry"), _signal(cells, "exit")
            track = first_track(cells["tracks"])
            tracks = all_tracks(cells["tracks"], track)
            names = _route_names(cells["route"], cells["class"])
        except ValueError as error:
            report.error(line, str(error))
        else:
            routes += [_ListedRoute(line, name, *ends, *track, tracks) for name in names]
    return routes


def _signal(cells: dict[str, str], column: str) -> str:
    if not cells[column]:
        raise ValueError(f"the {column} cell is empty: name its signal, or the end of the line")
    return sheet_berth(cells[column])


def _route_names(cell: str, route_class: str) -> list[str]:
    """Reads a route's name, which may be shorthand for several, or plain words."""
    if cell and route_class and not cell.endswith(")"):
        classes = re.findall(r"[A-Z][A-Z-]*", route_class.upper().replace(" ON", "-ON"))
        cell += f"({'/'.join(word[0] for word in classes)})"
    try:
        return names_listed("route", cell) if cell else [""]
    except ValueError:
        if " " not in cell:
            raise
        return [input_name(cell)]
