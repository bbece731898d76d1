"""How a JMRI panel's pieces become a network."""

import pytest

from tests.kit.jmri_panels import PanelFile, add

THROWN = 4


@pytest.fixture
def file():
    return PanelFile()


def turnout(file, kind="RH_TURNOUT", legs="abc", **more):
    file.pointwork("TO1", type=kind, **{"turnoutname": "21", "blockname": "P"} | more)
    file.spurs("TO1", legs)
    return file


def slip(file, kind, states=None, turnouts=("21", "22")):
    children = dict(zip(("turnout", "turnoutB"), turnouts, strict=False))
    for way, (first, second) in (states or {}).items():
        children |= {f"states/{way}/turnout": first, f"states/{way}/turnoutB": second}
    file.pointwork("SL1", "layoutSlip", children, slipType=kind, blockname="P")
    file.spurs("SL1", "abcd")
    return file.read()


@pytest.mark.parametrize("kind", ["RH_TURNOUT", "LH_TURNOUT", "WYE_TURNOUT", 1, 2, 3])
def test_a_turnout_is_normal_when_closed(file, kind):
    assert turnout(file, kind).read().ways("A") == ["A>P>B 21:N", "A>P>C 21:R"]


def test_a_turnout_may_be_thrown_to_go_straight_on(file):
    assert turnout(file, continuing=THROWN).read().ways("A") == ["A>P>B 21:R", "A>P>C 21:N"]


def test_a_second_turnout_counts_only_if_it_is_alone(file):
    turnout(file, secondturnoutname="22", secondturnoutinverted="true")
    assert file.read().ways("B") == ["B>P>A 21:N"]
    del file.find("TO1").attrib["turnoutname"]
    assert file.read().ways("B") == ["B>P>A 22:R"]


@pytest.mark.parametrize(
    ("kinds", "from_a", "from_d"),
    [
        (("DOUBLE_XOVER", 4), ["A>P>B 21:N", "A>P>C 21:R"], ["D>P>B 21:R", "D>P>C 21:N"]),
        (("RH_XOVER", 5), ["A>P>B 21:N", "A>P>C 21:R"], ["D>P>C 21:N"]),
        (("LH_XOVER", 6), ["A>P>B 21:N"], ["D>P>B 21:R", "D>P>C 21:N"]),
    ],
)
def test_crossovers(kinds, from_a, from_d):
    for kind in kinds:
        read = turnout(PanelFile(), kind, "abcd").read()
        assert (read.ways("A"), read.ways("D")) == (from_a, from_d)
        assert read.kinds.count("diamond") == ("DOUBLE_XOVER" in kinds)


def test_each_leg_of_a_crossover_may_have_its_own_block(file):
    read = turnout(file, "RH_XOVER", "abcd", blockcname="Q", blockdname="R").read()
    assert read.ways("A") == ["A>P>B 21:N", "A>P>Q>C 21:R"]
    assert read.ways("D") == ["D>R>Q>C 21:N"]


def test_a_level_crossing_is_a_diamond_with_a_track_on_each_line(file):
    file.pointwork("X1", "levelxing", blocknameac="P", blocknamebd="Q")
    file.spurs("X1", "abcd")
    read = file.read()
    assert (read.ways("A"), read.ways("B")) == (["A>P>C"], ["B>Q>D"])
    [diamond] = [node for node in read.nodes.values() if node.kind == "diamond"]
    assert (diamond.track, diamond.other_track) == ("P", "Q")


@pytest.mark.parametrize("kind", ["DOUBLE_SLIP", 8])
def test_a_double_slip_is_two_sets_of_points_with_the_lies_of_its_states(file, kind):
    read = slip(file, kind, {"A-C": "24", "A-D": "44", "B-C": "22", "B-D": "42"})
    assert read.ways("A") == ["A>P>C 21:N 22:R", "A>P>D 21:R 22:R"]
    assert read.ways("B") == ["B>P>C 21:N 22:N", "B>P>D 21:R 22:N"]
    assert read.kinds == ["buffer"] * 4 + ["points"] * 2


@pytest.mark.parametrize("kind", ["SINGLE_SLIP", 7])
def test_a_single_slip_has_no_way_from_b_to_c(file, kind):
    read = slip(file, kind)
    assert read.ways("A") == ["A>P>C 21:N", "A>P>D 21:R 22:R"]
    assert read.ways("B") == ["B>P>D 22:N"]


