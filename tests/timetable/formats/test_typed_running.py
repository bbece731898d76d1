"""The days and dates of a typed train, wherever on the sheet they are given."""

import pytest

from tests.kit.typed import rows_of, typed_book, typed_csv

HEADER = "train,location,arrive,depart"
ROWS = "2A01,Top,,10:15 / ,End,10:30"
LIST = f"{HEADER} / {ROWS}"
PLACES = "Top,10:15,11:15,12:15 / End,10:30,11:30,12:30"
TRAINS = "Train,2A01,2A03,2A05"
GRID = f"{TRAINS} / {PLACES}"
SAT, SUN, WEEKEND, WEEKDAYS = ".....S.", "......S", ".....SS", "MTWTF.."
GALA = "2026-03-07/2026-03-07"


def listed(headings, first, second=""):
    return f"{HEADER},{headings} / 2A01,Top,,10:15,{first} / ,End,10:30,,{second}"


@pytest.mark.parametrize(
    ("text", "when"),
    [
        *((listed(each, "Sun"), SUN) for each in ("Days run", "Runs on", "Operates", "Day")),
        (listed("days", "", "Sun"), SUN),
        (listed("days", "SuO", "Sunday"), SUN),
        (listed("date", "", "7 March 2026"), GALA),
        (listed("dates", "7-8 March 2026"), "2026-03-07/2026-03-08"),
        (listed("days", "Sat 7 March 2026"), GALA),
        (listed("valid from,valid to", "2026-04-01,2026-09-30"), "2026-04-01/2026-09-30"),
        (listed("Mon,Tue,Wed,Thu,Fri,Sat,Sun", "N,N,N,N,N,Y,Y"), WEEKEND),
        (listed("M,T,W,T,F,S,S", ",x,,,,,x"), ".T....S"),
        (listed("S,M,T,W,T,F,S", "1,0,0,0,0,0,0"), SUN),
        (listed("Saturdays,Sundays", "X,✓"), SUN),
        (listed("Mon-Fri,Sat", "yes,"), WEEKDAYS),
        (listed("Notes", "SO"), SAT),
        (listed("Remarks", "Runs on Sundays only"), SUN),
        (listed("Notes", "Not Mondays"), ".TWTFSS"),
        (listed("Notes", "Saturdays until 5 Sept 2026"), f"{SAT} /2026-09-05"),
        (listed("Notes", "A") + " / A - Sundays only", SUN),
        (listed("Days", "†") + " / † Runs on Saturdays, Sundays", WEEKEND),
        (listed("Notes", "Runs so as to meet the bus"), "daily"),
        (listed("Notes", "# Sundays in August"), "daily"),
        (listed("Checked", "Monday 2 March 2026"), "daily"),
        *((LIST.replace("2A01", each), SAT) for each in ("2A01 SO", "2A01 (Sat)", '"2A01\nSO"')),
        (LIST.replace("2A01", "2A01*") + " / * Sundays only", SUN),
        (f"{LIST} / Note: 2A01 runs on Sundays only", SUN),
        (LIST.replace(",End", "SO,End"), SAT),
        (f"{LIST} / All trains run on Sundays only", SUN),
        (f"{HEADER} / 2A01 SO / ,Top,,10:15 / ,End,10:30", SAT),
    ],
)
def test_a_lists_days_and_dates(tmp_path, text, when):
    assert typed_csv(tmp_path, text).when() == [when]


@pytest.mark.parametrize("table", [LIST, GRID, "Train,Top,End / 2A01,10:15,10:30"])
@pytest.mark.parametrize(
    ("title", "when"),
    [
        ("Sundays", SUN),
        ("# Sunday trains", SUN),
        ("SATURDAYS ONLY", SAT),
        ("Down trains - Mondays to Fridays", WEEKDAYS),
        ("Valley Railway - Sunday service", SUN),
        ("WTT: Saturdays & Sundays", WEEKEND),
        ("Saturdays, Sundays", WEEKEND),
        ("No Sunday service", "MTWTFS."),
        ("Daily except Fridays", "MTWT.SS"),
        ("Saturday 7th March 2026", GALA),
        ("Gala, Sat 7 & Sun 8 March 2026", "2026-03-07/2026-03-08"),
        ("Sundays from 5 April to 27 September 2026", f"{SUN} 2026-04-05/2026-09-27"),
        ("Valid from,2026-03-07,to,2026-04-07", "2026-03-07/2026-04-07"),
        ("Commencing Monday 2 March 2026", "2026-03-02/"),
        ("Issued Monday 2 March 2026", "daily"),
        ("TOP TO END", "daily"),
        ("Summer 2026", "daily"),
    ],
)
def test_a_title(tmp_path, table, title, when):
    assert set(typed_csv(tmp_path, f"{title} / {table}").when()) == {when}


