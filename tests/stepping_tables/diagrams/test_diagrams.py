import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.diagrams.model import entry_signal
from stepping_tables.loading import check_area, load_area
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
    layout = load_area(tmp_path).plan.adjacency
    assert layout.neighbours["B"] == {"A", "C", "D"}
    assert layout.open_ended == {"A", "C"}
    assert layout.signals == {("A", "B"): "1"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[0003]", "[0004]", "5 error column 22: the area has no berth 0004"),
        ("[0003]", "------", "None warning berth 0003 is not drawn"),
        ("[0003]", "[0003:2]", "5 error column 22: 0003 has no queue"),
        (":-B-", ":-X-", "None warning the table uses track B, which is not drawn"),
        (":-C-", "--C-", "3 error column 20: B and C need a joint"),
        ("1>  ", "  1>", "2 error column 12: signal 1 needs its arrow"),
        ("1>", "7>", "None warning route 1A has no signal"),
        ("(9)", "   ", "3 warning column 14: name these points"),
        ("(9)", "      (9)", "2 error column 19: there are no points"),
        ("(9)", "(9) Junction", "2 error column 17: 'Junction' is not in a line of track"),
        ("[0002]", "[0002]@A", "3 error column 28: @A has no other end"),
        ("; A junction", "route 1A from 5", "1 error column 15: signal 5 is not in the picture"),
    ],
)
def test_check_holds_the_picture_against_the_table(tmp_path, old, new, cause):
    picture = PICTURE.replace(old, new)
    assert any(each.startswith(cause) for each in causes(tmp_path, picture))


def test_a_route_that_is_not_named_after_its_signal(tmp_path):
    assert causes(tmp_path, PICTURE + "route 77 from 1\n", "1,2,B,1A\n1,3,B,77") == []
    assert load_area(tmp_path).diagram.routes["77"].signal == "1"


@pytest.mark.slow
@given(picture=st.text('-/\\:+|<>@A1() \n[]#"', max_size=80))
def test_any_scribble_is_read_or_refused(tmp_path, picture):
    area, findings = check_area(write_area(tmp_path, STEPS, diagram_txt=picture))
    assert (area is None) == any(finding.severity == "error" for finding in findings)


def drawn(folder, picture, steps=STEPS, **files):
    return load_area(write_area(folder, steps, diagram_txt=picture, **files)).diagram


def tracks_from(diagram, signal, lie):
    """The tracks that a route from a signal is shown over, when all points lie one way."""
    pieces = diagram.trace(diagram.signals[signal], lambda _: lie)
    return "".join(dict.fromkeys(diagram.pieces[index].track for index in pieces))


@pytest.mark.parametrize(
    ("points", "lie", "tracks"),
    [
        ("(9)", "normal", "BC"),
        ("(9)", "reverse", "BD"),
        ("(9)", "undetected", "B"),
        ("(~9)", "normal", "BD"),
    ],
)
def test_a_route_is_traced_over_the_points_as_they_lie(tmp_path, points, lie, tracks):
    assert tracks_from(drawn(tmp_path, PICTURE.replace("(9)", points)), "1", lie) == tracks


def test_a_route_ends_at_the_next_signal_that_faces_the_same_way(tmp_path):
    diagram = drawn(tmp_path, "; Plain line\n  1>  3>\n-A-:-B-:-C-:-D-\n           <2", steps="")
    assert [tracks_from(diagram, signal, "") for signal in "132"] == ["B", "CD", "CBA"]


def test_a_connector_carries_a_line_on_and_braces_allow_any_name(tmp_path):
    area = load_area(write_area(tmp_path, diagram_txt="-A-:-B-@Z\n\n@Z--:-{KAE/F}-"))
    assert area.plan.adjacency.neighbours["B"] == {"A", "KAE/F"}


def test_labels_and_platforms_appear_where_they_are_drawn(tmp_path):
    diagram = drawn(tmp_path, '; A comment takes no row\n"Midford" ##1##', steps="")
    assert [(each.x, each.y, each.text, each.role) for each in diagram.lettering] == [
        (1, 0, "Midford", "label"),
        (10, 0, "##1##", "platform"),
    ]


def test_a_queue_shows_three_places(tmp_path):
    diagram = drawn(tmp_path, "[1:3][1:2][1]", steps="", berths_csv="berth,role\n1,entry")
    assert [window.position for window in diagram.windows] == [3, 2, 1]
    assert any("first 3 places only" in cause for cause in causes(tmp_path, "[1:4]"))


@pytest.mark.parametrize(
    ("width", "height", "fits"), [(2000, 1000, True), (2001, 1, False), (1, 1001, False)]
)
def test_a_diagram_may_be_2000_columns_by_1000_rows(tmp_path, width, height, fits):
    picture = "-" * width + "\n-" * (height - 1)
    area, _ = check_area(write_area(tmp_path, diagram_txt=picture))
    assert (area is not None) == fits


@pytest.mark.parametrize(
    ("route", "signal"), [("5B(M)", "5"), ("210B(M)", "210"), ("005A", "5"), ("211A", None)]
)
def test_a_route_is_named_after_its_signal(route, signal):
    assert entry_signal(route, {"5", "21", "210"}) == signal
