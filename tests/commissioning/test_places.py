"""The reporting points and labels that a drawing gives."""

import pytest

from describer import load_area
from describer.commissioning.places import finding
from stepping_tables.loading import BUNDLED
from tests.kit.derived import FAN, JUNCTION, derive, rows_of

LINE = """\
          1>         3>         5>
>-AA-[0001]:-AB-[0003]:-AC-[0005]:-AD-[0007]->
"""
DOUBLE = """\
{}
          1>         3>
>-AA-[0001]:-AB-[0003]:-AC-[0005]->
{}
<-BC-[0006]:[0004]-BB-:[0002]-BA--<
{}
"""
UP_SIGNALS = "           <4         <2"


def reported(tmp_path, picture):
    derive(tmp_path / "area", picture)
    load_area(tmp_path / "area")
    path = tmp_path / "area/reporting.csv"
    return rows_of(path) if path.exists() else []


def test_a_platform_gives_an_arrival_a_departure_and_a_label(tmp_path):
    assert reported(tmp_path, LINE + '             ####2####### "MILL LANE"') == [
        "0001 0003 MILL LANE arrive 2 15 Mill Lane",
        "0003 0005 MILL LANE depart 2 0 Mill Lane",
    ]
    assert "0003 Mill Lane 2" in rows_of(tmp_path / "area/berths.csv")


@pytest.mark.parametrize(
    "label",
    ["Down Main →", "2nd", "Up Goods", "token section", "Sidings", "Platform 2", "tea here"],
)
def test_a_nearer_label_that_is_no_name_is_passed_over(tmp_path, label):
    picture = f'{LINE}             ######## "{label}"\n\n             "Brook"'
    assert reported(tmp_path, picture)[0] == "0001 0003 BROOK arrive 15 Brook"


def test_a_station_with_no_name_is_flagged_and_given_one(tmp_path):
    told = derive(
        tmp_path / "area", LINE + "             ########\n\n\n\n\n" + " " * 40 + "####"
    ).stderr
    assert "3: warning: the platform at column 14 has no name, so it is Station AB" in told
    assert "8: warning: the platform at column 41 serves no line" in told
    assert rows_of(tmp_path / "area/reporting.csv")[0].startswith("0001 0003 STATION AB arrive")


@pytest.mark.parametrize(
    ("above", "between", "below", "numbers"),
    [
        ("", "###1###", "", ["1", "1"]),
        ("", "##1##2#", "", ["1", "2"]),
        ("###1###", "###2###", "", ["2", "2"]),  # the island is the nearer
        ("", "#######", "###3###", ["", "3"]),
    ],
)
def test_an_island_serves_both_lines_unless_one_has_better(
    tmp_path, above, between, below, numbers
):
    under = f"{UP_SIGNALS[:13]} {below:7} {UP_SIGNALS[22:]}"
    picture = DOUBLE.format(f'"Brook"       {above}', f"{'':14}{between}", under)
    arrivals = [row.split() for row in reported(tmp_path, picture) if "arrive" in row]
    assert [(row[1], row[2], "".join(row[4:-2])) for row in arrivals] == [
        ("0003", "BROOK", numbers[0]),
        ("0004", "BROOK", numbers[1]),
    ]


def test_stations_close_together_keep_their_own_names(tmp_path):
    picture = LINE + '             ########   ########\n             "Ash"         "Birch"'
    assert reported(tmp_path, picture)[1:3] == [
        "0003 0005 ASH depart 0 Ash",
        "0003 0005 BIRCH arrive 15 Birch",
    ]


def test_one_label_names_what_is_beyond_a_double_line(tmp_path):
    picture = DOUBLE.format('"From Carr"', "", UP_SIGNALS).replace("-<\n", '-<"Aston"\n')
    assert reported(tmp_path, picture) == [
        "0001 0003 CARR depart 0 Carr",
        "0003 0005 ASTON arrive 15 Aston",
        "0004 0006 CARR arrive 15 Carr",
        "0002 0004 ASTON depart 0 Aston",
    ]
    assert "0006 To Carr exit" in rows_of(tmp_path / "area/berths.csv")


def test_sentences_replace_the_picture_and_several_reports_on_a_step_are_in_order(tmp_path):
    places = """\
"From Carr"
place MID "Midford" platform 1 on AC
place JN on AD
place QUAY on BA
"""
    assert reported(tmp_path, JUNCTION + places) == [
        "0003 0005 MID arrive 1 15 Midford",
        "0005 0007 MID depart 1 0 Midford",
        "0005 0007 JN arrive 15",
        "0005 0009 MID depart 1 0 Midford",
        "0005 0009 JN pass 15",
        "0005 0009 QUAY arrive 30",
        "0007 0011 JN depart 0",
    ]


def test_a_train_that_draws_forward_has_not_left(tmp_path):
    assert reported(tmp_path, LINE + "place NONE on AB\nplace NONE on AC") == [
        "0001 0003 PLACE NONE arrive 15",
        "0005 0007 PLACE NONE depart 0",
    ]


def test_an_entry_at_a_platform_reports_where_its_train_came_from_first(tmp_path):
    assert reported(tmp_path, f'"From Carr"\n{LINE}  ###1### "Brook"') == [
        "0001 0003 CARR depart -15 Carr",
        "0001 0003 BROOK depart 1 0 Brook",
    ]


def test_platforms_behind_one_signal_each_have_a_departure(tmp_path):
    places = "place END platform 1 on SA\nplace END platform 2 on SB"
    assert reported(tmp_path, FAN + places) == [
        "0001 SA END arrive 1 15",
        "0001 SB END arrive 2 15",
        "SA AA END depart 1 0",
        "SB AA END depart 2 0",
    ]


def test_a_place_on_only_one_of_a_steps_ways_is_flagged(tmp_path):
    picture = """\
          1>  (1)      (2)        3>
>-AA-[0001]:-AB+-:-AC-:-+AD-[0003]-:-AE->
                \\      /
                 :-BC-:
place LOOP on BC
"""
    assert "no step shows that a train is at LOOP" in derive(tmp_path / "area", picture).stderr
    assert not (tmp_path / "area/reporting.csv").exists()


def test_too_many_platforms_are_not_searched(tmp_path, monkeypatch):
    monkeypatch.setattr(finding, "MAX_PLATFORMS", 1)
    assert "list each place" in derive(tmp_path / "area", LINE + "  ####   ####").stderr


def test_the_demos_platforms_are_reported_as_its_own_file_has_them(tmp_path):
    def at_platforms(area):
        points = (point for point in load_area(area).reporting if point.platform)
        return {(p.source, p.event == "arrive" and p.target, p.name, p.platform) for p in points}

    demo = (BUNDLED / "demo/diagram.txt").read_text(encoding="utf-8")
    derive(tmp_path / "area", demo)
    assert at_platforms(tmp_path / "area") == at_platforms(BUNDLED / "demo")