@pytest.mark.parametrize(
    ("text", "when", "warning"),
    [
        (f"Sundays and Bank Holidays / {LIST}", SUN, "not read in full"),
        (f"Saturday 7 March / {LIST}", SAT, "not read in full"),
        (f"Valley Railway Sunday Timetable / {LIST}", SUN, "taken to say when"),
        (f"Alternate Sundays / {LIST}", "daily", "not read in full"),
        (f"Cafe open on Sundays / {LIST}", "daily", "not read in full"),
        (f"Sun Valley Railway / {LIST}", "daily", "not read in full"),
        (f"From 01/04/2026 / {LIST}", "daily", "not read in full"),
        (f"{LIST} / Sundays: see the other side", "daily", "not read in full"),
        (f"{LIST} / B - Sundays only", "daily", "not over any train"),
        (listed("days", "Sun & BH"), SUN, "holidays are not known"),
        (listed("days", "1"), SUN, "write Sun or Mon"),
        (listed("notes", "Steam on Sundays"), "daily", "not read as days"),
        (listed("notes", "Runs as required"), "daily", "not read as days"),
        (listed("notes", "Diesel; SO"), SAT, "taken to say when"),
        (listed("notes", "", "SO"), SAT, "taken to say when"),
        (listed("days,date", "Sun,2026-03-07"), f"{SUN} {GALA}", "no day on which it runs"),
        (LIST.replace("2A01", "2A01SO"), "daily", "write 2A01 SO"),
        (LIST.replace("10:15", "2026-03-07T10:15"), "daily", "a date beside a time"),
    ],
)
def test_what_is_in_doubt_is_warned_of(tmp_path, text, when, warning):
    assert typed_csv(tmp_path, text).when(warning) == [when]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (listed("days", "Sat", "Sun"), "3: 'Sun' differs from 'Sat' on line 2"),
        (listed("days,notes", "Sat,Sundays only"), "2: 'Sundays only' is at odds"),
        (listed("notes", "Runs on alternate Sundays"), "2: .*seems to say when the train runs"),
        (listed("notes", "Sundays in August"), "2: .*seems to say when the train runs"),
        (listed("dates", '"7, 14 March 2026"'), "2: .* is not a date"),
        (listed("notes", "Runs in August"), "2: .*seems to say when the train runs"),
        (LIST.replace(" / ,End", " / Sundays only / ,End"), "3: .*among a train's rows"),
        (listed("Sat,Sun", ","), "2: no day is ticked"),
        (listed("Sat,Sun", "maybe,"), "2: 'maybe' under sat is not a tick"),
        (listed("Timetable", "Red"), "1: unknown column 'Timetable'"),
        (listed("date", "01/04/2026"), "2: .*--dates"),
        (f",,Sundays / {GRID}", "1: 'Sundays' could be for one train or for several"),
    ],
)
def test_what_is_refused(tmp_path, text, cause):
    assert typed_csv(tmp_path, text).is_refused(cause)


def test_a_title_holds_until_another_gives_days(tmp_path):
    text = f"SATURDAYS / {LIST} / Up trains / {ROWS} / SUNDAYS / Down / {ROWS} / Daily / {ROWS}"
    assert typed_csv(tmp_path, text).when() == [SAT, SAT, SUN, "daily"]
    text = f"Saturdays / {GRID} / SO - Saturdays only / Sundays / {GRID} / UP / {GRID}"
    assert typed_csv(tmp_path, text).when() == [SAT] * 3 + [SUN] * 6


def test_a_trains_own_days_come_before_a_title_unless_they_are_an_exception(tmp_path):
    text = f"Mondays to Fridays / {TRAINS} / Days,,MX,Sun / {PLACES}"
    assert typed_csv(tmp_path, text).when() == [WEEKDAYS, ".TWTF..", SUN]


def test_weekdays_take_in_saturday_where_trains_are_marked_for_it(tmp_path):
    text = f"WEEKDAYS / {TRAINS} / Days,,SX,SO / {PLACES}"
    assert typed_csv(tmp_path, text).when("Monday to Saturday") == ["MTWTFS.", WEEKDAYS, SAT]
    assert typed_csv(tmp_path, f"WEEKDAYS / {GRID}").when() == [WEEKDAYS] * 3


