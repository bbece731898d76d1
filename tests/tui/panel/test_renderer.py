import pytest

from describer.messages.commands import WriteNote
from describer.messages.inputs import ForeignInterpose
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
    assert [rows[2][-1], rows[4][16:21]] == ["╲", "─ ───"]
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
    assert [rows[0][9], rows[1][:3], rows[1][10:15], rows[2][-1]] == ["?", "╌╌╌", "■■■?·", "╲"]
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


CROSSOVER = r"""
    (9)
-A---+:-B-----
      \
       :
        \
-C-------+--:-D-
        (9)
"""


def test_a_crossover_is_whole_whichever_way_it_lies_and_the_level_lines_tell_the_lie(box):
    b = box(diagram_txt=CROSSOVER)

    def seen(lie):
        b.see(f"points 9 {lie}")
        rows, canvas = drawn(b)
        slope = {canvas.rows[y][y + 4] for y in (2, 3, 4)}
        return rows[1][4:8], slope, rows[5][7:11]

    assert seen("normal") == ("── ─", {("╲", "track_unlit")}, "────")
    assert seen("reverse") == ("──·─", {("╲", "track_clear")}, "─·──")


def test_where_both_legs_are_slopes_the_open_one_is_broken(box):
    b = box(diagram_txt="      --\n  (9)/\n-A--+\n     \\\n      --")
    legs = set()
    for lie in ("normal", "reverse"):
        b.see(f"points 9 {lie}")
        legs.add("".join(drawn(b)[0][y][5] for y in (1, 3)))
    assert legs == {"╱·", "·╲"}


def test_a_line_with_no_track_circuit_is_not_dimmed_as_one_that_lies_aside(box):
    _, canvas = drawn(box(diagram_txt="-A-:----"))
    assert canvas.rows[0][5] == ("─", "track_unreported")


CROSSING = r"""
 1>
-A:-P-
      \
   3>  \(7)  ~5>
-B--:-Q-X------:-C-
      (8)\
          -:-D-
"""
DIAMOND = CROSSING.replace("(7)", "   ").replace("(8)", "   ")
SINGLE_SLIP = CROSSING.replace("(8)", "   ")
DOUBLE_SLIP = CROSSING.replace("-P-", "---")


@pytest.mark.parametrize(
    ("picture", "changes", "cell"),
    [
        (DIAMOND, [], ("╳", "track_clear")),
        (DIAMOND, ["signal 1 off"], ("╲", "track_route")),
        (DIAMOND, ["signal 3 off"], ("═", "track_route")),
        (DIAMOND, ["signal 3 off", "track P occupied"], ("▚", "track_occupied")),
        (DIAMOND, ["signal 1 off", "track Q occupied"], ("■", "track_occupied")),
        (DIAMOND.replace("X", "="), [], ("─", "track_clear")),
        (DIAMOND.replace("X", "="), ["track P occupied"], ("▚", "track_occupied")),
        (SINGLE_SLIP, ["points 7 normal"], ("╳", "track_clear")),
        (SINGLE_SLIP, ["points 7 reverse", "signal 1 off"], ("═", "track_route")),
        (DOUBLE_SLIP, ["points 7 normal", "points 8 normal"], ("─", "track_clear")),
        (DOUBLE_SLIP, ["points 7 normal", "points 8 undetected"], ("?", "track_clear")),
    ],
)
def test_a_crossing_shows_the_line_with_more_to_tell(box, picture, changes, cell):
    b = box(diagram_txt=picture)
    b.see("signal 1 on", "signal 3 on")
    b.see(*changes)
    assert drawn(b)[1].rows[4][8] == cell


def test_a_stop_board_is_a_fixed_mark(box):
    assert drawn(box(diagram_txt=DIAMOND))[0][3].endswith("├□")


def test_a_followed_train_in_a_berth_that_is_not_drawn_is_listed_under_the_railway(box):
    b = box(toml='mode = "follow"', diagram_txt=PICTURE, berths_csv="berth,display\nHIDE,blind")
    for berth in ("0001", "HIDE", *(f"NEW{number}" for number in range(9))):
        b.do(ForeignInterpose(berth, "1A23"))
    rows, canvas = drawn(b)
    assert rows[-2].startswith("NEW0[1A23]  NEW1[1A23]") and rows[-1].endswith("NEW8[1A23]")
    assert "".join(rows).count("1A23") == 10
    assert canvas.targets[0, len(rows) - 2].berth == "NEW0"
