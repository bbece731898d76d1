"""The ways of laying out a list of calls, and what a spreadsheet does to its cells."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.kit.typed import rows_of, typed_book, typed_csv

HEADER = "train,location,arrive,depart"
ONE = ["2A01 TOP -1005, MID 1015-1017, END 1030-"]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER} / 2A01,Top,,10:05 / ,Mid,10:15 / ,Mid,,10:17 / ,End,10:30",
        f"{HEADER} / 2A01,Top,,10:05 / ,Mid,10:15 / ,,,10:17 / ,End,10:30",
        f"{HEADER} / 2A01,Top,-,10:05 / do.,Mid,10:15,- / 〃,ditto,-,10:17 / do,End,10:30,-",
        "Headcode,Timing point,Event,Time / 2A01,Top,dep,10:05 / 2A01,Mid,Arrive,10:15 / "
        "2A01,Mid,D,10:17 / 2A01,End,arr.,10:30",
        "Train,Station,Time / 2A01,Top,10:05 / 2A01,Mid,10:15 / 2A01,Mid,10:17 / 2A01,End,10:30",
        "Train,Station,Time / 2A01,Top,10:05 / ,Mid,10:15-10:17 / ,End,10:30",
        "Train No.,Miles,Stop,Arrival time,Departure time,Loco / 2A01,0,Top,,10:05,5637 / "
        ",2,Mid,10:15,10:17 / Train No.,Miles,Stop,Arrival time,Departure time,Loco / ,5,End,10:30",
    ],
)
def test_one_train_in_many_forms(tmp_path, text):
    assert typed_csv(tmp_path, text).trains() == ONE


@pytest.mark.parametrize("hour", ["01", "11", "21"])
def test_a_pass_that_looks_like_a_half(tmp_path, hour):
    text = f"{HEADER} / 2A01,Top,,{hour}05 / ,Mid,{hour}/25 / ,Halt,,{hour}/26 1/2 / ,End,{hour}30"
    assert f"MID /{hour}25, HALT /{hour}26H" in typed_csv(tmp_path, text).trains()[0]


def test_one_cell_merged_over_arrive_and_depart(tmp_path):
    rows = rows_of(f"{HEADER} / 2A01,Top,10:05 / ,Mid,10:15 / ,Halt,10/20 / ,End,10:30")
    book = typed_book(tmp_path, rows, merged=[f"C{row}:D{row}" for row in range(2, 6)])
    assert book.trains() == ["2A01 TOP -1005, MID 1015-1015, HALT /1020, END 1030-"]


def test_a_train_that_turns_back_with_the_same_description_is_another(tmp_path):
    text = f"{HEADER} / 2A01,Top,,1005 / 2A01,End,1030 / 2A01,End,,1045 / 2A01,Top,1100"
    assert typed_csv(tmp_path, text).trains() == [
        "2A01 TOP -1005, END 1030-",
        "2A01 END -1045, TOP 1100-",
    ]


def test_a_doubtful_start_of_another_train_is_pointed_out(tmp_path):
    text = f"{HEADER} / 2A01,Top,,1005 / 2A01,Mid,1015 / 2A01,Halt,,1020 / 2A01,End,1030"
    assert len(typed_csv(tmp_path, text).trains("4: a second 2A01 starts here")) == 2
    text = "train,place,dep,days / 1,Top,1005,SO / 1,Mid,1015 / 1,Halt,1020,SuO / 1,End,1030"
    assert len(typed_csv(tmp_path, text).trains("4: .*its days cell differs")) == 2


def test_days_on_a_later_row_do_not_split_a_train(tmp_path):
    text = f"{HEADER},days / 1,Top,,1005 / 1,Mid,,1015 / 1,Halt,,1020,SuO / 1,End,1030"
    assert typed_csv(tmp_path, text).when() == ["......S"]


def test_a_list_is_not_moved_to_the_afternoon_as_it_may_be_in_any_order(tmp_path):
    text = f"{HEADER} / 2A01,Top,,12:05 / ,End,12:30 / 2A03,Top,,5:05 / ,End,5:30"
    assert "TOP -0505" in typed_csv(tmp_path, text).trains("2A03 is read as in the morning")[1]


def test_a_description_that_looks_like_days_is_pointed_out(tmp_path):
    text = f"{HEADER} / 2A01,Top,,1005 / ,Mid,,1015 / SuO,Halt,,1020 / ,End,1030"
    assert len(typed_csv(tmp_path, text).trains("SuO is read as a description")) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER} / 2A01,Top,,1005 / ,Mid / ,End,1030", "3: the row has no time"),
        (f"{HEADER} / 2A01,Top,,1005 / ,,1030", "3: the location is empty"),
        (f"{HEADER} / 2A01,Top,,1005 / ,End\x1b,1030", "3: .*control character"),
        ("train,place,event,time / 2A01,Top,go,1005", "2: 'go' is not an event"),
        (f"{HEADER} / ,Top,,1005 / ,End,1030", "2: '' is not a description"),
    ],
)
def test_what_is_refused(tmp_path, text, cause):
    assert typed_csv(tmp_path, text).is_refused(cause)


def with_times(folder, *times, train="2A01"):
    rows = [[None if at else train, f"P{at}", each] for at, each in enumerate(times)]
    return typed_book(folder, [["train", "location", "depart"], *rows])


@pytest.mark.parametrize(
    ("times", "read"),
    [
        ((10, 10.2, 10.35), "-1000 -1020 -1035"),
        ((23.5, 0, 0.1, 0.25), "-2350 -2400 -2410 -2425"),
        (("20.00", "0.25"), "-2000 -2425"),
        ((905, 1015.5), "-0905 -1015H"),
        ((2355, 5, 45, 105), "-2355 -2405 -2445 -2505"),
        ((0.4375, 0.5, "0.5208333"), "-1030 -1200 -1230"),
        ((timedelta(hours=23, minutes=50), timedelta(hours=24, minutes=5)), "-2350 -2405"),
        ((time(23, 50), datetime(1900, 1, 1, 0, 5)), "-2350 -2405"),
        ((time(10, 5), time(0, 10, 15, 500_000)), "-1005 -1015H"),
        (("11:05", date(2026, 11, 25), "11:30"), "-1105 /1125 -1130"),
        (("11:05", date(2025, 11, 1), "11:30"), "-1105 /1125 -1130"),
        (("11:35", date(1940, 11, 1), "11:45"), "-1135 /1140 -1145"),
        (("14:00", date(2026, 5, 14), "14:10"), "-1400 /1405 -1410"),
        (("11:05", "Nov-25", "26-Nov", "11:30"), "-1105 /1125 /1126 -1130"),
        (("11:50 am", "12:20", "1:05"), "-1150 -1220 -1305"),
        (("2:15", "2:45 pm"), "-1415 -1445"),
        (("11:50 pm", "12:10"), "-2350 -2410"),
    ],
)
def test_what_a_spreadsheet_makes_of_times(tmp_path, times, read):
    [train] = with_times(tmp_path, *times).trains()
    assert " ".join(call.split()[-1] for call in train.split(", ")) == read


@pytest.mark.parametrize(
    "times",
    [
        (10, 11),
        ("10:05", 12),
        (1005, 10, 1030),
        (10.59, 14),
        ("10:00", date(2026, 3, 7), "10:30"),
        ("10:00", date(2026, 10, 11), "11:30"),
        ("11:15", "11/20/26", "11:30"),
        ("11:15", "20.11.26", "11:30"),
    ],
)
def test_a_spoilt_time_that_nothing_bears_out_is_refused(tmp_path, times):
    assert with_times(tmp_path, *times).is_refused("spreadsheet may have made.*format the cells")


@pytest.mark.parametrize(("cell", "read"), [(2e10, "2E10"), (1e5, "1E05"), (3e45, "3E45")])
def test_a_description_that_became_a_number(tmp_path, cell, read):
    rows = [["Train", "2A01", cell], ["Top", "10:05", "11:05"], ["End", "10:30", "11:30"]]
    assert typed_book(tmp_path, rows).trains()[1].startswith(f"{read} ")


def test_a_description_that_may_have_become_a_number(tmp_path):
    assert with_times(tmp_path, 1005, 1030, train=100).trains()[0].startswith("100 ")
    assert with_times(tmp_path, 1005, 1030, train=1e5).trains("of 1E05")[0].startswith("100000 ")
    assert with_times(tmp_path, 1005, 1030, train=time(14)).is_refused("format the cells")
    assert typed_csv(tmp_path, "Train,2A01,0 / A,1005,1105 / B,1030,1130").is_refused("0E10")
    assert typed_csv(tmp_path, "Train,2A01,100 / A,1005,1105 / B,1030,1130").trains("of 1E02")


@pytest.mark.parametrize(
    "cell",
    ["01-Feb", "01-Okt", "Jan-02", "02. Jan", "01/02/26", "14/3/2026", "02.01.26", "2026-01-02"],
)
def test_a_platform_that_became_a_date(tmp_path, cell):
    text = f"{HEADER},plat / 2A01,Top,,1005,{cell} / ,End,1030"
    assert typed_csv(tmp_path, text).is_refused(f"2: the platform '{cell}' is a date")


@pytest.mark.parametrize("cell", ["1/2", "1/2/3", "10/11/12", "20/21/22", "MAY"])
def test_a_platform_that_only_looks_like_a_date(tmp_path, cell):
    [train] = typed_csv(tmp_path, f"{HEADER},plat / 2A01,Top,,1005,{cell} / ,End,1030").trains()
    assert cell in train