@pytest.mark.parametrize(
    "text",
    [
        f"{TRAINS} / Days,,SO,SuO / {PLACES}",
        f"Runs,,Sat,Sun / {GRID}",
        f"{GRID} / Days run,-,Sat,Sun",
        f"{TRAINS} / ,,SO,SuO / {PLACES}",
        f",,SO,SuO / {GRID}",
        f"{GRID} / ,,SO,Sundays only",
        f"{GRID} / 2A03 runs on Saturdays only / Train 2A05 runs Sundays",
        f"Train,2A01,2A03*,2A05† / {PLACES} / * Saturdays only. † Sundays only.",
        f"Train,2A01,2A03 SO,2A05 (Sun) / {PLACES}",
        f"{TRAINS} / Notes,Steam,A,B / {PLACES} / A - Saturdays only / B,Sundays only",
        f"{TRAINS} / Notes,,A,† / {PLACES} / Notes: A = Saturdays only; † = Sundays only",
        f"{TRAINS} / Mon-Fri,Y,, / Sat,Y,Y, / Sun,Y,,Y / {PLACES}",
        f"{TRAINS} / Top,10:15,11:15 SO,12b15 / End,10:30,11:30,12:30 / b Sundays only",
        "Train,Days,Top,End / 2A01,,10:15,10:30 / 2A03,SO,11:15,11:30 / 2A05,Sun,12:15,12:30",
        "Train,Top,End / 2A01,1015,1030 / Saturdays / 2A03,1115,1130 / Sundays / 2A05,1215,1230",
    ],
)
def test_a_grids_days(tmp_path, text):
    assert typed_csv(tmp_path, text).when() == ["daily", SAT, SUN]


def test_days_over_several_trains(tmp_path):
    expected = [SAT, SAT, SUN]
    assert typed_csv(tmp_path, f",Saturdays,,Sundays / {GRID}").when("on its right") == expected
    assert typed_csv(tmp_path, f"{TRAINS} / Days,Sat,〃,Sun / {PLACES}").when() == expected
    for label in "", "Days":
        rows = rows_of(f"{label},Saturdays,,Sundays / {GRID}")
        assert typed_book(tmp_path, rows, merged=["B1:C1"]).when() == expected
    saved = typed_csv(tmp_path, f"{TRAINS} / Days,Saturdays,,Sundays / {PLACES}")
    assert saved.when("does not repeat the cell on its left") == [SAT, "daily", SUN]


def test_tables_side_by_side_have_their_own_titles(tmp_path):
    table = "Train,2A01,,Train,2A01 / Top,10:15,,Top,11:15 / End,10:30,,End,11:30"
    text = f"Saturdays,,,Sundays / {table} / UP / {table}"
    assert typed_csv(tmp_path, text).when() == [SAT, SUN] * 2
    assert typed_csv(tmp_path, f"Saturdays / {table}").when() == [SAT, SAT]


def test_days_over_the_descriptions_go_with_the_table_below(tmp_path):
    text = f"Days,SO,SO,SO / {GRID} / Days,SuO,SuO,SuO / {GRID}"
    assert typed_csv(tmp_path, text).when() == [SAT] * 3 + [SUN] * 3


def test_a_code_under_a_trains_times_is_for_that_train_alone(tmp_path):
    text = f"{GRID} / ,SO /  / {GRID} / ,SuO"
    assert typed_csv(tmp_path, text).when() == [SAT, "daily", "daily", SUN, "daily", "daily"]


def test_sheets_names_covers_and_a_sheet_of_notes(tmp_path):
    book = typed_book(tmp_path, ("Sat", rows_of(LIST)), ("Sundays", rows_of(LIST)))
    assert book.when() == [SAT, SUN]
    book = typed_book(tmp_path, rows_of(listed("notes", "A")), [["A", "Sundays only"]])
    assert book.when() == [SUN]
    book = typed_book(tmp_path, [["Sunday timetable"]], rows_of(LIST))
    assert book.when("not over any train") == ["daily"]
    assert typed_csv(tmp_path, LIST, "wtt-sundays.csv").when("not over any train") == ["daily"]


def test_days_merged_down_a_list(tmp_path):
    rows = rows_of(f"{HEADER},days / 2A01,Top,,1015,Sun / ,End,1030 / 2A03,Top,,1115 / ,End,1130")
    assert typed_book(tmp_path, rows, merged=["E2:E5", "A2:A3"]).when() == [SUN, SUN]


def test_a_train_that_runs_past_midnight_may_give_the_next_day(tmp_path):
    text = f"{HEADER},date / 2A01,Top,,23:50,2026-03-07 / ,End,00:10,,2026-03-08"
    assert typed_csv(tmp_path, text).when() == [GALA]
    assert typed_csv(tmp_path, text.replace(",End", "2A01,End")).when() == [GALA]
