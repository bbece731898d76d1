"""The shapes that a diagram becomes."""

import re
from collections import Counter

import msgspec
import pytest

from describer import load_area
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan
from describer.rendering.browser.drawing import RAILS, Drawing
from describer.rendering.browser.looks import DrawnArea
from stepping_tables.diagrams.model import Diagram, Piece, RouteLine
from tests.kit.areas import START


def drawn_from(b):
    return DrawnArea(AreaPlan.of(b.area))


def drawing_of(b):
    return msgspec.json.decode(drawn_from(b).drawing, type=Drawing)


def rails_of(drawn, state):
    """What each stroke shows, by its path."""
    digits = drawn.look(state, START).rails
    return {s.path: RAILS[int(digit)] for s, digit in zip(drawn.strokes, digits, strict=True)}


def ends_of(path):
    points = re.findall(r"[\d.]+ [\d.]+", path)
    return points[0], points[-1]


def test_a_track_circuit_is_one_stroke_with_round_corners_and_a_gap_at_its_joint(box):
    drawing = drawing_of(box(diagram_txt="|-A-:-B-\n        \\\n         --|"))
    assert drawing.strokes == [
        "M5 10L41.6 10",
        "M48.4 10L70 10Q75 10 80 20L90 40Q95 50 100 50L115 50",
    ]
    assert drawing.buffer_stops == "M5 4L5 16M115 44L115 56"


def test_points_have_a_stroke_for_each_leg_and_only_the_one_that_lies_is_bright(box):
    b = box(diagram_txt="  (9)\n-A-+---\n    \\\n     --")
    straight, turning = "M30 30L40 30", "M30 30Q35 30 40 40"
    for lie, shown in (("normal", "clear aside"), ("reverse", "aside clear")):
        b.see(f"points 9 {lie}")
        rails = rails_of(drawn_from(b), b.state)
        assert [rails[straight], rails[turning]] == shown.split()
    assert drawn_from(b).look(b.state, START).undetected == []
    b.see("points 9 undetected")
    assert drawn_from(b).look(b.state, START).undetected == [0]


@pytest.mark.parametrize(
    ("mark", "strokes", "has_parapets"),
    [("X", 2, False), ("=", 3, True)],
    ids=["diamond", "bridge"],
)
def test_a_line_goes_through_a_diamond_and_is_broken_under_a_bridge(
    box, mark, strokes, has_parapets
):
    drawing = drawing_of(box(diagram_txt=f"-A-\n   \\\n-B--{mark}---\n     \\\n      --"))
    assert (len(drawing.strokes), bool(drawing.parapets)) == (strokes, has_parapets)
    assert "M0 50L80 50" in drawing.strokes


def test_a_route_is_traced_again_when_its_points_move(box):
    b = box(diagram_txt=" 1>  (9)\n-A:-B-+-:-C-\n       \\\n        -:-D-")
    drawn, lit = drawn_from(b), []
    for lie in ("normal", "reverse"):
        b.see(f"points 9 {lie}", "signal 1 off")
        rails = rails_of(drawn, b.state)
        lit.append({stroke.track for stroke in drawn.strokes if rails[stroke.path] == "route"})
    assert lit == [{"B", "C"}, {"B", "D"}]


def test_a_connector_is_a_mark_at_each_end_and_no_line_across_the_page(box):
    drawing = drawing_of(box(diagram_txt="-A-@{Far end}\n\n@{Far end}--"))
    assert [(end.at, end.width) for end in drawing.connectors] == [((80, 10), 100), ((50, 50), 100)]
    assert sorted(drawing.strokes) == ["M0 10L125 10", "M5 50L120 50"]
    assert drawing.lettering[0].text == "A"


def test_platforms_signals_windows_and_labels_keep_to_their_line(box):
    picture = '        1>\n-A-[0001]:-B-- "East"\n ###2###\n      "Next"[0002]'
    drawing = drawing_of(box("1,2,B", diagram_txt=picture))
    [platform], [signal] = drawing.platforms, drawing.signals
    assert (platform.name, platform.edges) == ("2", "M10 42L80 42")
    assert (signal.facing, signal.post) == (1, "M95 23L95 12L99 12")
    assert [(w.is_in_line, w.facing) for w in drawing.windows] == [(True, 1), (False, 0)]
    labels = {text.text: text.anchor for text in drawing.lettering if text.role == "label"}
    assert labels == {"East": "start", "Next": "end"}


def test_a_berth_with_no_signal_faces_as_the_arrow_beside_it_does(box):
    [window] = drawing_of(box(berths_csv="berth\n1", diagram_txt="-A-[0001]-<-")).windows
    assert (window.has_signal, window.facing) == (False, -1)


def test_the_demos_strokes_join_up_except_at_joints_and_line_ends():
    plan = AreaPlan.of(load_area("demo"))
    ends = Counter(end for s in DrawnArea(plan).strokes for end in ends_of(s.path))
    pieces = plan.diagram.pieces
    joints = [piece for piece in pieces if piece.shape == ":"]
    line_ends = [piece for piece in pieces if not (piece.left and piece.right)]
    connectors = [text for text in plan.diagram.lettering if text.text in ("A", "B")]
    loose = [end for end, strokes in ends.items() if strokes == 1]
    assert len(loose) == 2 * len(joints) + len(line_ends) + len(connectors)


def test_a_route_that_lists_its_pieces_lights_just_those_even_over_unnamed_points(box):
    b = box("1,2,A,R")
    pieces = [
        Piece(0, 0, "-", right=[1]),
        Piece(1, 0, "-", left=[0], right=[2]),
        Piece(2, 0, "-", left=[1], right=[3, 4]),
        Piece(3, 0, "-", left=[2]),
        Piece(3, 1, "\\", left=[2]),
    ]
    diagram = Diagram(4, 2, pieces, routes={"R": RouteLine("", [1, 2, 4])})
    drawn = DrawnArea(msgspec.structs.replace(AreaPlan.of(b.area), diagram=diagram))
    assert set(rails_of(drawn, AreaState()).values()) == {"unreported"}
    b.see("route R set")
    lit = [path for path, rail in rails_of(drawn, b.state).items() if rail == "route"]
    assert lit == ["M10 10L20 10", "M20 10Q25 10 30 20", "M30 20L40 40"]


def test_a_slope_that_sidesteps_by_one_column_is_drawn_without_a_level_ledge(box):
    [stroke] = drawing_of(box(diagram_txt="-A-\n   \\-\n     \\\n      --")).strokes
    heights = [float(y) for y in re.findall(r"[\d.]+ ([\d.]+)", stroke)]
    assert heights.count(30) <= 1
    assert heights == sorted(heights)
