"""Network Rail's CIF, and its traps."""

import gzip

import pytest

from describer import AreaError
from tests.kit.timetables import (
    basic,
    cif,
    header,
    record,
    train,
    zipped,
)

ONE = cif(train("A00001"))


@pytest.mark.parametrize(
    "content",
    [
        ONE.replace("\n", "\r\n"),
        "\n".join(line.rstrip() for line in ONE.replace("\n", "\n\n").split("\n")),
        gzip.compress(ONE.encode()),
        zipped(notes_txt="no", TT_MCA=ONE),
        zipped(tt_msn="no", tt_mca=ONE),
        ONE.replace("LT", record("LN", (2, "a note")) + "LT"),
        header() + record("TN") + ONE.partition("\n")[2],
    ],
    ids=["crlf", "short and blank lines", "gzip", "zip", "lower-case zip", "location note", "note"],
)
def test_cif_however_it_comes(shelf, content):
    summary = shelf.load(content)
    assert (shelf.descriptions(), summary.findings, +summary.skipped) == (["1A23"], [], {})


def test_a_cut_down_cif_is_loaded_with_warnings_and_strays_are_counted(shelf):
    cut_off = basic("A00002") + record("LO", (2, "WEST"), (10, "1000"))
    summary = shelf.load(train("A00001") + record("CR") * 3 + cut_off)
    assert shelf.descriptions() == ["1A23"]
    assert summary.skipped["CR records that belong to no schedule"] == 3
    assert [("HD" in f.cause, "ZZ" in f.cause, f.line) for f in summary.findings] == [
        (True, False, 1),
        (False, False, 7),
        (False, True, None),
    ]


def test_dates_days_and_uids(shelf):
    shelf.load(
        cif(
            train("123456", description="1A01", start="990101", end="991231"),
            train(" 12345", description="1A02", end="999999", days="1000000"),
            train("A00003", description="1A03", start="590101", end="591231"),
            *(train(f"B0000{status}", description="0B00", status=status) for status in "B5S4"),
        )
    )
    assert [working.uid for working in shelf.on()] == ["12345", "123456"]
    assert shelf.descriptions("2026-03-03") == ["1A01"]
    assert shelf.descriptions("2059-03-04") == ["1A01", "1A03"]


def test_half_minutes_midnight_in_a_stop_and_a_small_step_back(shelf):
    shelf.load(cif(train("A00001", "WEST 2350H", "A 2348", "B 2359H-0001", "EAST 0010")))
    assert [t[:11] for t in shelf.times()] == [
        "02T23:50:30",
        "02T23:48:00",
        "02T23:59:30",
        "03T00:01:00",
        "03T00:10:00",
    ]


def test_repeat_visits_changes_of_description_and_locations(shelf):
    named = record("TI", (2, "OLD"), (18, "Old name")) + record(
        "TA", (2, "OLD"), (18, "Buxton"), (72, "BUXTNO1")
    )
    calls = "BUXTNO1 1000", "CR 1A23", "LOOP 1005-1006", "CR 2B45", "BUXTNO12 1010", "EAST 1020"
    shelf.load(cif(named, train("A00001", *calls)))
    [working] = shelf.on()
    assert [call.title for call in working.calls] == ["Buxton", "LOOP", "Buxton", "EAST"]
    assert [call.becomes for call in working.calls] == ["", "", "2B45", ""]
    assert [call.public for call in working.calls[1:3]] == [True, False]


@pytest.mark.parametrize(("arrives", "expected"), [("1000", "02T10:00"), ("0959", "03T09:59")])
def test_only_a_step_back_of_over_12_hours_is_midnight(shelf, arrives, expected):
    shelf.load(cif(train("A00001", "WEST 2200", f"EAST {arrives}")))
    assert shelf.times()[-1].startswith(expected)


def test_a_record_that_cannot_be_read_is_skipped_with_a_warning(shelf):
    summary = shelf.load(cif(train("A00002", description="2B02", days="11x1111"), train("A00001")))
    [warning] = summary.findings
    assert (warning.line, warning.severity, shelf.descriptions()) == (2, "warning", ["1A23"])
    assert "is not the days that it runs" in warning.cause


def test_two_files_joined_into_one_are_refused(shelf):
    with pytest.raises(AreaError, match="line 6: a second header"):
        shelf.load(ONE + ONE)
