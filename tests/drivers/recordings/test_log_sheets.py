"""Plain logs with other headings, other columns, and dates apart from their times."""

import random
from datetime import date, time, timedelta

import pytest

from describer.messages import commands as c
from tests.kit.areas import scan, write_area
from tests.kit.bit_maps import write_book

HEADER = "time,event,name,value\n"
DATED = "Date;Time;Event;Name\n"


def times(play, content):
    """The day and time of each event, in UTC, after the one that starts the log at rest."""
    return [f"{event.time:%d %H:%M:%S}" for event in play.events(content)[1:]]


def dated(*rows):
    return DATED + "".join(f"{row};hold;1\n" for row in rows)


@pytest.mark.parametrize(
    "cells",
    [
        "2026-01-20;20:05",
        "Tue 20th January 2026;8:05 PM",
        "20.01.2026;20.05.00",
        "1/20/26;2005",
        "20260120;200500",
        "20-Jan-26;20h05",
        "46042;0,836805556",
        "2026-01-20T00:00:00;1899-12-30T20:05:00",
        "20/01/2026 12:00:00 AM;21:05+01:00",
        "2026-01-19;44:05",
        "2026-01-20 20:05;",
        "Tuesday;2026-01-20 20:05",
        ";1768939500",
        ";1768939500000",
    ],
)
def test_a_date_and_a_time_in_any_spelling(play, cells):
    assert (times(play, dated(cells)), play.findings) == (["20 20:05:00"], [])


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (";08:00", "has no date"),
        ("2026-01-20;", "has no time"),
        ("2026-01-20T00:00:00;", "has no time"),
        ("2026-01-20;08:61", "not a time of day"),
        ("2026-01-20;48:00", "not a time of day"),
        ("2026-01-20;80000", "not a time of day"),
        ("2026-01-20;0.35", "not a time of day"),
        ("02/03/2026;08:00", "--dates"),
    ],
)
def test_a_time_that_is_in_doubt_is_refused(play, cells, cause):
    assert times(play, dated(cells)) == []
    [error] = play.findings
    assert (error.line, cause in error.cause) == (2, True), error


def test_a_date_stands_until_the_next_and_runs_past_midnight(play):
    log = dated("2026-01-20;23:59:59", ";00:00:01", ";23:59:58", ";06:00", "2026-01-25;05:00")
    assert times(play, log) == [
        *("20 23:59:59", "21 00:00:01", "20 23:59:58", "21 06:00:00", "25 05:00:00")
    ]
    assert [finding.line for finding in play.findings] == [4]


def test_a_repeated_date_is_believed_unless_the_time_goes_back_by_over_18_hours(play):
    assert times(play, dated("2026-01-20;22:00", "2026-01-20;08:00"))[1] == "20 08:00:00"
    assert times(play, dated("2026-01-20;22:00", "2026-01-20;01:00"))[1] == "21 01:00:00"
    assert "passed midnight" in play.findings[0].cause


def test_zeros_that_a_spreadsheet_dropped_are_put_back(play):
    log = dated("2026-01-20;235900", ";500", ";80000")
    assert times(play, log) == ["20 23:59:00", "21 00:05:00", "21 08:00:00"]


def test_a_date_may_be_a_title_or_only_in_the_first_time(play):
    rows = "08:00,hold,1,\nThursday 22 January 2026\n09:00,hold,1,\n2026-01-24 10:00,hold,1,\n"
    log = f"20 Jan 2026\n{HEADER}{rows}11:00,hold,1,"
    assert times(play, log) == ["20 08:00:00", "22 09:00:00", "24 10:00:00", "24 11:00:00"]
    assert not play.findings


def test_a_workbook_of_several_sheets_with_date_and_time_cells(play, tmp_path):
    header = ["Date", "Time", "Event", "Name"]
    sheets = {
        "Cover": [["Box log"]],
        "2026-01-19": [header[1:], [time(7), "hold", 1]],
        "Rest": [
            header,
            [date(2026, 1, 20), time(23, 50), "hold", 1],
            [None, timedelta(hours=24, minutes=5), "hold", 1],
        ],
    }
    book = write_book(tmp_path / "book", ["A2:A3"], **sheets).read_bytes()
    assert times(play, book) == ["19 07:00:00", "20 23:50:00", "21 00:05:00"]
    assert not play.findings