def test_a_double_slip_with_one_motor_is_either_crossing_or_curving(file):
    read = slip(file, 8, {"A-C": "22", "B-D": "22", "A-D": "42", "B-C": "42"}, turnouts=["21"])
    assert read.ways("A") == ["A>P>C 21:N", "A>P>D 21:R"]
    assert read.ways("B") == ["B>P>C 21:R", "B>P>D 21:N"]


def test_a_turnout_with_no_name_is_noted(file):
    read = turnout(file, turnoutname="").read()
    assert read.ways("A") == ["A>P>B :N", "A>P>C :R"]
    assert "1 turnout (TO1)" in read.note("Nothing reports")


def test_the_roads_of_a_turntable_end_at_buffers(file):
    table = add(file.panel, "layoutturntable", ident="TUR1", xcen=500, ycen=0, radius=30)
    file.line("A", "B", ends="ANCHOR")
    road = add(file.panel, "tracksegment", ident="R", blockname="B", type1=50, type2=1)
    road.attrib |= {"connect1name": "TUR1", "connect2name": "A2"}
    file.find("A2").set("connect2name", "R")
    add(table, "raytrack", angle=270, index=0, connectname="R")
    add(table, "raytrack", angle=90, index=1)
    read = file.read()
    assert [round(node.x) for node in read.nodes.values() if node.kind == "buffer"] == [470, 0]
    assert "1 turntable (TUR1)" in read.note("end at buffer stops")


def test_hidden_track_is_kept(file):
    file.line("A", "B").find("T3").set("hidden", "yes")
    assert [each.track for each in file.read().network.stretches if each.hidden] == ["A"]


def test_a_leg_with_no_segment_ends_at_a_buffer(file):
    read = turnout(file, legs="ab").read()
    assert read.ways("A") == ["A>P 21:R", "A>P>B 21:N"]
    assert "(TO1)" in read.note("loose end")


@pytest.mark.parametrize(("gap", "is_joined"), [(2, True), (5, False)])
def test_turnouts_that_touch_are_joined(file, gap, is_joined):
    turnout(file, legs="ac")
    file.pointwork("TO2", x=40 + gap, type=1, turnoutname="22", blockname="Q")
    file.spurs("TO2", "b")
    read = file.read()
    assert ("A>P>Q>B 21:N 22:N" in read.ways("A")) == is_joined
    assert ("TO1 to TO2" in read.note("two ends touch")) == is_joined


@pytest.mark.parametrize(
    ("ident", "changes"),
    [
        ("TO1", {"connectcname": ""}),
        ("TO1", {"connectcname": "T99"}),
        ("T6", {"connect1name": "TO9"}),
        ("T6", {"type1": "TURNOUT_B"}),
        ("T6", {"type1": "4", "ident": "T60"}),
    ],
)
def test_a_join_needs_only_one_side_to_be_right(file, ident, changes):
    turnout(file).find(ident).attrib |= changes
    assert file.read().ways("A") == ["A>P>B 21:N", "A>P>C 21:R"]


def test_a_segment_to_nowhere_ends_at_a_buffer(file):
    file.line("A", "B").panel.remove(file.find("A2"))
    read = file.read()
    assert read.ways("A") == ["A>B"]
    assert "1 segment (T4)" in read.note("disagrees")


def two_panels(file):
    file.line("A", "B", ends="EDGE_CONNECTOR")
    file.find("A2").attrib |= {"linkedpanel": "Dale", "linkpointid": "A2"}
    first = file.find("A2")
    file.new_panel("Dale")
    file.line("D", "C", ends=3)
    return first, file.find("A2")


def test_edge_connectors_join_panels_or_else_are_edges(file):
    two_panels(file)
    read = file.read()
    assert read.ways("A") == ["A>B>C>D"]
    assert read.kinds == ["edge", "edge"]
    assert {node.sheet for node in read.nodes.values()} == {0, 1}
    assert "(A0 on Dale, A0 on Hillside)" in read.note("links to nothing")


def test_a_signal_at_a_connector_governs_trains_that_leave_its_panel(file):
    first, second = two_panels(file)
    first.attrib |= {"eastboundsignalmast": "1", "westboundsignalmast": "2"}
    second.set("eastboundsignalmast", "2")
    assert file.read().signals == {"1": "B>C", "2": "C>B"}


