"""Deriving again, into an area that the engineer has worked on."""

import csv
import io
import random
import shutil
from pathlib import Path

import pytest

from stepping_tables.loading import BUNDLED
from tests.kit.areas import write_area
from tests.kit.command_line import run
from tests.kit.derived import JUNCTION, contents, derive, edit, rows_of
from tests.kit.findings import causes

STATION = JUNCTION + 'place MID "Midford" platform 01 on AE\n'
# Signal 11 is new, and the line goes on to berth 13.
LONGER = STATION.replace("[0011]->", "[0011]:-AG-[0013]->").replace("  7>", "  7>        11>")
RENAMED = STATION.replace("-AB-", "-AZ-")
# Signal 3 has gone.
SHORTER = STATION.replace("3>", "  ").replace("[0003]", "------")


@pytest.fixture
def area(tmp_path):
    derive(tmp_path / "area", STATION)
    return tmp_path / "area"


def lines_in(folder):
    return {name: sorted(data.splitlines()) for name, data in contents(folder).items()}


def test_the_same_drawing_changes_nothing(area):
    edit(area / "steps.csv", "0001,0003,AB,,,,,\n", "# mine\n")
    before = contents(area)
    told = derive(area, STATION)
    assert (told.stdout, contents(area)) == ("", before)
    assert "There are no differences" in told.stderr


@pytest.mark.parametrize(
    "pictures", [(LONGER,), (RENAMED,), (SHORTER,), (LONGER, SHORTER, STATION)]
)
def test_an_untouched_area_becomes_what_a_new_one_would_be(area, tmp_path, pictures):
    for picture in pictures:
        derive(area, picture)
    (tmp_path / "new").mkdir()
    derive(tmp_path / "new/area", pictures[-1])
    assert lines_in(area) == lines_in(tmp_path / "new/area")
    assert rows_of(area / "steps.csv") == rows_of(tmp_path / "new/area/steps.csv")


def test_a_dry_run_only_prints_the_differences(area):
    before = contents(area)
    told = derive(area, RENAMED, "--dry-run")
    assert told.stdout.splitlines()[1:] == [
        "  removed line 2: from 0001, to 0003, track AB",
        "  added   from 0001, to 0003, track AZ",
    ]
    assert contents(area) == before
    assert derive(area, RENAMED).stdout == told.stdout


@pytest.mark.parametrize(
    "theirs",
    [
        "0001,0003,AB,,1,,,\n",
        "0001,0003,AB,,,,,tried on Sunday\n",
        "0001,MINE,AB,,,,,\n",
        "# 0001,0003,AB,,,,,\n",
        "",
    ],
)
def test_an_edit_stays_and_a_clash_is_shown_once(area, theirs):
    edit(steps := area / "steps.csv", "0001,0003,AB,,,,,\n", theirs)
    before = steps.read_bytes()
    assert derive(area, STATION).stdout == ""
    assert "the drawing now gives: from 0001, to 0003, track AZ" in derive(area, RENAMED).stdout
    assert derive(area, RENAMED).stdout == ""
    assert steps.read_bytes() == before


def test_a_row_that_is_no_longer_given_stays_only_if_it_was_touched(area):
    derive(area, LONGER)
    edit(area / "steps.csv", "0011,0013,AG,,,,,", "0011,0013,AG,,,,,mine")
    assert "the drawing no longer gives it" in derive(area, STATION).stdout
    assert "0011 0013 AG mine" in rows_of(area / "steps.csv")
    assert "0013 exit" in rows_of(area / "berths.csv")


def test_a_deleted_row_does_not_come_back_with_its_track(area):
    derive(area, LONGER)
    edit(area / "steps.csv", "0011,0013,AG,,,,,\n", "")
    derive(area, STATION)
    derive(area, LONGER)
    assert "0011 0013 AG" not in rows_of(area / "steps.csv")


def test_a_row_written_before_it_was_drawn_is_not_doubled(area):
    edit(area / "steps.csv", "0007,0011,AF,,,,,\n", "0007,0011,AF,,,,,\n11,CLEAR OUT,AG\n")
    assert "your rows do its work" in derive(area, LONGER).stdout
    assert [row for row in rows_of(area / "steps.csv") if "AG" in row] == ["11 CLEAR OUT AG"]


