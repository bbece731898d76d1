"""Timetables as they are printed, with a column for each train, or a row for each."""

from datetime import time

import pytest

from tests.kit.typed import rows_of, typed_book, typed_csv

DOWN = ["2A01 TOP -1015, MID 1020-1022, END 1030-", "2A03 TOP -1115, MID /1121, END 1130-"]
UP = ["2B02 END -1045, MID 1053-1055, TOP 1100-", "2B04 END -1145, MID /1154, TOP 1200-"]
PLAIN = "Train,2A01,2A03 / Top,10:15,11:15 / End,10:30,11:30"
BOTH_PLAIN = ["2A01 TOP -1015, END 1030-", "2A03 TOP -1115, END 1130-"]


@pytest.mark.parametrize(
    "text",
    [
        "Train,,2A01,2A03 / Top,dep,10:15,11:15 / Mid,arr,10:20, / ,dep,10:22,11/21 / "
        "End,arr,10:30,11:30",
        "Headcode;;2A01;2A03 / Top;d;10,15;11,15 / ;a;10,2;.. / Mid;d;10,22;11/21 / "
        "End;a;10,3;11,3",
        ",2A01,2A03 / Top dep,1015,1115 / Mid arr,1020,| / Mid (dep),1022,11/21 / "
        "End . . . arr.,1030,1130",
        "DOWN\t2A01\t2A03 / Top\t10 15\t11 15 / Mid\t10 20\t↓ / Mid\t10 22\t11/21 / "
        "End\t10 30\t11 30",
        "Station,2A01,2A03 / Top,10.15,11.15 / Mid arr,10.20,— / dep,10.22,11/21 / End,10.30,11.30",
        "Miles,Station,,2A01,2A03 / 0,Top,dep,10:15,11:15 / 2¼,Mid,arr,10:20,... / "
        ",do.,dep,10:22,11/21 / 5.25,End,arr,10:30,11:30",
        "M,C,Train,,2A01,2A03 / 0,00,Top,dep,1015,1115 / 2,20,Mid,arr,1020 / ,,,dep,1022,11/21 / "
        "10,45,End,arr,1030,1130",
        "Train,,,2A01,2A03 / Top,0,dep,10.15,11.15 / Mid,2.25,arr,10.20 / ,,dep,10.22,11/21 / "
        "End,5.50,arr,10.30,11.30",
        "Train,2A01,,2A03, / ,Arr,Dep,Arr,Dep / Top,,10:15,,11:15 / Mid,10:20,10:22,,11/21 / "
        "End,10:30,,11:30,",
        "Train,2A01,2A03 / Top,10:15,11:15 / Mid,10:20-10:22,11/21 / End,10:30,11:30",
        "Train,,2A01,2A03 / Top,dep,10:15,11:15 / Mid,arr,10:20 / ,pass,,11:21 / ,dep,10:22 / "
        "End,arr,10:30,11:30",
        "| Train | 2A01 | 2A03 | / |---|---|---| / | Top | 10:15 | 11:15 | / "
        "| Mid a | 10:20 | | / | Mid d | 10:22 | 11/21 | / | End | 10:30 | 11:30 |",
        "Valley Railway / Working timetable /  / Train No.,,1,3 / Headcode,,2A01,2A03 / "
        "Class,,B,A / Loco,,5637,D123 / Weight,,350,200 / ,,Steam,Diesel / Top,dep,10:15,11:15 / "
        "Quarry Siding / Mid,arr,10:20 / ,dep,10:22,11/21 / End,arr,10:30,11:30 /  / "
        "Drivers must whistle at the crossing",
        "Train,2A01,2A03,Station / Top,10:15,11:15,Top / Mid arr,10:20,,Mid / "
        "Mid dep,10:22,11/21,Mid / End,10:30,11:30,End",
        "Train,2A01,2A03 / From,Top,Top / To,End,End / Top,10:15,11:15 / Mid,10:20 / "
        "Mid,10:22,11/21 / End,10:30,11:30",
        "Train,Top,Mid arr,Mid dep,End / 2A01,10:15,10:20,10:22,10:30 / 2A03,11:15,,11/21,11:30",
        "Train,Loco,Top,Mid,,End / ,,dep,arr,dep,arr / 2A01,5637,10:15,10:20,10:22,10:30 / "
        "2A03,DMU,11:15,-,11/21,11:30",
    ],
)
def test_one_table_in_many_forms(tmp_path, text):
    assert typed_csv(tmp_path, text).trains() == DOWN


