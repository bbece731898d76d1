"""What a railway looks like when it has a stepping table and no drawing."""

from stepping_tables.loading import area_folder, load_area
from tests.kit.areas import write_area
from tests.kit.layouts import Panel


def laid_out(folder, table, **files):
    return Panel(load_area(write_area(folder, steps_csv=table, **files)).lay_out({}))


def tracks_lit(diagram, route):
    tracks = (diagram.pieces[index].track for index in diagram.routes[route].pieces)
    return [track for track in dict.fromkeys(tracks) if track]


def test_the_demo_without_its_drawing_is_still_its_railway(tmp_path):
    demo = area_folder("demo")
    links = "[[links]]" + (demo / "area.toml").read_text().partition("[[links]]")[2]
    berths = (demo / "berths.csv").read_text().replace("0105,,Down Main,down,", "0105,,,,blind")
    files = {"steps_csv": (demo / "steps.csv").read_text(), "berths_csv": berths}
    area = load_area(write_area(tmp_path, toml=links, **files))
    panel = Panel(area.lay_out({}))
    assert panel.shown == dict.fromkeys(set(area.berths) - {"0105", "YARD"}, 1)
    assert panel.diagram == area.diagram
    assert panel.diagram.width <= 160
    assert (panel.way("0101", "0202"), panel.way("0202", "0100")) == ("right", "left")
    assert panel.is_level("0101 0103 0107 0109 0111") and panel.is_level("0100 0102 0108 0110")
    assert panel.is_level("0112 0113") and panel.is_level("B202 0202")
    assert panel.findings() == []


def test_a_line_shows_its_tracks_and_signals_and_a_stop_board_where_there_is_none(tmp_path):
    diagram = laid_out(tmp_path, "from,to,track,signal\n1,3,KA,7\n3,5,KB,").diagram
    assert set(diagram.inputs()) == {("track", "KA"), ("track", "KB"), ("signal", "7")}
    assert {name: post.is_board for name, post in diagram.signals.items()} == {
        "7": False,
        "3": True,
    }
    under = diagram.pieces_under_berths()
    assert [diagram.pieces[under[name]].track for name in ("0001", "0003")] == ["", "KA"]


def test_points_are_named_where_the_table_says_how_they_lie(tmp_path):
    panel = laid_out(tmp_path, "from,to,track,points\n1,9,KA,31R\n1,53,KA,31N")
    [points] = [piece for piece in panel.diagram.pieces if piece.points]
    assert (points.points, points.track) == ("31", "KA")
    assert panel.is_level("0001 0053") and not panel.is_level("0001 0009")


def test_a_track_over_points_does_not_show_on_the_lines_beyond(tmp_path):
    diagram = laid_out(tmp_path, "from,to,track,route\n1,3,KA,1A\n1,9,KA,1B").diagram
    assert {diagram.pieces[at].track for at in diagram.pieces_under_berths().values()} == {""}


def test_up_and_down_lines_that_nothing_else_relates_are_paired_by_their_names(tmp_path):
    berths = "berth,line,direction\n" + "".join(
        f"{letter}{name},{way} Main,{way}\n"
        for letter, way in (("U", "Up"), ("D", "Down"))
        for name in "ABC"
    )
    table = "from,to,track\nUA,UB,T1\nUB,UC,T2\nDA,DB,T3\nDB,DC,T4"
    panel = laid_out(tmp_path, table, berths_csv=berths)
    assert (panel.way("DA", "DC"), panel.way("UA", "UC")) == ("right", "left")
    assert panel.y["UB"] - panel.y["DB"] == 3


def test_a_platform_with_one_berth_and_a_signal_at_each_end_is_run_through(tmp_path):
    table = "from,to,track\n1,3,A\n3,P,B\nP,5,C\n5,7,D\n8,6,E\n6,P,F\nP,4,G\n4,2,H"
    panel = laid_out(tmp_path, table)
    assert (panel.way("0001", "0007"), panel.way("0008", "0002")) == ("right", "left")


def test_an_entry_shows_its_queue_and_a_berth_its_label_or_link(tmp_path):
    panel = laid_out(
        tmp_path,
        "from,to,track\n1,3,KA\n3,5,KB\n3,EAST:0101,KB",
        toml='[[links]]\nname = "EAST"\nport = "loop://"',
        berths_csv="berth,role,label\n1,entry,\n5,,Bay",
    )
    assert sorted(w.position for w in panel.diagram.windows if w.berth == "0001") == [1, 2, 3]
    assert {each.text for each in panel.lettering()} == {"Bay", "to EAST"}


BOTH_WAYS = """from,to,track,route,over
1,3,A,1A,A B P1
1,5,A,1B,A B Q P2
3,7,C,3A,C D
5,7,R,5A,R C D
8,4,C,8A,C P1
8,6,C,8B,C R P2
4,2,B,4A,B A
6,2,Q,6A,Q B A
"""


def test_with_every_track_listed_the_two_directions_share_their_lines(tmp_path):
    panel = laid_out(tmp_path, BOTH_WAYS)
    assert panel.is_level("0003 0004") and panel.is_level("0005 0006")
    assert not panel.is_level("0003 0005")
    assert panel.way("0001", "0007") != panel.way("0008", "0002")
    tracks = {name for kind, name in panel.diagram.inputs() if kind == "track"}
    assert tracks == {"A", "B", "C", "D", "P1", "P2", "Q", "R"}


def test_a_route_lights_its_own_tracks_in_order(tmp_path):
    diagram = laid_out(tmp_path, BOTH_WAYS).diagram
    assert tracks_lit(diagram, "1B") == ["A", "B", "Q", "P2"]
    assert tracks_lit(diagram, "8A") == ["C", "P1"]


def test_a_list_that_leaves_out_a_track_draws_no_line_round_it(tmp_path):
    table = "from,to,track,over\n1,3,A,A B C\n4,2,C,C B A\n1,9,A,A C E"
    assert laid_out(tmp_path, table).text.count("+") == 1


def test_a_list_that_runs_on_into_the_overlap_leaves_the_signal_short_of_it(tmp_path):
    diagram = laid_out(tmp_path, "from,to,track,over\n1,3,A,A B C\n3,5,C,C D").diagram
    assert diagram.pieces[diagram.pieces_under_berths()["0003"]].track == "B"


def test_opposite_steps_that_only_begin_on_one_track_are_not_made_to_meet_there(tmp_path):
    table = "from,to,track\n1,3,A\n3,5,X\n5,7,B\n8,6,C\n6,4,X\n4,2,D"
    panel = laid_out(tmp_path, table)
    assert panel.y["0004"] - panel.y["0005"] == 3
    assert "+" not in panel.text


def test_a_step_whose_tracks_already_lie_the_other_way_needs_no_connectors(tmp_path):
    table = "from,to,track,over\n1,3,A,A B C D\n3,5,E,\n9,1,Z,Y Z\n5,1,B,"
    panel = laid_out(tmp_path, table, berths_csv="berth,direction\n1,down\n5,down")
    assert "@" not in panel.text and panel.way("0005", "0001") == "left"
