"""Merged cells, several sheets, and what else only a workbook has."""

import random
import shutil
import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font, PatternFill

from stepping_tables.files import worksheets
from stepping_tables.loading import check_area, load_area
from tests.kit.areas import Box, write_area
from tests.kit.findings import causes, errors, found
from tests.kit.workbooks import write_workbook

HEADER = ["from", "to", "track", "route"]
COVER = ("Cover", [["Mill Lane"], ["Drawn by", "the S&T"], ["Issue", 3]])


def area(tmp_path, *sheets, **options):
    write_workbook(write_area(tmp_path) / "steps.xlsx", *sheets, **options)
    return tmp_path


def rows(folder):
    return [f"{r.source}>{r.target} {r.trigger} {r.guard}" for r in load_area(folder).rows]


def test_a_cell_merged_down_is_in_each_of_its_rows(tmp_path):
    table = [HEADER, [1, 3.0, "WA", "1A"], [None, 5, None, "1B"], [None, 7, "WB"]]
    assert rows(area(tmp_path, table, merged=["A2:A4", "C2:C3", "D3:D4"])) == [
        "0001>0003 TRACK WA OCCUPIED ROUTE 1A SET",
        "0001>0005 TRACK WA OCCUPIED ROUTE 1B SET",
        "0001>0007 TRACK WB OCCUPIED ROUTE 1B SET",
    ]


def test_merged_headings_titles_and_wide_columns_are_read(tmp_path):
    table = [
        ["Mill Lane"],
        ["Berth", None, "Track\ncircuit", None, "Points"],
        ["From", "To", None, None, "Normal", "Reverse"],
        ["Platform 1 line"],
        [1, 3, "WA\nWB", None, None, 21],
    ]
    merged = ["A1:F1", "A2:B2", "C2:D3", "E2:F2", "A4:F4", "C5:D5"]
    assert found(area(tmp_path, table, merged=merged)) == []
    assert rows(tmp_path) == [
        "0001>0003 (TRACK WA OCCUPIED OR TRACK WB OCCUPIED) POINTS 21 REVERSE"
    ]


def test_a_workbook_as_libreoffice_saves_it(tmp_path):
    """It has a cover, merges, formulas, a coloured column and a row that is struck through."""
    saved = Path(__file__).with_name("saved_by_libreoffice.xlsx")
    shutil.copyfile(saved, write_area(tmp_path) / "steps.xlsx")
    assert rows(tmp_path) == [
        "0101>0103 TRACK AB OCCUPIED (ROUTE 101A(M) SET OR ROUTE 101A(C) SET)",
        "0101>0105 TRACK AB OCCUPIED ROUTE 101B(M) SET",
        "0103>0107 TRACK AD OCCUPIED ROUTE 0103(M) SET",
        "0105>0107 TRACK AE OCCUPIED None",
    ]


def test_a_cell_merged_over_two_columns_is_refused(tmp_path):
    [cause] = errors(area(tmp_path, [HEADER, [1, 3, "WA"]], merged=["C2:D2"]))
    assert cause.startswith("'WA' is merged over the columns track and route")


def test_every_sheet_with_the_headings_is_read_and_a_cover_is_passed_over(tmp_path):
    up = [["Up"], ["Route", "From", "To", "TC"], ["4A", 4, 2, "WB"]]
    assert found(area(tmp_path, COVER, [HEADER, [1, 3, "WA"]], up)) == []
    assert rows(tmp_path) == [
        "0001>0003 TRACK WA OCCUPIED None",
        "0004>0002 TRACK WB OCCUPIED ROUTE 4A SET",
    ]


