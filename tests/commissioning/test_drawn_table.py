"""The rows that a drawing comes to, and what they do."""

import re
import shutil
from collections import Counter

import pytest

from describer.commissioning.drawn_table import table_for
from stepping_tables.loading import BUNDLED
from tests.kit.areas import Box
from tests.kit.command_line import json_rows, run
from tests.kit.drawn import SINGLE_LINE, derived_area, signalling_of

JUNCTION = r"""
     1>  (21)      3>
-AA---:-AB-+--:-AC--:-AD---
            \
             -:-BA--------|
"""
TERMINUS = """
     1>
-AA---:-AB-:[0002]--PA--[B002]-|
     <4    <2
"""
SIDINGS = r"""
     1>   (21)
-AA---:-AB-+--:-SA------|
     <2     \
             -:---------|
"""
BLOCKS = """
      ~1>       ~3>       ~5>
-AA-----:----AB---:----AC---:---AD---
        <~2       <~4       <~6
"""


def rows(picture):
    cells = (
        (row.source, row.target, row.track, row.route, row.signal, row.points, row.when)
        for row in table_for(signalling_of(picture)).rows
    )
    return [",".join(each).rstrip(",") for each in cells]


def test_a_move_steps_on_its_first_track_and_its_points():
    assert rows(JUNCTION) == [
        "0001,0003,AB,,,21N",
        "0001,BA,AB,,,21R",
        "BA,CLEAR OUT,BA CLEAR",
        "0003,AD,AD",
        "AD,CLEAR OUT,AD CLEAR",
    ]


def test_routes_take_the_place_of_points_and_share_a_row():
    listed = "route 1A(M) from 1 to 3\nroute 1A(C) from 1 to 3"
    assert rows(JUNCTION + listed)[0] == "0001,0003,AB,1A(M) OR 1A(C)"


def test_a_track_that_trains_enter_from_both_ends_needs_the_signal_too():
    assert {"0001,0003,WB,,1,21N", "0004,0002,WB,,4,21N"} <= set(rows(SINGLE_LINE))


def test_a_both_way_platform_ripples_to_the_signal_that_is_off():
    assert {"0004,0003,,,,,SIGNAL 3 OFF", "0003,0004,,,,,SIGNAL 4 OFF"} <= set(rows(SINGLE_LINE))


def test_that_ripple_leaves_a_train_that_has_not_reached_its_entry():
    picture = "          3>\n-A-:---B---:-C-:-D-\n   <2          <4"
    assert "0003,0002,,,,,SIGNAL 2 OFF AND TRACK 'B' OCCUPIED" in [
        row.replace('"', "'") for row in rows(picture)
    ]


def test_entries_and_exits_have_their_roles():
    roles = {b.name: (b.role, b.clear_seconds) for b in table_for(signalling_of(JUNCTION)).berths}
    assert {name: role for name, role in roles.items() if role[0]} == {
        "0001": ("entry", None),
        "AD": ("exit", None),
    }


def test_an_exit_with_no_track_to_clear_it_shows_its_train_for_a_minute():
    [_, way_out] = table_for(signalling_of("   1>\n-AA-:-AB-:---")).berths
    assert (way_out.name, way_out.role, way_out.clear_seconds) == ("OUT1", "exit", 60)


def test_with_no_track_beyond_a_signal_it_steps_as_the_signal_goes_on_and_is_flagged():
    table = table_for(signalling_of("   1>    3>\n-AA-:-----:-AC-"))
    assert (table.rows[0].signal, table.rows[0].in_force) == ("1 ON", True)
    assert "(undecided)" in table.rows[0].remarks["notes"]
    assert [doubt.line for doubt in table.doubts] == [1]


def test_with_no_track_beyond_a_board_the_row_is_left_to_the_engineer():
    assert not table_for(signalling_of("  ~1>    3>\n-AA-:-----:-AC-")).rows[-1].in_force


def test_a_track_over_two_lines_at_boards_is_flagged():
    picture = "  ~1>\n-AA-:-XX-:-AC-\n\n  ~3>\n-BA-:-XX-:-BC-"
    [doubt] = table_for(signalling_of(picture)).doubts
    assert doubt.words.startswith("track XX covers two lines")


def box(folder, picture):
    derived_area(folder, picture, 'recovery = "off"')
    return Box(folder)


def test_the_last_train_into_a_permissive_platform_is_the_first_out(tmp_path):
    signal_box = box(tmp_path, TERMINUS)
    assert signal_box.put("0002 1A01") == ["1A01 >0002", "1A01 0002>B002"]
    signal_box.put("0002 2B02")
    for leaving in ("2B02 0002>0004", "1A01 B002>0004"):
        signal_box.see("signal 2 off", "track PA occupied")
        assert signal_box.see("track AB occupied")[0] == leaving
        signal_box.see("signal 2 on", "track AB clear")
        signal_box.wait(10)


def test_the_points_say_which_siding_a_train_leaves(tmp_path):
    signal_box = box(tmp_path, SIDINGS)
    signal_box.put("SA 1A01")
    signal_box.put("SDG2 2B02")
    signal_box.see("points 21 reverse", "signal 2 off", "track AB occupied")
    assert signal_box.see("track AA occupied") == ["2B02 SDG2>AA"]


@pytest.mark.parametrize(
    ("standing", "stepped"),
    [
        ({"0003": "1A01"}, ["1A01 0003>0005"]),
        ({"0002": "1A01"}, ["1A01 0002>0005"]),  # it has turned back
        ({"0002": "1A01", "0006": "2B02"}, ["2B02 0006>0004"]),  # another is following it
        ({}, []),
    ],
)
def test_between_boards_the_berths_say_which_train_has_entered_a_track(tmp_path, standing, stepped):
    signal_box = box(tmp_path, BLOCKS)
    for berth, description in standing.items():
        signal_box.put(f"{berth} {description}")
    signal_box.see("track AB occupied", "track AD occupied", refresh=True)
    assert signal_box.see("track AC occupied") == stepped


def test_an_automatic_signal_that_is_off_does_not_mark_a_train_from_the_other_end(tmp_path):
    signals = re.sub(r"<~(\d)", r"<\1 ", BLOCKS).replace("~", " ")
    signal_box = box(tmp_path, signals + "automatic signals")
    signal_box.put("0006 2B02")
    signal_box.see("signal 3 off", "signal 6 off", "track AD occupied", refresh=True)
    assert signal_box.see("track AC occupied") == ["2B02 0006>0004"]


@pytest.mark.slow
@pytest.mark.parametrize("has_routes", [True, False])
def test_the_demos_drawing_gives_nine_in_ten_of_its_own_tables_steps(tmp_path, has_routes):
    drawing = shutil.copy(BUNDLED / "demo/diagram.txt", tmp_path)
    lines = (BUNDLED / "demo/diagram.txt").read_text(encoding="utf-8").splitlines()
    kept = [line for line in lines if has_routes or not line.startswith("route ")]
    (tmp_path / "diagram.txt").write_text("\n".join(kept), encoding="utf-8")
    run("derive", drawing, "--out", tmp_path / "area")
    log = tmp_path / "log.csv"
    log.write_text(run("simulate", "demo", "--hours", "6").stdout)

    def steps(area):
        made = (row for row in json_rows("replay", area, log) if row["type"] == "step")
        return Counter((row["time"], row["description"], row["from"], row["to"]) for row in made)

    own, derived = steps("demo"), steps(tmp_path / "area")
    assert (own & derived).total() >= 0.99 * own.total() > 2000
