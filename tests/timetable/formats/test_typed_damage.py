"""Damaged sheets are read or refused, and never raise."""

import random

import pytest

from describer.timetable.formats.detection import looks_like_timetable
from tests.kit.typed import typed_book, typed_csv

SHEETS = [
    "Sundays / train,location,arrive,depart,days,notes,forms / 2A01,Top,,10:15,SO,A / ,Mid,10:20 / "
    ",Mid,,10.22 / ,End,1030,,,,2B02 / 2B02,End,,10:45 / ,Top,11:00 / A - Not Mondays",
    ",,,Saturdays / Miles,Train,,2A01,2A03 / ,Days,,SO,SX / 0,Top,dep,10:15,11:15 / ,,plat,1,2 / "
    "2,Mid,arr,10:20,.. / ,,dep,10a22,11/21 / 5,End,arr,10:30,11:30 / ,Forms,,2B02 / UP / "
    ",Train,,2B02 / ,End,dep,10:45 / ,Top,arr,11:00",
    "2A01,,Train,,2B02 / 10:15,dep,Top,arr,11:00 / 10:20,arr,Mid,dep,10:55 / 10:22,dep,,arr,10:53",
    "Train,Days,Top,Mid,,End / ,,dep,arr,dep,arr / 2A01,SO,10:15,10:20,10:22,10:30 / Sundays / "
    "2A03,,11:15,,11/21,11:30",
]
ODD = "| |0|0.5|10|Nov-25|9999-12-31|pm|〃|*|A|#N/A|Train|Sun|Notes|Plat|²|10:²0|47:59|1-2|(|ß|٣"


def damaged(sheet, choose):
    rows = [line.split(",") for line in sheet.split(" / ")]
    cells = [cell for row in rows for cell in row] + ODD.split("|")
    for _ in range(choose.randint(1, 5)):
        row = choose.choice(rows)
        at = choose.randrange(len(row) + 1)
        match choose.randrange(6):
            case 0:
                del row[at : at + choose.randint(1, 9)]
            case 1:
                row.insert(at, choose.choice(cells))
            case 2:
                rows.insert(choose.randrange(len(rows)), list(row))
            case 3:
                row[at : at + 2] = [" ".join(row[at : at + 2])]
            case _:
                row[at : at + 1] = [choose.choice(cells)]
    return rows


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_damaged_sheet_gives_trains_or_says_why_not(tmp_path, sheet, runs=150):
    choose = random.Random(sheet)
    for run in range(runs):
        rows = damaged(sheet, choose)
        if run % 15:
            read = typed_csv(tmp_path, " / ".join(map(",".join, rows)))
            assert looks_like_timetable(tmp_path / "wtt.csv") or read.findings, rows
        else:
            top = choose.randint(1, len(rows))
            merged = f"{choose.choice('ABC')}{top}:{choose.choice('CDE')}{top + run % 2}"
            read = typed_book(tmp_path, rows, merged=[merged])
        assert read.schedules or read.findings, rows