def test_a_heading_may_say_that_times_are_in_utc(play):
    assert times(play, "Time (UTC),event,name\n2026-07-01 08:00,hold,1") == ["01 08:00:00"]


@pytest.mark.parametrize(
    "log",
    [
        "Timestamp,Type,ID,State\n@,TC,A,occ\n@,Interpose,1,1A23",
        "Date/Time,Action,Input,Status,Headcode\n@,Track circuit,A,occ,\n@,interpose,1,,1A23",
        "date,event,name,value\n@,track,TC A,occ\n@,interpose,1,1A23",
        "Seq,User,time,event,name,value,Source\n1,jo,@,track,A,occ,x\n2,jo,@,interpose,1,1A23,y",
        "id,time,type,event,name,state,value,description\n7,@,in,track,A,ok,occ,a train\n"
        "8,@,key,interpose,1,ok,1A23,by hand",
    ],
)
def test_other_headings_and_harmless_columns(play, log):
    _, *events = play.events(log.replace("@", "2026-01-20 08:00"))
    assert [e.given for e in events] == [scan("track A occupied"), c.Interpose("0001", "1A23")]
    assert not play.findings


@pytest.mark.parametrize(
    ("last", "severity"),
    [("value,weather", "warning"), ("value,aera", "error"), ("notes,outcome", "error")],
)
def test_an_unknown_column_is_an_error_only_if_it_could_matter(play, last, severity):
    play.events(f"time,event,name,{last}\n2026-01-20 08:00,hold,1,,wet")
    assert [(finding.severity, finding.line) for finding in play.findings] == [(severity, 1)]


def given(play, *rows):
    log = HEADER + "".join(f"2026-01-20 08:0{n},{row}\n" for n, row in enumerate(rows))
    return [event.given for event in play.events(log)[1:]]


def test_a_ditto_repeats_the_name_or_the_value_above(play):
    rows = "track,A,occ", "track,B,ditto", "track,'',clear"
    wanted = [scan("track A occupied"), scan("track B occupied"), scan("track B clear")]
    assert given(play, *rows) == wanted
    assert given(play, "queue,1,1A23", "queue,2,-do-")[1] == c.Queue("0002", "1A23")
    assert "taken as a ditto" in play.findings[0].cause


def test_none_and_dashes_are_descriptions_but_not_applicable_is_nothing(play):
    assert given(play, "interpose,1,NONE", "interpose,1,----", "detach,1,N/A") == [
        *(c.Interpose("0001", "NONE"), c.Interpose("0001", "----"), c.Detach("0001"))
    ]


@pytest.mark.parametrize("row", ["track,N/A,occ", "track,A,N/A", "interpose,1,n/a", "track,^,occ"])
def test_a_mark_does_not_become_an_input_or_a_state(play, row):
    assert given(play, row) == []
    assert [finding.severity for finding in play.findings] == ["error"]


def test_an_encoding_is_the_areas_and_a_guess_is_owned_up_to(play, tmp_path):
    log = f"{HEADER}2026-01-20 08:00,track,Ż1,occ".encode("cp1250")
    polish = write_area(tmp_path / "pl", "1,2,Ż1", toml='encoding = "windows-1250"')
    assert play.events(log, polish)[1].given == scan("track Ż1 occupied")
    assert not play.findings
    play.events(log)
    assert "Windows-1252" in play.findings[0].cause


def test_a_damaged_log_raises_nothing_and_keeps_its_times_in_range(play):
    chance = random.Random(2)
    sound = dated("20/01/2026;23:50", "'';0010", ";25:00+01:00", "46042;0.5", ";1768939500")
    for _ in range(150):
        letters = list(sound)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(DATED) - 3, len(letters))
            letters[at : at + chance.randint(0, 2)] = chance.choice('9;:.\n"T-²0 ')
        events = play.events("".join(letters))
        assert events or play.findings
        assert all(1899 <= event.time.year <= 2200 for event in events)
