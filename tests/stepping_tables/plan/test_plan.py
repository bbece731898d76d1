"""What the plan makes of a table, with and without a drawing."""

from describer import load_area
from tests.kit.areas import write_area
from tests.kit.tracked import JUNCTION


def plan_of(tmp_path, steps, **files):
    return load_area(write_area(tmp_path, steps, **files)).plan


def in_brief(way):
    inputs = [way.signal, *way.tracks, *way.routes, *(f"{t.key} {t.state}" for t in way.points)]
    return ", ".join(filter(None, inputs))


def ways(plan, berth):
    return [(way.target, in_brief(way), way.is_whole) for way in plan.ways_from[berth]]


def test_a_drawing_gives_the_signal_the_points_and_every_track(tmp_path):
    plan = plan_of(tmp_path, "1,3,B,1A\n1,4,B,1B\n3,5,E\n4,6,F", diagram_txt=JUNCTION)
    assert ways(plan, "0001") == [
        ("0003", "signal 1, track B, track C, route 1A, points 21 normal", True),
        ("0004", "signal 1, track B, track D, route 1B, points 21 reverse", True),
    ]
    assert plan.tracks_of("0004") == ["track B", "track D", "track D"]
    assert (plan.standing["0001"], plan.whole_entries) == (("track A",), {"0001"})
    assert plan.adjacency.neighbours["B"] == {"A", "C", "D"}


def test_with_no_drawing_a_way_has_what_its_row_names(tmp_path):
    plan = plan_of(tmp_path, "1,2,A,,1,POINTS 9 REVERSE\n1,3,A OR B,1B(M)\n3,4,,,3 ON")
    assert ways(plan, "0001") == [
        ("0002", "signal 1, track A, points 9 reverse", False),
        ("0003", "signal 1, track A, route 1B(M)", False),
        ("0003", "signal 1, track B, route 1B(M)", False),
    ]
    assert (ways(plan, "0003"), plan.adjacency) == ([("0004", "signal 3", False)], None)


def test_rail_with_no_track_circuit_or_the_edge_of_the_drawing_is_a_gap(tmp_path):
    picture = "-A-[0001]:-B-:--[0002]:-C-[0003]:-D-[0004]-"
    plan = plan_of(tmp_path, "1,2,B\n2,3,C\n3,4,D", diagram_txt=picture)
    assert [plan.ways_from[f"000{n}"][0].is_whole for n in "123"] == [False, True, False]


def test_a_berth_that_is_drawn_off_the_line_falls_back_on_the_table(tmp_path):
    plan = plan_of(tmp_path, "1,2,B", diagram_txt="-A-[0001]:-B-:-C-\n\n   [0002]")
    assert ways(plan, "0001") == [("0002", "track B", False)]


def test_a_continuous_circuit_has_an_end_to_its_search(tmp_path):
    picture = "@Z-A-[0001]:-B-[0002]:-C-@Z\n\n-D-[0003]-"
    plan = plan_of(tmp_path, "1,2,B\n2,1,C\n2,3,D", diagram_txt=picture.replace("-C-@Z", "-C-:-@Z"))
    assert [way.is_drawn for way in plan.ways_from["0002"]] == [True, False]


def test_ripples_join_berths_into_one_place_which_is_permissive_if_they_only_wait_for_room():
    plan = load_area("demo").plan
    assert (plan.same_place["0202"], plan.same_place["0113"]) == (
        ("0202", "B202"),
        ("0113", "0112"),
    )
    assert plan.permissive == {"0202", "B202", "0204", "B204"}
    assert {way.source for way in plan.arrivals["0112"]} == {"0109", "0116"}


def test_a_transmission_goes_with_the_way_whose_route_it_names():
    plan = load_area("demo").plan
    assert {row.link for row in plan.rows_with("0111", "0501")} == {"YARD"}
    assert plan.rows_with("0111", "0115") == []