def test_a_new_signal_waits_until_the_row_that_skips_it_is_mended(tmp_path):
    derive(area := tmp_path / "area", SHORTER)
    edit(steps := area / "steps.csv", "0001,0005,AB,,,,,", "0001,0005,AB,,,,,mine")
    derive(area, STATION)
    assert "0003 0005 AC" not in rows_of(steps)
    edit(steps, "0001,0005", "0001,0003")
    derive(area, STATION)
    assert rows_of(steps)[:2] == ["0001 0003 AB mine", "0003 0005 AC"]


def test_reporting_follows_the_steps_that_are_kept(area):
    edit(area / "steps.csv", "0007,0011,AF,,,,,", "0007,0011,AF,,,,,mine")
    before = rows_of(area / "reporting.csv")
    derive(area, renumbered := STATION.replace("0011", "0099"))
    assert rows_of(area / "reporting.csv") == before
    edit(area / "steps.csv", "0007,0011", "0007,0099")
    derive(area, renumbered)
    assert rows_of(area / "reporting.csv") == [row.replace("0011", "0099") for row in before]
    assert causes(area) == []


def test_new_reports_use_the_engineers_code_and_do_not_double_a_blank_berth(area):
    edit(area / "reporting.csv", "0005,0007,MID", ",0007,MDF")
    edit(area / "reporting.csv", "0007,0011,MID", "0007,,MDF")
    derive(area, STATION.replace("0011", "0099") + "place MID platform 2 on BA")
    assert sorted(row.split()[:3] for row in rows_of(area / "reporting.csv")) == [
        ["0005", "0009", "MDF"],
        ["0007", "MDF", "arrive"],
        ["0007", "MDF", "depart"],
    ]


def as_a_spreadsheet_saves(path, separator, encoding):
    """Reverses the columns and rows, drops leading zeros, and adds a title and a column."""
    head, *rows = csv.reader(path.read_text().splitlines())
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL)
    writer.writerows([["Café railway"], [*head[::-1], "Checked by"]])
    writer.writerows([cell.lstrip("0") or cell for cell in row[::-1]] for row in rows[::-1])
    path.write_bytes(text.getvalue().rstrip().encode(encoding))


@pytest.mark.parametrize(
    ("separator", "encoding"),
    [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "utf-16-be"), (";", "cp1252")],
)
def test_a_sheet_keeps_the_form_in_which_it_was_saved(area, separator, encoding):
    for path in area.glob("*.csv"):
        as_a_spreadsheet_saves(path, separator, encoding)
    assert derive(area, STATION).stdout == ""
    before = (area / "steps.csv").read_bytes().decode(encoding).split("\r\n")
    derive(area, RENAMED.replace("Midford", "Mühle"))
    new_row = separator.join(["", "", "", "", "", "AZ", "0003", "0001", ""])
    assert (area / "steps.csv").read_bytes().decode(encoding).split("\r\n") == [
        *before[:-1],
        new_row,
        "",
    ]
    reporting = (area / "reporting.csv").read_bytes().decode(encoding)
    assert (reporting.count("Mühle"), reporting.count("Midford")) == (2, 0)


def test_dittos_and_cells_of_several_lines_are_not_spoilt(area):
    edit(steps := area / "steps.csv", "0005,0009,AD", "do.,0009,do.")
    edit(steps, "0007,0011,AF,,,,,\n", '0007,0011,AF,,,,,"one\ntwo"\n')
    derive(area, LONGER.replace("+AD-", "+AY-"))
    assert rows_of(steps)[2:] == [
        "0005 0007 AD 21N",
        "0005 0009 AY 21R",
        "0009 CLEAR OUT BA CLEAR",
        "0007 0011 AF one\ntwo",
        "0011 0013 AG",
        "0013 CLEAR OUT AG CLEAR",
    ]