def test_signals_at_an_edge_are_kept(file):
    file.line("A", "B", ends="EDGE_CONNECTOR")
    file.find("A0").attrib |= {"eastboundsignal": "1", "westboundsignal": "2"}
    assert file.read().signals == {"1": ">A", "2": "A>"}


def test_of_two_drawings_of_a_railway_the_fuller_is_kept(file):
    file.line("A", "B", "C")
    file.new_panel("Dispatcher")
    file.line("A", "B", "C").find("A1").set("eastboundsignal", "1")
    file.new_panel("Branch")
    file.line("C", "D", "E")
    read = file.read()
    assert {node.sheet for node in read.nodes.values()} == {1, 2}
    assert read.layout.name == "Dispatcher"
    assert "1 panel (Hillside)" in read.note("another panel also shows")


def test_a_scrap_is_left_out_with_its_notes_unless_it_has_a_signal(file):
    file.line("A", "B", "C").line("KEY", "KEY", ends="ANCHOR", y=300, prefix="K")
    file.point("ALONE", 9, 900)
    read = file.read()
    assert read.tracks == {"A", "B", "C"}
    assert "1 scrap (K0)" in read.note("joined to nothing else")
    assert not read.note("loose end")
    file.find("K1").set("eastboundsignal", "1")
    assert "KEY" in file.read().tracks


def test_track_with_no_block_belongs_to_the_block_on_both_sides(file):
    read = file.line("A", "", "", "A", "", "B").read()
    assert read.ways("A") == ["A>>B"]
    assert "1 block (A)" in read.note("on both sides")
    assert "1 segment (T11)" in read.note("No block covers")


def test_so_does_a_turnout_but_not_its_spur(file):
    turnout(file, blockname="", signala1name="1")
    file.find("T4").set("blockname", "A")
    file.find("T6").set("blockname", "")
    read = file.read()
    assert read.ways("") == [">A 21:R"]
    assert [node.track for node in read.nodes.values() if node.kind == "points"] == ["A"]


def test_blocks_are_made_up_for_a_panel_that_has_none(file):
    for ident, x in (("TO1", 0), ("TO2", 60)):
        file.pointwork(ident, type=1, turnoutname=ident, x=x)
    file.spurs("TO1", "ac")
    file.segment("TO1.b", "TO2.a")
    for segment in file.panel.iter("tracksegment"):
        segment.set("blockname", "")
    read = file.read()
    assert read.ways("B3") == ["B3>B1>B2 TO1:N TO2:N", "B3>B1>B2 TO1:N TO2:R", "B3>B1>B4 TO1:R"]
    assert "4 blocks" in read.note("made up")
    assert not read.note("no sensor")


def test_a_block_with_no_sensor_is_undetected_only_if_most_have_one(file):
    file.line("A", "B", "C").detect("A")
    read = file.read()
    assert read.ways("A") == ["A>B>C"]
    assert "2 blocks (B, C)" in read.note("once you give it a sensor")
    file.detect("C")
    read = file.read()
    assert read.ways("A") == ["A>>C"]
    assert "1 block (B)" in read.note("drawn as undetected")


@pytest.mark.parametrize(
    ("millimetres", "railway"),
    [(400_000, '[tracks]\n"A" = 400\n"B" = 400\n'), (2_540, ""), ("NaN", ""), (1e30, "")],
)
def test_only_lengths_at_full_size_are_used(file, millimetres, railway):
    file.line("A", "B", "C")
    for block in "AB":
        file.row("block", f"IB{block}", block, length=millimetres)
    assert file.read().layout.railway == railway


def test_only_the_names_of_places_become_labels(file):
    turnout(file, turnoutname="Yard Throat")
    texts = ["St Mary's Bay", "Platform 2", "LT5", "Yard throat", "Power on", 'A "b"', "Platform 2"]
    for text in texts:
        add(file.panel, "positionablelabel", x=5, y=6, text=text)
    add(file.panel, "positionablelabel", x=5, y=6, text="Secret", hidden="yes")
    assert file.read().network.labels == [("St Mary's Bay", 5, 6, 0), ("Platform 2", 5, 6, 0)]
    for size in range(1, 14):
        add(file.panel, "positionablelabel", x=5, y=6, text=f"Road {size}", size=size)
    assert [each.text for each in file.read().network.labels] == [
        f"Road {size}" for size in range(13, 1, -1)
    ]
