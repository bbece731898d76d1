import pytest

from describer import AreaError
from describer.messages.api_responses import NeighbourAnswer
from describer.messages.interrogation import Sighting
from describer.messages.stream import AreaPlan
from tui.colours import load_colours
from tui.model.area_view import AreaView, DrawOptions
from tui.model.interrogation import neighbours_answer
from tui.panel.renderer import paint

STEPS = "1,2,B,1A(M)\n1,3,B,1B(S)"
PICTURE = r"""
        1>  (9)           2>
-A-[0001]:-B-+---:-C-[0002]:-E-
              \
               \
                -:-D-[0003]
"""


@pytest.fixture
def junction(box):
    return box(STEPS, diagram_txt=PICTURE)


def drawn(b, **look):
    canvas = paint(AreaView(AreaPlan.of(b.area), b.state), DrawOptions(**look))
    return ["".join(character for character, _ in row) for row in canvas.rows], canvas


def test_a_route_lights_only_the_lie_that_is_detected(junction):
    junction.see("points 9 normal", "route 1A(M) set", "signal 1 off")
    rows, canvas = drawn(junction)
    assert rows[0][8:10] == "├▶"
    assert rows[1] == "─── 0001  ═══════ ═══ 0002  ───"
    assert [rows[2][-1], rows[4][16:21]] == ["·", "─ ───"]
    assert [canvas.rows[1][x][1] for x in (0, 10)] == ["track_clear", "track_route"]
    assert canvas.rows[3][-1][1] == "track_unlit"

    junction.see("points 9 reverse", "route 1A(M) unset", "route 1B(S) set")
    rows, canvas = drawn(junction)
    assert canvas.rows[0][9] == ("▷", "signal_subsidiary")
    assert [rows[1][10:21], rows[4][16:21]] == ["════·── ───", "═ ═══"]


def test_a_train_shows_over_the_route_which_releases_behind_it(junction):
    junction.see("points 9 normal", "route 1A(M) set")
    junction.wait(1)
    junction.see("track B occupied")
    assert drawn(junction)[0][1][10:21] == "■■■■■■■ ═══"
    junction.see("track B clear", "track C occupied")
    assert drawn(junction)[0][1][10:21] == "─────── ■■■"


def test_what_is_not_known_looks_so(junction):
    junction.see("points 9 undetected", "track A unknown", "signal 1 unknown", "track B occupied")
    rows, _ = drawn(junction)
    assert [rows[0][9], rows[1][:3], rows[1][10:15], rows[2][-1]] == ["?", "╌╌╌", "■■■?·", "·"]
    assert "■" not in "".join(drawn(junction, valid=False)[0])


def test_colours_can_be_changed_and_mistakes_are_named(tmp_path):
    (path := tmp_path / "colours.toml").write_text('track_occupied = "bold blue"')
    assert load_colours(path)["track_occupied"].color.name == "blue"
    path.write_text('track_ocupied = "red"\nalarm = "loud"')
    with pytest.raises(AreaError, match=r"(?s):2: .*not a style.*did you mean track_occupied"):
        load_colours(path)


def test_a_neighbour_that_is_one_of_our_own_areas_adds_nothing():
    shown = [Sighting(area="EA", berth="0401", description="2B00")]
    answers = [NeighbourAnswer("EAST", True, 5, shown), NeighbourAnswer("WEST", False, 0, [])]
    assert neighbours_answer(answers, {"EA"}) == "WEST could not be asked"
    assert neighbours_answer(answers[:1], ()) == "2B00 is in EA 0401; EAST has 4 more"