@pytest.mark.parametrize(
    "text",
    [
        "DOWN / Train,2A01,2A03 / Top,10:15,11:15 / Mid,10:20 / ,10:22,11/21 / End,10:30,11:30 / "
        "UP / Train,2B02,2B04 / End,10:45,11:45 / Mid,10:53 / ,10:55,11/54 / Top,11:00,12:00",
        "DOWN,,,,,UP / Train,,2A01,2A03,,Train,,2B02,2B04 / "
        "Top,dep,10:15,11:15,,End,dep,10:45,11:45 / Mid,arr,10:20,,,Mid,arr,10:53, / "
        ",dep,10:22,11/21,,,dep,10:55,11/54 / End,arr,10:30,11:30,,Top,arr,11:00,12:00",
        "2A01,2A03,,Train,,2B02,2B04 / 10:15,11:15,dep,Top,arr,11:00,12:00 / "
        "10:20,,arr,Mid,dep,10:55,11/54 / 10:22,11/21,dep,,arr,10:53, / "
        "10:30,11:30,arr,End,dep,10:45,11:45",
        "2A01,2A03,,,2B02,2B04 / 10:15,11:15,Top,dep,11:00,12:00 / 10:20,,Mid,arr,10:55,11/54 / "
        "10:22,11/21,,dep,10:53, / 10:30,11:30,End,arr,10:45,11:45",
        "Train,2A01,2A03,2B02,2B04 / Top,10:15,11:15,11:00,12:00 / Mid,10:20,,10:55,11/54 / "
        "Mid,10:22,11/21,10:53 / End,10:30,11:30,10:45,11:45",
        "Train,Top,Mid arr,Mid dep,End / 2A01,10:15,10:20,10:22,10:30 / 2A03,11:15,,11/21,11:30 / "
        "Train,End,Mid arr,Mid dep,Top / 2B02,10:45,10:53,10:55,11:00 / 2B04,11:45,,11/54,12:00",
    ],
)
def test_up_and_down_on_one_sheet(tmp_path, text):
    assert typed_csv(tmp_path, text).trains() == DOWN + UP


def test_a_table_that_is_read_upwards(tmp_path):
    text = (
        "Train,,2B02,2B04 / Top,arr,11:00,12:00 / Mid,dep,10:55,11/54 / ,arr,10:53 / "
        "End,dep,10:45,11:45"
    )
    assert typed_csv(tmp_path, text).trains() == UP


def test_a_slip_is_not_taken_for_a_train_the_other_way(tmp_path):
    slip = PLAIN.replace("11:30", "11:03")
    assert typed_csv(tmp_path, slip).is_refused("3: 2A03: its times go backwards")
    assert typed_csv(tmp_path, f"Read up / {slip}").trains()[1] == "2A03 END -1103, TOP 1115-"


def test_trains_that_start_and_end_part_way(tmp_path):
    text = (
        "Train,,2A01,2A03,2A05 / Top,dep,10:15,..,23:50 / Halt,dep,10:18,11:18,23:58 / "
        "Mid,arr,..,11:20,00:04 / ,dep,..,11:22 / End,arr,..,11:30"
    )
    assert typed_csv(tmp_path, text).trains() == [
        "2A01 TOP -1015, HALT 1018-",
        "2A03 HALT -1118, MID 1120-1122, END 1130-",
        "2A05 TOP -2350, HALT -2358, MID 2404-",
    ]


def test_a_workbook_with_a_cover_merged_cells_and_two_sheets(tmp_path):
    down = [
        ["Train", None, "2A01", "2A03"],
        ["Days", None, "Sat"],
        ["Top", "dep", time(10, 15), time(11, 15)],
        ["Mid", "arr", time(10, 20)],
        [None, "dep", time(10, 22), "11/21"],
        ["End", "arr", time(10, 30), time(11, 30)],
    ]
    up = rows_of("Train,2B02 / End,10:45 / Top,11:00")
    book = typed_book(
        tmp_path,
        ("Cover", [["Valley Railway"], ["Issue", 3]]),
        ("Up Sundays", up),
        ("Down", down),
        merged=["A1:B1", "A2:B2", "C2:D2", "A4:A5"],
    )
    assert book.trains() == [
        "2B02 ......S END -1045, TOP 1100-",
        *(train.replace(" ", " .....S. ", 1) for train in DOWN),
    ]


def test_platforms_and_next_workings(tmp_path):
    read = typed_csv(
        tmp_path,
        "Train,,2A01 / Top,plat,1.0 / ,dep,10:15 / End,arr,10:30 / Platform,,2 / Forms,,2B02 / "
        "Days,,SX / Train,,2B02 / Plat,,2 / End,dep,10:45 / Top,arr,11:00",
    )
    assert read.trains() == [
        "2A01 MTWTF.. TOP -1015 #1, END 1030- #2",
        "2B02 END -1045 #2, TOP 1100-",
    ]
    assert read.associations == [("2A01-1015", "NP", "2B02-1045", "END")]
    shared = typed_csv(tmp_path, "Station,Plat,2A01 / Top,1,10:15 / End,2,10:30")
    assert shared.trains() == ["2A01 TOP -1015 #1, END 1030- #2"]


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        *((half, "-1020H") for half in ("10:20½", "10 20 1/2", "1020H", "10:20+", "10.20½")),
        ("10/20½", "/1020H"),
        ("10a20", "1020-"),
        ("10d20", "-1020"),
        ("arr 10:20", "1020-"),
        ("10:20 pass", "/1020"),
        *((stop, "-1020") for stop in ("10s20", "10x20", "10*20", "10u20", "10:20r", "10h20")),
    ],
)
def test_how_a_time_may_be_printed(tmp_path, cell, read):
    text = f"Train,2A01 / Top,10:15 / Mid,{cell} / End,10:30"
    assert typed_csv(tmp_path, text).trains() == [f"2A01 TOP -1015, MID {read}, END 1030-"]


