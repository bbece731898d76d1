import pytest

from describer.messages.commands import WriteNote
from tests.kit.consoles import view_of
from tui.model.area_view import DrawOptions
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


def drawn(b, **options):
    canvas = paint(view_of(b), DrawOptions(**options))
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


def test_a_note_takes_the_nearest_free_row_and_hides_no_track(junction):
    before, _ = drawn(junction)
    junction.do(WriteNote("Possession", x=0, y=1))
    rows, canvas = drawn(junction)
    assert rows[0].startswith("✎ Posses├")
    assert rows[1:] == before[1:]
    assert canvas.targets[0, 0] == 1


def test_where_no_routes_are_reported_a_signal_that_is_off_lights_the_way(box):
    b = box("1,2,B,,1", diagram_txt="        1>\n-A-[0001]:-B-[0002]")
    assert "═" not in drawn(b)[0][1]
    b.see("signal 1 off")
    assert drawn(b)[0][1] == "─── 0001  ═══ 0002 "
