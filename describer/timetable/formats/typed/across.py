"""Reads a timetable that has a row for each train and a column for each place."""

from collections.abc import Sequence

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import is_filler, is_time
from describer.timetable.formats.typed.footnotes import Footnotes
from describer.timetable.formats.typed.grid_rows import is_description
from describer.timetable.formats.typed.grids import GridReader
from describer.timetable.formats.typed.titles import Titles, is_comment, is_title
from describer.timetable.formats.typed.trains import TypedTrain
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import FileReport


def _places_in(row: PageRow) -> list[int]:
    return [
        at
        for at, cell in enumerate(row.cells)
        if cell and h.heading_of(cell) in (None, "start", "end")
    ]


def _is_header(row: PageRow) -> bool:
    """Whether a row has a heading for the trains, and then places."""
    places = [row.cells[at] for at in _places_in(row)]
    if len(places) < 2 or "train" not in map(h.heading_of, row.cells[: _places_in(row)[1]]):
        return False
    if "location" in map(h.heading_of, row.cells) or all(map(h.heading_of, places)):
        return False
    return 2 * sum(map(is_description, places)) < len(places) and not any(map(is_time, row.cells))


def is_across(rows: Sequence[PageRow]) -> bool:
    """Whether the top of a page has a row of places, and trains under it."""
    for at, header in enumerate(rows):
        if _is_header(header):
            column = list(map(h.heading_of, header.cells)).index("train")
            timed = [
                row.cell(column)
                for row in rows[at + 1 :]
                if sum(is_time(cell) for cell in row.cells[_places_in(header)[0] :]) > 1
            ]
            trains = sum(is_description(text) or len(text) == 1 for text in timed)
            return 2 * trains >= len(timed) > 0
    return False


def trains_across(
    rows: Sequence[PageRow], titles: Titles, footnotes: Footnotes, report: FileReport
) -> list[TypedTrain]:
    """Reads a page for which `is_across` holds, each run of trains as one grid."""
    trains: list[TypedTrain] = []
    head: list[PageRow] = []
    run: list[PageRow] = []

    def end_run() -> None:
        if run:
            lines = [head[0].line] * 2 + [row.line for row in run]
            reader = GridReader(titles, footnotes, report, lambda _, column: lines[column])
            trains.extend(reader.turned(_on_its_side(head, run)))
            run.clear()

    for row in map(h.with_days_named, rows):
        if row.line in footnotes.lines or all(map(is_filler, row.cells)):
            continue
        has_times = any(map(is_time, row.cells))
        if _is_header(row):
            end_run()
            head = [row]
        elif len(head) == 1 and not run and not has_times and any(map(h.event_of, row.cells)):
            head.append(row)
        elif not head or is_comment(row) or (not has_times and is_title(row)):
            end_run()
            titles.add_row(row)
        else:
            run.append(row)
    end_run()
    return trains


def _on_its_side(head: Sequence[PageRow], run: Sequence[PageRow]) -> list[PageRow]:
    """Makes each column a row: its heading, its arr or dep, and then a cell for each train."""
    turned = []
    for at in range(max(len(row.cells) for row in [*head, *run])):
        heading, under = head[0].cell(at), head[-1].cell(at)
        cells = [heading, "" if under == heading else under, *(row.cell(at) for row in run)]
        if any(cells[2:]) or (heading and h.heading_of(heading) in (None, "train")):
            turned.append(PageRow(head[0].line, cells))
    return turned