def test_a_letter_in_a_time_needs_a_footnote(tmp_path):
    text = "Train,2A01 / Top,10:15 / Mid,10k20 / End,10:30"
    assert typed_csv(tmp_path, text).is_refused("3: 2A01: the k in '10k20' is not understood")
    assert "MID -1020" in typed_csv(tmp_path, f"{text} / k - Takes water").trains()[0]
    assert typed_csv(tmp_path, f"{text} / k - Sundays only").is_refused("only on some days")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Top,10:15,11:15 / End,10:30,11:30", "1: .*no descriptions: .*Train,2A01,2A03"),
        (PLAIN.replace("2A01", ""), "2: the column with '10:15' has no description"),
        (PLAIN.replace(",2A03", ""), "2: the column with '11:15' has no description"),
        (PLAIN.replace(" / Top", " / Colour,Red,Green / Top"), "2: 'Colour' has 'Red'"),
        (PLAIN.replace(" / Top", " / Axles,240,180 / Top"), "2: 'Axles' has '240'"),
        (PLAIN.replace(" / Top", " / ,Red,Green / Top"), "2: 'Red' is in a row with no heading"),
        (PLAIN.replace(" / Top", " / Notes,Q / Top"), "2: 2A01: 'Q' has no footnote"),
        (PLAIN.replace("10:30", "10:75"), "3: 2A01: '10:75' is not a time"),
        (PLAIN.replace("10:30", "#REF!"), "3: 2A01: .*spreadsheet's error"),
        (PLAIN.replace("10:30", ""), "1: 2A01 has only one call"),
        (PLAIN.replace("End", "End (SO)"), "3: 'SO' gives days to a place"),
        (f"{PLAIN} / SUNDAYS / Top,12:15 / End,12:30", "4: 'SUNDAYS' is among the places"),
        (f"{PLAIN} / Then works,2B02,2B04", "4: .*no times"),
        ("Train,Top,End / 2A01,10:15,10:30 / 2A03,11:15,soon", "3: 2A03: 'soon' is not a time"),
        ("Train,Top,End / 2A01,10:15,10:30 / ,11:15,11:30", "no description"),
    ],
)
def test_what_is_refused(tmp_path, text, cause):
    assert typed_csv(tmp_path, text).is_refused(cause)


def test_a_train_with_no_times_is_left_out(tmp_path):
    text = PLAIN.replace("2A03", "2A03,2A05")
    assert typed_csv(tmp_path, text).trains("2A05 has no times") == BOTH_PLAIN


@pytest.mark.parametrize(
    "place", ["Friday Street", "Summit Pass", "Siding A", "March", "Depot", "Start"]
)
def test_a_place_may_be_named_like_something_else(tmp_path, place):
    [first, _] = typed_csv(tmp_path, PLAIN.replace("End", place)).trains()
    assert first == f"2A01 TOP -1015, {place.upper()} 1030-"


@pytest.mark.parametrize("row", ["Train,1,3", "Station,1,3", "No.,1,3", ",Train 1,Train 3"])
def test_trains_may_have_numbers(tmp_path, row):
    read = typed_csv(tmp_path, PLAIN.replace("Train,2A01,2A03", row))
    assert read.trains() == [train[3:] for train in BOTH_PLAIN]


def test_a_twelve_hour_clock(tmp_path):
    text = "Train,2A01,2A03,2A05 / Top,10.15,12.50,2.15 / End,10.45,1.20,2.45"
    assert typed_csv(tmp_path, text).trains("taken to be pm")[1:] == [
        "2A03 TOP -1250, END 1320-",
        "2A05 TOP -1415, END 1445-",
    ]
    marked = text.replace(" / Top", " / ,a.m.,p.m.,p.m. / Top")
    assert typed_csv(tmp_path, marked).trains()[2] == "2A05 TOP -1415, END 1445-"
    alone = "Train,2A05 / Top,2.15 / End,2.45"
    assert typed_csv(tmp_path, alone).trains("in the morning") == ["2A05 TOP -0215, END 0245-"]
    night = "Train,2A01,2A05 / Top,1215,0215 / End,1245,0245"
    assert typed_csv(tmp_path, night).trains()[1] == "2A05 TOP -0215, END 0245-"


def test_the_descriptions_are_in_the_first_thirty_rows(tmp_path):
    assert typed_csv(tmp_path, "A title / " * 29 + PLAIN).trains() == BOTH_PLAIN
    assert typed_csv(tmp_path, "A title / " * 40 + PLAIN).is_refused("nor a typed timetable")


def test_a_long_wait_is_pointed_out(tmp_path):
    text = "Train,2A01 / Top,0415 / End,1016"
    assert typed_csv(tmp_path, text).trains("over 6 hours") == ["2A01 TOP -0415, END 1016-"]
