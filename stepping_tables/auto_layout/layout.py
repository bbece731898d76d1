"""Makes a layout from a survey: the text of a diagram.txt, and the diagram that it gives."""

from collections.abc import Iterator, Mapping
from typing import Final, NamedTuple

from stepping_tables.auto_layout.captions import add_captions
from stepping_tables.auto_layout.cells import Cell, Cells
from stepping_tables.auto_layout.columns import Part, parts_of
from stepping_tables.auto_layout.directions import Directions, directions_of
from stepping_tables.auto_layout.folding import Folding
from stepping_tables.auto_layout.joins import Joins
from stepping_tables.auto_layout.lanes import from_the_top
from stepping_tables.auto_layout.lines import Railway
from stepping_tables.auto_layout.neighbours import neighbours_in
from stepping_tables.auto_layout.page import page_width, set_out
from stepping_tables.auto_layout.painting import paint
from stepping_tables.auto_layout.placing import Placing
from stepping_tables.auto_layout.points_names import PointsNames
from stepping_tables.auto_layout.rare_steps import add_rare_steps, without_rare_steps
from stepping_tables.auto_layout.route_lines import with_routes_lit
from stepping_tables.auto_layout.sections import Section, Sections
from stepping_tables.auto_layout.shared_tracks import without_doubtful_tracks
from stepping_tables.auto_layout.survey import Survey
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.legend import PANEL_ONLY, ListedRoute
from stepping_tables.diagrams.model import Diagram
from stepping_tables.diagrams.picture import Picture
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.diagrams.spelling import route_sentence
from stepping_tables.findings import FileReport

MAX_BERTHS: Final = 5000
MAX_STEPS: Final = 10_000

# A tangle that needs more than this could not be read, and would take minutes to draw.
_MOST_LINE: Final = 40_000  # slots
_MOST_RAIL: Final = 300_000  # characters


class Layout(NamedTuple):
    """A schematic. Both are empty if the area has no berths to show, or is too big or tangled."""

    text: str
    diagram: Diagram


def lay_out(survey: Survey) -> Layout:
    """Draws every displayed berth once, with a path for every step."""
    if len(survey.berths) > MAX_BERTHS or len(survey.steps) > MAX_STEPS:
        return Layout("", Diagram())
    usual, rare = without_rare_steps(survey)
    own_tracks = Sections(usual).own_tracks()
    usual, directions = without_doubtful_tracks(usual, own_tracks, directions_of(usual, own_tracks))
    sections = Sections(usual)
    joins = Joins(usual, sections, directions)
    railway, parts = _in_columns(usual, joins, directions)
    if rare:
        add_rare_steps(rare, sections, parts, joins)
        railway, parts = _in_columns(usual, joins, directions)
    if sum(len(span) for part in parts for span in part.spans().values()) > _MOST_LINE:
        return Layout("", Diagram())
    maker = Cells(usual, directions)
    cells = {section: maker.of(section) for section in railway.line_of}
    placings = list(_placings(parts, cells))
    if sum(placing.length for placing in placings) > _MOST_RAIL:
        return Layout("", Diagram())
    rows = _page(usual, railway, placings, cells)
    text = "\n".join([*rows, "", *_sentences(survey, maker.signal_of)]).rstrip() + "\n"
    report = FileReport("", [])
    diagram = Drawing.of(read_sketch(text, report), report).diagram
    if not diagram.windows:
        return Layout("", Diagram())
    return Layout(text, with_routes_lit(diagram, survey.steps))


def _in_columns(survey: Survey, joins: Joins, directions: Directions) -> tuple[Railway, list[Part]]:
    railway = Railway(survey, joins)
    return railway, list(parts_of(railway, neighbours_in(survey, railway, directions.berths)))


def _placings(parts: list[Part], cells: Mapping[Section, Cell]) -> Iterator[Placing]:
    """Places each part that has anything to show, unfolded."""
    for part in parts:
        sections = [section for line in part.lines for section in line.sections]
        if any(cells[each].has_window or each.connector for each in sections):
            part.lines = from_the_top(part)
            yield Placing(part, cells)


def _page(
    survey: Survey, railway: Railway, placings: list[Placing], cells: dict[Section, Cell]
) -> list[str]:
    """Folds and paints the parts, and sets them out with the biggest first."""
    biggest_first = sorted(placings, key=lambda placing: -len(placing.cells))
    foldings = [Folding(whole, cells) for whole in biggest_first]
    width, points_names = page_width(foldings), PointsNames(railway.straight)
    connector = sum(bool(section.connector) for section in cells) // 2
    pictures: list[list[Picture]] = []
    for folding in foldings:
        pictures.append([])
        for band in folding.bands(width, connector):
            picture = paint(band, points_names)
            add_captions(picture, band, survey)
            pictures[-1].append(picture)
        connector = folding.next_connector
    return set_out(pictures, width)


def _sentences(survey: Survey, signals: Mapping[str, str]) -> Iterator[str]:
    """Says that the picture is not to be relied on, and where each route goes."""
    if any(not step.times_seen for step in survey.steps):
        yield "; Take the next line out once the picture is true to the railway."
        yield PANEL_ONLY
    steps = {route: step for step in survey.steps if step.target for route in step.routes}
    for route, step in steps.items():
        end = "" if survey.berths[step.target].blind else step.target
        if (signal := signals.get(step.source)) and not {"{", "}"} & set(route):
            yield route_sentence(route, ListedRoute(0, signal, end))
