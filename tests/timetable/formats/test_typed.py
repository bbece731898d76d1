"""Timetables typed into a sheet."""

import io
from datetime import date, time

import openpyxl
import pytest

from describer import AreaError
from tests.kit.timetables import MONDAY

TYPED = """Summer service

Headcode;Station;Arr;Dep;Plat;Days;Forms
2a01;Top End;;10:15½;1;Mon-Fri;
;Halt;;10/20;;;
;Bottom;10.30;;2;;5E10
5.00E+10;Bottom;;1045;2;SX;
5.00E+10;Top End;11:00H;;;;
"""


def test_a_typed_timetable(shelf):
    shelf.load(TYPED.encode("cp1252"))
    down, up = shelf.on()
    assert (down.description, up.description, shelf.on("2026-03-07")) == ("2A01", "5E10", [])
    assert [moment.time().isoformat() for _, moment in down.events()] == [
        "10:15:30",
        "10:20:00",
        "10:30:00",
    ]
    assert down.calls[1].passing
    assert [(each.kind, each.other) for each in down.associations] == [("forms", up.key)]
    shelf.load(TYPED.replace("2a01", "2A03"))
    assert shelf.descriptions() == ["2A03", "5E10"]


def test_a_workbook(shelf):
    book = openpyxl.Workbook()
    for row in [
        ("Train", "Location", "Arrive", "Depart", "Date"),
        (5e10, "A", None, time(9, 5), date(2026, 3, 2)),
        (None, "B", 915),
    ]:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    shelf.load(saved.getvalue())
    assert (shelf.descriptions(), shelf.on("2026-03-03")) == (["5E10"], [])
    assert shelf.times() == ["02T09:05:00+00:00", "02T09:15:00+00:00"]


def test_every_mistake_in_a_typed_timetable_is_listed(shelf):
    with pytest.raises(AreaError) as refusal:
        shelf.load(TYPED.replace("10/20", "10:75").replace("SX", "Someday"))
    assert sorted(finding.line for finding in refusal.value.findings) == [5, 6, 7]


def test_a_file_replaces_only_the_last_of_the_same_name(shelf):
    for name, description in ("summer", "1A01"), ("gala", "1A02"), ("Summer", "1A03"):
        shelf.load(f"train,location,depart\n{description},A,1000\n,B,1010", name=name)
    assert shelf.descriptions() == ["1A02", "1A03"]


def test_it_runs_daily_and_always_unless_it_has_a_start_and_an_end(shelf):
    shelf.load(
        "train,location,depart,start,end\n1A01,A,1000\n,B,1010\n"
        "1A02,A,1100,2026-03-02,2026-03-03\n,B,1110"
    )
    days = "1990-01-07", "2026-03-01", "2026-03-02", "2026-03-03", "2026-03-04", "2090-01-01"
    assert [len(shelf.on(day)) for day in days] == [1, 1, 2, 2, 1, 1]


def test_the_optional_columns(shelf):
    shelf.load(
        "train,location,arrive,depart,pass,becomes,uid,category,timezone\n"
        "1A01,A,,1000,,,U1,XX,Europe/Paris\n,B,,,1005,2B02\n,C,1010"
    )
    [working] = shelf.on()
    assert (working.uid, working.category, shelf.times()[0]) == ("U1", "XX", "02T10:00:00+01:00")
    assert [(call.becomes, call.public) for call in working.calls] == [
        ("", True),
        ("2B02", False),
        ("", True),
    ]


def test_times_are_londons_unless_a_zone_is_given(shelf):
    shelf.load(sheet := "train,location,depart\n1A01,A,1000\n,B,1010")
    assert shelf.times("2026-07-01")[0] == "01T10:00:00+01:00"
    shelf.load(sheet, zone="America/New_York")
    assert shelf.times("2026-07-01")[0] == "01T10:00:00-04:00"


@pytest.mark.parametrize("column", ["forms", "divides", "joins"])
def test_the_other_train_is_the_next_to_leave_there_on_that_day(shelf, column):
    rows = [f"train,location,arrive,depart,days,uid,{column}", "1A01,A,,2300", ",B,2330,,,,2B02"]
    for uid, leaves, days in ("GONE", "2320", ""), ("SAT", "2340", "SO"), ("NIGHT", "0010", ""):
        rows += [f"2B02,B,,{leaves},{days},{uid}", ",C,0030"]
    shelf.load("\n".join(rows))
    for day, other in (MONDAY, "NIGHT/2026-03-03"), ("2026-03-07", "SAT/2026-03-07"):
        [first] = [working for working in shelf.on(day) if working.description == "1A01"]
        assert [(a.kind, a.other) for a in first.associations] == [(column, other)]
