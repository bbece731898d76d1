"""Which trains run on a day, and when."""

from datetime import date

import pytest

from describer import load_area
from describer.timetable.days import workings_on
from tests.kit.areas import write_area
from tests.kit.timetables import MONDAY, association, basic, cif, journey, open_shelf, record, train


@pytest.fixture
def shelf(tmp_path):
    with open_shelf(tmp_path) as opened:
        yield opened


@pytest.mark.parametrize(
    ("day", "arrives"), [("2026-03-28", "29T03:00:00+00:00"), ("2026-10-24", "25T03:00:00+01:00")]
)
def test_a_train_keeps_its_offset_on_the_night_the_clocks_change(shelf, day, arrives):
    shelf.load(cif(train("A00001", "WEST 2300", "EAST 0300")))
    assert shelf.times(day)[-1] == arrives


def test_associations(shelf):
    shelf.load(
        cif(
            *[association("A00001", "A00002", "NP", "EAST", day="N")] * 2,
            association("A00001", "A00003", "JJ", "WEST", day="P"),
            association("A00001", "Z99999", "VV", "WEST"),
            association("A00001", "A00004", "VV", "WEST"),
            association("A00001", "A00004", "", "WEST", stp="C", start="260302"),
            association("A00001", "Z99999", "", "WEST", do="D"),
            *(train(f"A0000{number}") for number in range(1, 5)),
        )
    )
    main, _, joining, _ = shelf.on()
    assert [(a.kind, a.other) for a in main.associations] == [
        ("forms", "A00002/2026-03-03"),
        ("joined-by", "A00003/2026-03-01"),
    ]
    assert [(a.kind, a.other) for a in joining.associations] == [("joins", "A00001/2026-03-03")]
    assert "divides" in [each.kind for each in shelf.on("2026-03-01")[0].associations]


def test_keeping_only_an_areas_trains_honours_a_diversion_away(shelf, tmp_path):
    area = load_area(
        write_area(tmp_path / "a", "1,2,A", reporting_csv="to,location,event\n2,12345,pass")
    )
    summary = shelf.load(
        cif(
            record("TI", (2, "EAST"), (44, "12345")),
            train("A00001"),
            basic("A00001", "O", start="260302", end="260302") + journey("WEST 1000", "NORTH 1030"),
            train("A00002", "WEST 1000", "EASTERN 1030"),
        ),
        areas=[area],
    )
    assert (shelf.descriptions(), shelf.descriptions("2026-03-03")) == ([], ["1A23"])
    assert summary.skipped["schedules that do not touch the area"] == 2


@pytest.mark.parametrize("others", [0, 30])
def test_only_trains_timed_at_the_locations_asked_for_are_given(shelf, others):
    through_east = train("A00001", "WEST 1000", "EAST 1010", "NORTH 1020")
    typed = "train,location,depart,uid\n1A01,EAST,1000,T1\n,B,1010\n1A02,B,1000,T2\n,C,1010"
    shelf.load(cif(through_east, train("A00002", "WEST 1000", "EASTERN 1030")), typed)
    codes = {"EAST", *(f"X{number}" for number in range(others))}
    found = workings_on(shelf.store, date.fromisoformat(MONDAY), codes)
    assert [working.uid for working in found] == ["A00001", "T1"]
