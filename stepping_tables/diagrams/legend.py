"""Reads the lines of diagram.txt that are sentences, and take no row of the picture."""

import re
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from stepping_tables.files.text import printable
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import input_name
from stepping_tables.reporting_points import location_code

PANEL_ONLY: Final = "panel only"

# Braces keep a name whole that has one of the sentence's own words in it.
_NAME: Final = r"(?:\{[^{}]+\}|\S.*?)"
_ROUTE: Final = re.compile(
    rf"route (?P<route>{_NAME}) from (?P<signal>{_NAME})"
    rf"(?: to (?P<end>{_NAME})(?: via (?P<via>.+))?)?",
    re.IGNORECASE,
)
_PLACE: Final = re.compile(
    rf'place (?P<code>\{{[^{{}}]+\}}|[^\s"][^"]*?)(?: "(?P<name>[^"]*)")?'
    rf"(?: platform (?P<platform>\{{[^{{}}]+\}}|\S+))? on (?P<track>{_NAME})",
    re.IGNORECASE,
)
_LIE: Final = re.compile(r"(?P<points>\{[^{}]+\}|[^\s,{}]+?) ?(?P<lie>[NR])(?:[ ,]+|$)", re.I)
_EXAMPLES: Final = {
    "route": "route 5B from 5 to 9 via 21R",
    "place": 'place MID "Midford" platform 1 on AB',
}


class ListedRoute(NamedTuple):
    """A route that the drawing names."""

    line: int
    signal: str
    end: str = ""  # the signal, berth or last track that it goes to, if that is said
    via: tuple[tuple[str, str], ...] = ()  # points, each with its lie


class ListedPlace(NamedTuple):
    """A timetable's location, or one platform of it, and the track that it is on."""

    line: int
    code: str
    name: str
    platform: str
    track: str


@dataclass
class Legend:
    """What a drawing says in words."""

    routes: dict[str, ListedRoute] = field(default_factory=dict)
    places: list[ListedPlace] = field(default_factory=list)
    # A signal is off whenever the line ahead is clear, so it does not say which way a train goes.
    automatic_signals: bool = False
    # The picture may not be true to the railway, so nothing but the panel is to rely on it.
    panel_only: bool = False


def read_legend_line(row: str, line: int, legend: Legend, report: FileReport) -> bool:
    """Adds a line to the legend, or reports its mistake. False if it is a row of the picture."""
    sentence = " ".join(row.split())
    first_word, _, rest = sentence.lower().partition(" ")
    try:
        if sentence.lower() == "automatic signals":
            legend.automatic_signals = True
        elif sentence.lower() == PANEL_ONLY:
            legend.panel_only = True
        elif route := _ROUTE.fullmatch(sentence):
            end = _name(route["end"]) if route["end"] else ""
            listed = ListedRoute(line, _name(route["signal"]), end, _lies(route["via"] or ""))
            _add_route(_name(route["route"]), listed, legend, report)
        elif place := _PLACE.fullmatch(sentence):
            code = location_code(printable(place["code"].strip("{}")))
            platform = printable((place["platform"] or "").strip("{}").upper())
            name = printable(place["name"] or "")
            legend.places.append(ListedPlace(line, code, name, platform, _name(place["track"])))
        elif first_word in _EXAMPLES and rest:
            raise ValueError(f"write a {first_word} like this: {_EXAMPLES[first_word]}")
        else:
            return False
    except ValueError as error:
        report.error_at(line, _column_of_fault(row), str(error))
    return True


def _add_route(name: str, route: ListedRoute, legend: Legend, report: FileReport) -> None:
    before = legend.routes.get(name, route)
    if (before.signal, before.end, {*before.via}) != (route.signal, route.end, {*route.via}):
        cause = f"route {name} is listed differently on line {before.line}; this line is used"
        report.warning_at(route.line, 0, cause)
    legend.routes[name] = route


def _column_of_fault(row: str) -> int:
    """Where a sentence that was refused goes wrong: in its list of points, or else at its start."""
    via = re.search(r"\sto\s.*?\svia\s+", row, re.IGNORECASE)
    at = via.end() if via else len(row) - len(row.lstrip())
    while via and (lie := _LIE.match(row, at)):
        at = lie.end()
    return at


def _name(text: str) -> str:
    return input_name(text.strip("{}"))


def _lies(text: str) -> tuple[tuple[str, str], ...]:
    """Reads a list of points such as `21R 22N`."""
    lies = []
    at = 0
    while at < len(text):
        if not (match := _LIE.match(text, at)):
            raise ValueError(f"{quoted(text[at:])} is not points with a lie, such as 21R or 22N")
        lies.append((_name(match["points"]), "normal" if match["lie"] in "Nn" else "reverse"))
        at = match.end()
    return tuple(lies)
