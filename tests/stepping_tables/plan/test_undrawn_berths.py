"""Where the panel shows a berth that the drawing leaves out."""

from stepping_tables.loading import check_area
from tests.kit.drawn import derived_area


def windows(folder, picture):
    diagram = derived_area(folder, picture).diagram
    assert check_area(folder)[1] == []
    assert all(window.y < diagram.height for window in diagram.windows)
    return {window.berth: (window.x, window.y) for window in diagram.windows}


def test_it_goes_in_the_line_just_behind_its_signal(tmp_path):
    assert windows(tmp_path, "           1>\n-AA---------:-AB--------") == {
        "0001": (6, 1),
        "AB": (18, 1),
    }


def test_with_no_room_there_it_goes_on_its_signals_side(tmp_path):
    picture = "            1>\n--AA--AA--AA-:-AB--AB--AB--AB\n             <2"
    shown = windows(tmp_path, picture)
    assert (shown["0001"], shown["0002"]) == ((6, 0), (15, 2))


def test_the_panel_grows_to_hold_one(tmp_path):
    assert windows(tmp_path, "     1>\n>-AA--:-AB->")["AB"][1] == 2


def test_a_blind_berth_is_not_shown(tmp_path):
    picture = "           1>\n-AA---------:-AB--------"
    area = derived_area(tmp_path, picture, berths_csv="berth,display\n1,blind")
    assert [window.berth for window in area.diagram.windows] == ["AB"]
