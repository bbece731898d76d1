"""What is taken as meant in a drawing, and what is said of the rest."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.diagrams.model import Heading
from stepping_tables.findings import AreaError
from stepping_tables.loading import area_folder, check_area, load_area
from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.drawings import built, run_from, sound

LOOP = r"""
                           "Midford"
         1>    (21)             3>    (22)
-AA-[0001]:-AB--+---:-AC--[0003]-:-AD--+---:-AE-----
                 \                    /
                  \                  /
                   -:-BA--[0005]-:---
                                5>
""".lstrip("\n")


def meaning(diagram):
    return diagram.pieces, {name: (s.joint, s.facing) for name, s in diagram.signals.items()}


def edited(old, new):
    assert old in LOOP
    return LOOP.replace(old, new, 1)


def said(picture):
    return [f"{each.line} {each.severity} {each.cause}" for each in built(picture)[1]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" 1> ", "1>  "),
        (" 1> ", "  1>"),
        (" 5>", "5>"),
        ("    (21)    ", "       (21) "),
        ("    (21)    ", "(21)        "),
        ("-AB--+---", "-AB-+----"),
        ("-AE-----", "─AE━━═–—"),
        ("\\   ", "╲   "),
        ("3>", "3→"),
    ],
)
def test_a_small_slip_is_taken_as_meant(old, new):
    assert meaning(sound(edited(old, new))) == meaning(sound(LOOP))


def test_labels_and_names_keep_characters_that_look_like_track():
    diagram = sound('"Up → ─" -{A─B}-')
    assert [each.text for each in diagram.lettering] == ["Up → ─", "A─B"]


def test_the_signals_and_points_names_of_the_demo_may_all_be_a_column_out():
    picture = (area_folder("demo") / "diagram.txt").read_text(encoding="utf-8")
    for moved in (r"\1  ", r"  \1"):
        shifted, number = re.subn(r"(?<= ) (\d+>|<\d+|\(\d+\)) (?= )", moved, picture)
        assert number > 40
        assert meaning(sound(shifted)) == meaning(sound(picture))


def test_a_signal_that_is_exactly_at_a_joint_has_first_claim():
    assert "signal 1 needs its arrow" in said(" 1>\n-A-:-B-\n  3>")[0]
    diagram = sound("   1>\n-A-:-:-B-\n  3>")
    assert [diagram.pieces[diagram.signals[name].joint].x for name in "31"] == [3, 5]


def test_a_signal_between_two_joints_is_not_guessed_at():
    assert said("   1>\n-A-:-:-B-")[0].endswith("move it 1 column left")


def test_a_name_leaves_its_neighbour_the_only_points_that_it_can_have():
    diagram = sound(r"""
         1>   (11)(12)
        -A:-B+---+-:-C-
              \   \
               \   -:-D-
                -:-E-
    """)
    assert [run_from(diagram, "1", points) for points in ("11", "12")] == ["B E", "B D"]


def test_a_name_that_is_too_far_from_two_sets_of_points_is_not_guessed_at():
    assert "no points just above or below (1)" in said("   (1)\n-+-----+-\n  \\-    \\-")[0]


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("  1>", "1>  ", "2 error column 9", "joint (:): move it 2 columns right"),
        ("        5>", "\n" + " " * 32 + "5>", "8 error column 34", "move it 1 row up"),
        ("[0001]:", "[0001]-", "2 error column 11", "put : at column 11 of the row below"),
        ("[0001]:", "[0001] ", "2 error column 11", "put : at column 11 of the row below"),
        ('"Midford"', " " * 40 + "7>", "1 error", "and there is no track there"),
        ("5>", "3>", "7 error column 33", "signal 3 is drawn twice: it is on line 2 too"),
        ("-AE-----", "-AE-7>--", "3 error", "if 7 is a signal, it goes above or below the line"),
        ("-AE-----", "-AE- 7> -", "3 error", "take it out of the line"),
        ("5>", ">5", "7 warning", "this is read as track: a signal is 5> or <5"),
        ("      5>", "[0007]5>", "7 warning", "with a space on each side"),
        ("5>", "5 >", "7 error", "write this signal with no space: 5>"),
        ("5>", "5", "7 error", "give a signal its arrow"),
        ("(21)      ", "      (21)", "2 error column 22", "(21): move it 5 columns left"),
        ("(21)", "    ", "3 warning column 17", "name these points"),
        ("-AE-----", "-AE--(9)--", "3 error", "(9) breaks the line"),
        ("-AE-----", "-AE---+--", "3 warning column 51", "this + has no branch"),
        ("\n" + " " * 18 + "\\ ", "\n" + " " * 19 + "\\", "4 warning column 18", "1 column right"),
        ("\n" + " " * 18 + "\\", "\n" + " " * 18 + "/", "5 warning column 19", "it should be \\"),
        ("-:-BA", " :-BA", "5 warning column 19", "by one column: the row below needs track in"),
        ("-AE-----", "-AE-----\\", "3 warning column 53", "this slope leads nowhere"),
        ("-AC--", "-AC -", "3 warning column 25", "there is a gap in the line"),
        ("-[0003]-", " [0003] ", "3 warning", "close the gaps on each side of [0003]"),
        ("-AE-----", "-AE--##--", "3 warning", "this platform breaks the line"),
        ("-AE-----", '-AE--"Up"--', "3 warning", "this label breaks the line"),
        ("-AE-----", "-- AE --", "3 error", "close the gaps on each side of 'AE'"),
        ("---:-AE", "-----AE", "3 error column 46", "AD and AE need a joint (:) between them"),
        ("---:-AE", "---|-AE", "3 error", "| is a buffer stop"),
        ("-AE-", "-AE-1-", "3 error", "if they are one name, write {AE-1}"),
        ("[0001]:", "[0001];", "3 error column 11", "a joint is a colon"),
        ("-AE-----", "-AE--┐", "3 error", "draw track with - and slopes with / or \\"),
        ("-AE-----", "-AE-____", "3 error", "draw track with -"),
        ("-AE-----", "-AE-====", "3 error", "= is a bridge: draw track with -"),
        ("-AE-", "-SÜD-", "3 error", "goes in braces"),
        ("[0003]", "[0003-", "3 error column 27", "this [ has no ] after it"),
        ("[0003]", "-0003]", "3 error column 32", "this ] has no [ before it"),
        ("[0003]", "[03:a]", "3 error column 27", "a berth is written [0005]"),
        ("(21)", "(21 ", "2 error column 16", "this ( has no ) after it"),
        ("(21)", " 21)", "2 error column 17", "'21)' has no ( before it"),
        ('"Midford"', '"Midford   "Up"', "1 error column 28", 'this label needs a " at each end'),
        ('"Midford"', "St. Mary's Road", "1 error", '"St. Mary\'s Road" is not in a line'),
        ('"Midford"', '"Midford" ; the loop', "1 error", "a comment needs a line of its own"),
        ('"Midford"', "# the loop", "1 error", "a comment starts with ;"),
        ('"Midford"', "rout 1A from 1", "1 error", "(did you mean route?)"),
    ],
)
def test_one_slip_has_one_message_with_its_mend(old, new, place, words):
    picture = edited(old, new)
    [message] = said(picture)
    assert message.startswith(place) and words in message
    [finding] = built(picture)[1]
    line, caret = finding.excerpt.split("\n")
    assert line == picture.split("\n")[finding.line - 1].rstrip()
    assert finding.cause.startswith(f"column {len(caret)}: ")


@pytest.mark.parametrize(
    ("picture", "words"),
    [
        ("-A-@A", "@A has no other end: draw it again"),
        ("-A-@{east}\n@{eats}-", "@{EATS} has no other end (did you mean @{EAST} on line 1?)"),
        ("-A-@A\n@A-\n@A-", "@A is drawn more than twice"),
        ("-A-@A-\n@A-", "@A must be at one end of a line"),
        ("-A-@UP\n@U-", "a connector's name goes in braces"),
    ],
)
def test_a_connector_needs_two_ends(picture, words):
    assert words in said(picture)[0]


def test_a_slope_that_leaves_a_name_without_points_is_the_error():
    picture = "  (1)\n-A-+--\n\n     -B-"
    assert said(picture) == [
        "2 error column 4: this + has no branch: draw / or \\ diagonally next to it"
    ]


def test_signals_that_a_longer_name_has_put_out_share_a_message():
    [message] = said("  1>       3>       5>\n-AAA-:-B------:-C------:-D-")
    assert message.endswith("move it 2 columns right; the same goes for 3, 5")


@pytest.mark.parametrize("picture", ["-A-| |-B-", "-A-> <-B-", "-A-  -B-", "-A-@Z @Z-"])
def test_ends_that_are_meant_to_face_each_other_are_no_gap(picture):
    assert said(picture) == []


@pytest.mark.parametrize(
    ("old", "new"), [("-AC--", "-AC -"), ("[0003]", "[0O03]"), ("  1>", "1>  ")]
)
def test_a_slip_in_the_picture_is_not_blamed_on_the_table_as_well(tmp_path, old, new):
    steps = "1,3,AB,1A\n1,5,AB,1B"
    assert len(check_area(write_area(tmp_path, steps, diagram_txt=edited(old, new)))[1]) == 1


def test_a_wide_drawing_is_shown_round_the_place():
    [finding] = built("-" * 300 + "?" + "-" * 300)[1]
    line, caret = finding.excerpt.split("\n")
    assert line == f"...{'-' * 50}?{'-' * 49}..."
    assert line[len(caret) - 1] == "?"


def test_the_caret_allows_for_wide_characters():
    assert built('"東京" ?')[1][0].excerpt == '"東京" ?\n       ^'


def test_the_place_is_shown_to_people_with_no_control_characters_and_not_to_programs(tmp_path):
    area = write_area(tmp_path, "1,2,A", diagram_txt="-A-\x1b[2J-")
    shown = "\n    -A-␛[2J-\n       ^"
    assert shown in run("check", area, status=1).stdout
    with pytest.raises(AreaError, match=re.escape(shown)):
        load_area(area)
    row = json_rows("check", area, status=1)[0]
    assert list(row) == ["severity", "file", "line", "cause", "sheet"]


def test_reading_stops_after_200_parts_that_make_no_sense():
    findings = built("?\n" * 500)[1]
    assert len(findings) == 201
    assert "too many mistakes" in findings[-1].cause


PARTS = [*'-/\\:+|<>=X~@()[]{}#"; \n\t\x1b─東', "---", "   ", "1>", "<2", "(3)", "[4]", "@A", "AB"]


@given(st.lists(st.tuples(st.integers(0, len(LOOP)), st.integers(0, 3), st.sampled_from(PARTS))))
def test_a_damaged_drawing_has_sound_links_or_an_error_that_is_shown_in_place(edits):
    picture = LOOP
    for at, cut, part in edits:
        picture = picture[:at] + part + picture[at + cut :]
    diagram, findings = built(picture)
    assert all(line.isprintable() for each in findings for line in each.lines())
    assert all(each.excerpt.endswith("^") for each in findings)
    if all(each.severity == "warning" for each in findings):
        for index, piece in enumerate(diagram.pieces):
            assert sorted((len(piece.left), len(piece.right))) <= [1, 2]
            for side in ("left", "right"):
                for ahead in diagram.onward(Heading(index, side)):
                    assert Heading(index, side).reversed() in diagram.onward(ahead.reversed())
