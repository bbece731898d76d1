import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.files.pages import lines_of
from stepping_tables.files.sheets import read_sheet
from stepping_tables.findings import FileReport
from stepping_tables.loading import load_area
from stepping_tables.steps.columns import COLUMNS
from tests.kit.areas import HEADER, write_area
from tests.kit.findings import errors, found

TABLE = HEADER + '0210,0212,\'KA\' OCC.,210A,,\n0214,CLEAR OUT,"KD & KF CLEAR","7, 8 OR 9",,\n'


def meanings(folder):
    return [row.meaning for row in load_area(folder).rows]


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("utf-16-be"),
        TABLE.replace("\n", "\r\n").encode(),
        TABLE.replace("\n", "\r").encode(),
        TABLE.lower().encode(),
        TABLE.replace("KA", "ＫＡ").encode(),
        TABLE.replace("'KA'", "‘KA’").encode("cp1252"),
        TABLE.replace("021", "21").encode(),
        ("sep=;\n" + TABLE.replace(",", ";").replace("7;", "7,")).encode(),
        TABLE.replace(",", "\t").replace("7\t", "7,").encode(),
        TABLE.replace(",", "|").replace("7|", "7,").encode(),
        TABLE.replace("0214", "# 0212,0214,KB\n0214").encode(),
        TABLE.replace("0214", HEADER + "0214").encode(),
        ("Northgate, issue B\n\n" + TABLE.replace("\n", "\n,,,,,\n")).encode(),
        b"ROUTE SET,Notes,TO ADDRESS,FROM ADDRESS,TRACK CIRCUIT\n"
        b'210A,"two\nlines",212,210,KA\n"7, 8 OR 9",,Clear-out,214,KD & KF CLEAR',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, saved):
    clean = write_area(tmp_path / "clean", steps_csv=TABLE)
    (write_area(tmp_path / "saved") / "Steps.CSV").write_bytes(saved)
    assert len(meanings(clean)) == 2
    assert meanings(tmp_path / "saved") == meanings(clean)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("from,to,track,rout\n1,2,A,7\n", 1, "did you mean route"),
        ("from,to,track,track\n", 1, "two track columns"),
        ("1,2,A\n", 1, "no header row"),
        ('from,to,track,notes\n1,2,A,"open\n2,3,B,\n', 2, "not closed"),
        ("PK\x03\x04", None, "save it as CSV"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, line, cause):
    [(_, at, severity, words)] = found(write_area(tmp_path, steps_csv=text))
    assert (at, severity) == (line, "error")
    assert cause in words


def test_a_guessed_code_page_is_owned_up_to(tmp_path):
    (write_area(tmp_path, "1,2,A") / "berths.csv").write_bytes(
        "berth,label\n1,Café".encode("cp1252")
    )
    assert [each[:3] for each in found(tmp_path)] == [("berths.csv", 2, "warning")]
    assert load_area(tmp_path).berths["0001"].label == "Café"


def test_the_header_must_be_in_the_first_30_lines(tmp_path):
    assert found(write_area(tmp_path, steps_csv="Title\n" * 29 + TABLE)) == []
    [cause] = errors(write_area(tmp_path, steps_csv="Title\n" * 30 + TABLE))
    assert cause.startswith("no header row")


@pytest.mark.parametrize(("excess", "cause"), [(0, "not a text file"), (1, "larger than 16 MiB")])
def test_a_file_may_be_16_mib(tmp_path, excess, cause):
    with (write_area(tmp_path) / "steps.csv").open("wb") as file:
        file.truncate(16 * 1024 * 1024 + excess)
    [error] = errors(tmp_path)
    assert cause in error


CELLS = ["from", "to", "track", "Points", "N", "", "1", "WA", "do.", '"', "#", "-", "Up Main", "\0"]


@given(
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5).map(",".join), max_size=6),
    st.integers(0, 3),
)
def test_a_damaged_sheet_loses_no_row_of_values_without_a_word(lines, header_at):
    lines.insert(header_at, "from,to,track")
    report = FileReport("x", [])
    rows = list(read_sheet(lines_of("\n".join([*lines, "7,9,WZ"])), COLUMNS, report))
    assert report.findings or "WZ" in rows[-1][1].values()


def test_a_table_with_no_rows_is_warned_of(tmp_path):
    [(*_, cause)] = found(write_area(tmp_path, "#1,3,WA"))
    assert cause == "the table has no rows, so nothing will step"


@pytest.mark.parametrize("seconds", ['"1,000"', "1.000"])
def test_a_number_that_could_be_one_or_a_thousand_is_refused(tmp_path, seconds):
    berths = f"berth,role,clear_seconds\n3,exit,{seconds}"
    reporting = f"from,location,event,offset\n1,MILL,pass,{seconds}"
    assert len(errors(write_area(tmp_path, "1,3", berths_csv=berths, reporting_csv=reporting))) == 2


def test_a_list_that_has_spilt_into_the_next_column_is_warned_of(tmp_path):
    [(_, line, _, cause)] = found(write_area(tmp_path, '1,2,A,"7, 8 OR 9",,,\n2,3,B,7, 8 OR 9,,,'))
    assert (line, cause) == (
        3,
        "more cells than the rows above: put a cell that holds a comma in quotes",
    )


def test_a_condition_in_a_title_is_warned_of_once(tmp_path):
    [(_, line, _, cause)] = found(
        write_area(tmp_path, "1,2,A\nWhen the ground frame is normal\n2,3,B\n3,4,C")
    )
    assert (line, cause.split(":")[0]) == (
        4,
        "the title's 'When the ground frame is normal' is not read",
    )


def test_an_accent_reads_the_same_whether_or_not_it_was_saved_apart(tmp_path):
    assert load_area(write_area(tmp_path, "1,2,E\u0301A\n2,3,\u00c9A")).inputs == {"track ÉA"}


def test_a_berth_that_has_become_a_number_is_refused_in_every_sheet(tmp_path):
    reporting = "from,location,event\n1.00E+05,MILL,pass"
    write_area(tmp_path, "1,1E+05", berths_csv="berth\n1.0E+05", reporting_csv=reporting)
    assert ["a spreadsheet has made" in cause for cause in errors(tmp_path)] == [True] * 3