def test_a_line_is_given_with_its_sheet_wherever_it_is_spoken_of(tmp_path):
    area(tmp_path, [HEADER, [1, 3, "WA"]], [HEADER, [], [1, 5, "WA", "NIL OR"]])
    [(_, line, _, cause)] = found(tmp_path)
    assert (line, cause.split(" cell")[0]) == (3, "on sheet 2, route")
    area(tmp_path, COVER, [HEADER, [], [1, 3, "WA"]], [HEADER, [1, 5, "WA"]])
    assert causes(tmp_path)[0].startswith("on sheet 3, this row and line 3 of sheet 2 can fire")
    box = Box(tmp_path)
    box.put("0001 1A23")
    assert "1A23 0001>0003" in box.see("track WA occupied")
    assert "line 3 of sheet 2 of the table was taken" in box.last("alarm").message


def test_a_table_on_a_sheet_that_is_not_read_is_warned_of(tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    table = [HEADER, [1, 3, "WA"]]
    area(tmp_path, table, ("Old", table), ("More", [[3, 5, "WB"]]), change=hide)
    assert [cause.split(":")[0] for *_, cause in found(tmp_path)] == [
        "the sheet 'Old' is not read, as it is hidden",
        "the sheet 'More' is not read",
    ]
    assert len(rows(tmp_path)) == 1


def test_a_formula_with_no_saved_result_is_not_an_empty_cell(tmp_path):
    [cause] = errors(area(tmp_path, [HEADER, [1, 3, "WA"], [1, 5, "=C2"]]))
    assert cause.startswith("the track cell holds a formula with no saved result")


def test_a_row_that_is_struck_through_is_left_out_and_a_cell_is_warned_of(tmp_path):
    def strike(book):
        for cell in ("A2", "B2", "C2", "D3"):
            book.active[cell].font = Font(strike=True)

    area(tmp_path, [HEADER, [1, 3, "WA"], [1, 5, "WB", "1B"]], change=strike)
    assert [each[1:3] for each in found(tmp_path)] == [(2, "warning"), (3, "warning")]
    assert rows(tmp_path) == ["0001>0005 TRACK WB OCCUPIED ROUTE 1B SET"]


def test_colour_in_the_farthest_corner_is_no_part_of_the_table(tmp_path):
    def colour(book):
        book.active["XFD1048576"].fill = PatternFill("solid", fgColor="FFFF00")

    assert len(rows(area(tmp_path, [HEADER, [1, 3, "WA"]], change=colour))) == 1


@pytest.mark.parametrize(("row", "column"), [(500_001, 1), (2, 1001)])
def test_a_sheet_has_a_limit_of_rows_and_of_columns(tmp_path, row, column):
    area(tmp_path, [HEADER], change=lambda book: book.active.cell(row, column, "x"))
    assert "500,000 rows, 1,000 columns and 10,000,000 cells" in errors(tmp_path)[0]


def test_merged_cells_count_towards_the_limit_of_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(worksheets, "MAX_CELLS", 30)
    table = [HEADER, [1, 3, "WA"], *[[None, None, None, "1A"]] * 5]
    assert "30 cells" in errors(area(tmp_path, table, merged=["A2:C7"]))[0]


def test_a_spreadsheet_in_another_format_is_named(tmp_path):
    (write_area(tmp_path) / "Steps.ods").touch()
    assert "this file is not read: save it as steps.csv or steps.xlsx" in causes(tmp_path)


def test_a_damaged_workbook_is_read_or_refused(tmp_path):
    table = [["Berth"], HEADER, [1, 3, "WA", "1A"], [None, 5, None, "1B"]]
    path = area(tmp_path, table, merged=["A1:B1", "A3:A4", "C3:C4"]) / "steps.xlsx"
    with zipfile.ZipFile(path) as sound:
        members = {name: sound.read(name) for name in sound.namelist()}
    chance = random.Random(1)
    for _ in range(60):
        sheet = bytearray(members["xl/worksheets/sheet1.xml"])
        sheet[chance.randrange(sheet.index(b"<sheetData"), len(sheet))] = chance.choice(b'09AZ"<s')
        with zipfile.ZipFile(path, "w") as damaged:
            for name, data in (members | {"xl/worksheets/sheet1.xml": sheet}).items():
                damaged.writestr(name, data)
        loaded, findings = check_area(tmp_path)
        assert loaded or findings