def test_a_workbooks_changes_are_shown_until_they_are_made(area):
    import openpyxl

    def save(rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
        book.save(area / "steps.xlsx")

    save(rows := list(csv.reader((area / "steps.csv").read_text().splitlines())))
    (area / "steps.csv").unlink()
    before = (area / "steps.xlsx").read_bytes()
    for _ in range(2):
        told = derive(area, RENAMED).stdout
        assert "by hand:\n  remove  line 2: from 1, to 3, track AB\n  add     from 0001" in told
    assert (area / "steps.xlsx").read_bytes() == before
    save([[cell.replace("AB", "AZ") for cell in row] for row in rows])
    assert derive(area, RENAMED).stdout == ""


def test_a_hand_made_area_gets_only_the_moves_that_it_lacks(tmp_path):
    table = "1,3,AB\n3,5,AC,,3\n# the junction\n5,7,AE,5A(M)\n# 7,11,AF\n"
    area = write_area(tmp_path / "area", table, diagram_txt=STATION)
    before = contents(area)
    run("derive", area / "diagram.txt", "--out", area)
    assert (area / "steps.csv").read_text() == (
        "from,to,track,route,signal,when,points\n"
        + table.replace("# 7", "0005,0009,AD,,,,21R\n0009,CLEAR OUT,BA CLEAR,,,,\n# 7")
    )
    assert (area / "area.toml").read_bytes() == before["area.toml"]
    assert not (area / "reporting.csv").exists()
    derive(area, SHORTER)
    assert rows_of(area / "steps.csv")[:2] == ["1 3 AB", "3 5 AC 3"]


def test_an_exit_that_trains_now_go_on_from_is_pointed_out(area):
    (area / ".derived.json").unlink()
    edit(area / "steps.csv", "0011,CLEAR OUT", "# 0011,CLEAR OUT")
    (area / "diagram.txt").write_text(LONGER)
    assert "0011 as an exit" in derive(area, LONGER).stdout


@pytest.mark.parametrize("name", ["demo", "tutorial"])
def test_a_bundled_area_lacks_nothing(tmp_path, name):
    area = Path(shutil.copytree(BUNDLED / name, tmp_path / name))
    before = contents(area)
    for _ in range(2):
        assert run("derive", area / "diagram.txt", "--out", area).stdout == ""
    assert contents(area).items() >= before.items()


def test_the_areas_own_drawing_is_derived_though_the_area_does_not_load(area):
    (area / "diagram.txt").write_text(LONGER)
    run("check", area, status=1)
    assert "neither this drawing" in derive(area, RENAMED, status=1).stderr
    run("derive", area / "diagram.txt", "--out", area)
    assert causes(area) == []


def test_a_setting_that_stops_the_area_loading_is_shown(area):
    section = '[[speed_sections]]\nname = "A"\nfrom = "0001"\nto = "0011"\nmetres = 900'
    edit(area / "area.toml", "\n", f"\n{section}")
    told = derive(area, STATION.replace("0011", "0099")).stderr
    assert "the area has no berth 0011" in told
    assert "does not load yet" in told


def test_a_deleted_table_is_made_afresh_but_deleted_reporting_is_not(area):
    before = contents(area)
    (area / "reporting.csv").unlink()
    derive(area, STATION)
    assert not (area / "reporting.csv").exists()
    (area / "steps.csv").unlink()
    derive(area, STATION)
    assert contents(area) == before


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (".derived.json", "[", "is damaged"),
        ("berths.csv", "no heading here", "mend berths.csv first"),
        ("steps.xlsx", "", "keep only one"),
        ("area.toml", 'id = "A"\nmode = "follow"', "would not be used"),
        ("area.toml", 'id = "B"', "the area's id is B"),
    ],
)
def test_nothing_changes_if_a_file_is_in_the_way(area, name, content, words):
    (area / name).write_text(content)
    before = contents(area)
    assert (
        words
        in derive(area, LONGER, "--id", "A" if name == "area.toml" else "AREA", status=1).stderr
    )
    assert contents(area) == before


def test_all_files_change_together_or_not_at_all(area, monkeypatch):
    replace = Path.replace

    def locked(path, target):
        if target.name == "berths.csv":
            raise PermissionError(13, "In use")
        return replace(path, target)

    before = contents(area)
    monkeypatch.setattr(Path, "replace", locked)
    assert "berths.csv: In use" in derive(area, LONGER, status=1).stderr
    assert contents(area) == before
    assert len(list(area.iterdir())) == len(before)


def test_damaged_sheets_are_refused_or_merged_once_for_all(area):
    chance = random.Random(18)
    sound = contents(area)
    merged = 0
    for _ in range(60):
        for name, content in sound.items():
            (area / name).write_bytes(content)
        path = area / chance.choice(["steps.csv", "berths.csv", "reporting.csv", ".derived.json"])
        data = bytearray(path.read_bytes())
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(len(data))] = chance.choice(b'",;#\n\r 0A\xe9')
        path.write_bytes(data)
        before = contents(area)
        derive(area, LONGER, status=None)
        if (after := contents(area)) != before:
            derive(area, LONGER)
            assert contents(area) == after
            merged += 1
    assert 10 < merged < 60
