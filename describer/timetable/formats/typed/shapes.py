"""Tells which shape each page of a typed timetable has, and gathers the trains from them all."""

from collections.abc import Iterable, Sequence
from typing import Final, Literal, NamedTuple

from describer.timetable.formats.typed.across import is_across, trains_across
from describer.timetable.formats.typed.footnotes import Footnotes
from describer.timetable.formats.typed.grid_rows import rows_of_places
from describer.timetable.formats.typed.grids import GridReader, is_grid
from describer.timetable.formats.typed.lists import ListReader, has_times, list_header
from describer.timetable.formats.typed.titles import Titles
from describer.timetable.formats.typed.trains import TypedTrain
from stepping_tables.files.headings import TOP_ROWS
from stepping_tables.files.pages import Page, PageRow
from stepping_tables.files.sheets import fitting_pages
from stepping_tables.findings import FileReport

WANTED: Final = (
    "the headings train, location, arrive and depart, or a grid that has a row such as "
    "Train,2A01,2A03 over its places and times"
)


class Gathered(NamedTuple):
    """What the pages of a file hold."""

    trains: list[TypedTrain]
    covers: list[PageRow]  # the tops of the pages that have no trains
    footnotes: list[Footnotes]


def _shape(rows: Sequence[PageRow]) -> Literal["list", "across", "grid"] | None:
    top = rows[:TOP_ROWS]
    if (header := list_header(top)) and has_times(header):
        return "list"
    return "across" if is_across(top) else "grid" if is_grid(top) else None


def is_timetable(rows: Sequence[PageRow]) -> bool:
    """Whether the top of a page has trains, places and times."""
    return _shape(rows) is not None


def is_meant_as_timetable(rows: Sequence[PageRow]) -> bool:
    """Whether it is one, or lacks only a part that its reader can name."""
    top = rows[:TOP_ROWS]
    return is_timetable(top) or bool(list_header(top)) or len(rows_of_places(top)) > 1


def gather(pages: Iterable[Page], report: FileReport) -> Gathered:
    pages = [page._replace(rows=list(page.rows)) for page in pages]
    fits = is_timetable
    if not any(is_timetable(list(page.rows)) for page in pages):
        fits = is_meant_as_timetable
    others = [list(p.rows)[:TOP_ROWS] for p in pages if not p.hidden and not fits(list(p.rows))]
    shared = [Footnotes(rows) for rows in others]
    covers = [
        row
        for rows, notes in zip(others, shared, strict=True)
        for row in rows
        if row.line not in notes.lines
    ]
    gathered = Gathered([], covers, [])
    for page in fitting_pages(pages, fits, WANTED, report):
        rows = list(page.rows)
        titles, footnotes = Titles(page.name, rows[0].line), Footnotes(rows, shared)
        shape = _shape(rows) or ("list" if list_header(rows) else "grid")
        if shape == "list":
            trains = ListReader(titles, footnotes, report).trains(rows)
        elif shape == "across":
            trains = trains_across(rows, titles, footnotes, report)
        else:
            trains = GridReader(titles, footnotes, report).trains(rows)
        titles.give_footers(trains)
        gathered.trains.extend(trains)
        gathered.footnotes.append(footnotes)
    return gathered
