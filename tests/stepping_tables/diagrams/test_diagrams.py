import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.loading import area_folder, check_area, load_area
from tests.kit.areas import write_area

STEPS = "1,2,B,1A\n1,3,B,1B"
PICTURE = r"""
; A junction
        1>  (9)
-A-[0001]:-B-+---:-C-[0002]
              \
               --:-D-[0003]|
"""


def causes(folder, picture, steps=STEPS):
    findings = check_area(write_area(folder, steps, diagram_txt=picture))[1]
    return [f"{each.line} {each.severity} {each.cause}" for each in findings]


def test_a_picture_says_which_tracks_meet(tmp_path):
    assert causes(tmp_path, PICTURE) == []
    layout = load_area(tmp_path).adjacency
    assert layout.neighbours["B"] == {"A", "C", "D"}
    assert layout.open_ended == {"A", "C"}
    assert layout.signals == {("A", "B"): "1"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[0003]", "[0004]", "5 error the area has no berth 0004"),
        ("[0003]", "------", "None warning berth 0003 is not drawn"),
        ("[0003]", "[0003:2]", "5 error 0003 has no queue"),
        (":-B-", ":-X-", "None warning the table uses track B, which is not drawn"),
        (":-C-", "--C-", "3 error column 20: B and C need a joint"),
        ("1>  ", " 1> ", "2 error column 10: signal 1 needs its arrow"),
        ("1>", "7>", "None warning route 1A has no signal"),
        ("(9)", "   ", "3 warning column 14: name these points"),
        ("(9)", "      (9)", "2 error column 19: there are no points"),
        ("(9)", "(9) Junction", "2 error column 17: 'Junction' is not in a line of track"),
        ("[0002]", "[0002]@A", "3 error column 28: @A must end one line"),
        ("\\", " ", "3 warning line 3 of the table steps 0001 to 0003, but no track leads there"),
        ("; A junction", "route 1A from 5", "1 error signal 5 is not in the picture"),
    ],
)
def test_check_holds_the_picture_against_the_table(tmp_path, old, new, cause):
    picture = PICTURE.replace(old, new)
    picture = picture.replace("(9)", "") if old == "\\" else picture
    assert any(each.startswith(cause) for each in causes(tmp_path, picture))


def test_a_route_that_is_not_named_after_its_signal(tmp_path):
    assert causes(tmp_path, PICTURE + "route 77 from 1\n", "1,2,B,1A\n1,3,B,77") == []
    assert load_area(tmp_path).diagram.routes["77"].signal == "1"


@given(picture=st.text('-/\\:+|<>@A1() \n[]#"', max_size=80))
def test_any_scribble_is_read_or_refused(tmp_path, picture):
    area, findings = check_area(write_area(tmp_path, STEPS, diagram_txt=picture))
    assert (area is None) == any(finding.severity == "error" for finding in findings)


def test_with_no_picture_every_displayed_berth_is_laid_out_once(tmp_path):
    demo = area_folder("demo")
    links = "[[links]]" + (demo / "area.toml").read_text().partition("[[links]]")[2]
    berths = (demo / "berths.csv").read_text().replace("0105,,Down Main,down,", "0105,,,,blind")
    area = load_area(
        write_area(
            tmp_path, toml=links, steps_csv=(demo / "steps.csv").read_text(), berths_csv=berths
        )
    )
    diagram = area.diagram
    assert sorted(w.berth for w in diagram.windows if w.position == 1) == sorted(
        set(area.berths) - {"0105", "YARD"}
    )
    spots = [(x, w.y) for w in diagram.windows for x in range(w.x, w.x + w.width)]
    assert len(spots) == len(set(spots))
    assert diagram.width <= 160
    x = {window.berth: window.x for window in diagram.windows}
    assert x["0103"] < x["0107"]
    assert x["0134"] < x["0136"]
