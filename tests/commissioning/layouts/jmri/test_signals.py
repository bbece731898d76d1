"""The signals of an imported JMRI panel, and the stop boards that are added to them."""

import pytest

from tests.kit.jmri_panels import PanelFile, add


@pytest.fixture
def file():
    return PanelFile()


@pytest.mark.parametrize("kind", ["signal", "signalmast"])
@pytest.mark.parametrize(
    ("x", "y", "eastbound"),
    [(400, 0, "A>B"), (-400, 0, "B>A"), (-100, 201, "A>B"), (-100, 199, "B>A"), (9, -400, "B>A")],
)
def test_eastbound_is_also_southbound(file, kind, x, y, eastbound):
    file.line("A", "B").find("A2").attrib |= {"x": str(x), "y": str(y)}
    file.find("A1").attrib |= {f"eastbound{kind}": "1", f"westbound{kind}": "2"}
    assert file.read().signals == {"1": eastbound, "2": eastbound[::-1]}


def test_a_head_faces_the_block_that_its_logic_protects(file):
    file.line("A", "B").detect("A", "B")
    file.find("A1").attrib |= {"eastboundsignal": "1", "westboundsignal": "2"}
    add(add(file.root, "signalelements"), "signalelement", {"sensorname": "LS1"}, signal="1")
    read = file.read()
    assert read.signals == {"1": "B>A", "2": "A>B"}
    assert "2 signals (1, 2)" in read.note("Turned round")


@pytest.mark.parametrize(
    ("tag", "children", "attributes"),
    [
        ("layoutturnout", {}, {"type": 4, "blockname": "P", "signald1name": "2"}),
        ("layoutSlip", {"signald1name": "2"}, {"slipType": 8, "blockname": "P"}),
        ("levelxing", {}, {"blocknameac": "P", "blocknamebd": "P", "signaldname": "2"}),
    ],
)
def test_a_signal_on_a_leg_governs_trains_that_enter_by_it(file, tag, children, attributes):
    file.pointwork("W", tag, {"signalAMast": "1"} | children, signala1name="9", **attributes)
    file.spurs("W", "abcd")
    assert file.read().signals == {"1": "A>P", "2": "D>P"}


@pytest.mark.parametrize(
    ("upper", "lower", "post"),
    [("12A", "12B", "12"), ("Home U", "Home L", "HOME"), ("LH12", "LH13", "LH12+")],
)
def test_the_heads_on_a_post_are_one_signal(file, upper, lower, post):
    file.pointwork("TO1", type=1, blockname="P", signala1name=upper, signala2name=lower)
    file.spurs("TO1", "abc")
    assert file.read().signals == {post: "A>P"}


def test_signals_that_cannot_be_used_as_they_are_are_noted(file):
    file.line("A", "B", "B", "C")
    for ident, mast in {"A1": "1", "A2": "2", "A3": "1", "A4": "3"}.items():
        file.find(ident).set("eastboundsignalmast", mast)
    add(file.panel, "signalmasticon", signalmast="1")
    add(file.panel, "signalheadicon", signalhead="4")
    read = file.read()
    assert read.signals == {"1": "A>B", "2": "B>B", "1-2": "B>C"}
    assert "(1)" in read.note("more than one place")
    assert "(2)" in read.note("same on both sides")
    assert "(3)" in read.note("end of a line")
    assert "(4)" in read.note("does not tie")
    assert read.network.automatic_signals


def test_with_no_signals_there_is_a_board_at_each_end_of_each_block(file):
    read = file.line("Up yard", "B", "", "C").read()
    assert read.boards == {"UPYARD-E": "UP YARD>B", "B-W": "B>UP YARD", "B-E": "B>", "C-W": "C>"}
    assert "4 stop boards" in read.note("Added")


@pytest.mark.parametrize(("pixels", "has_boards"), [(70, False), (90, True)])
def test_no_board_leads_out_of_a_block_that_is_only_pointwork(file, pixels, has_boards):
    file.pointwork("TO1", type=1, turnoutname="21", blockname="P")
    file.spurs("TO1", "bc")
    file.point("A1", -20 - pixels)
    file.point("EB", -500, type="END_BUMPER")
    file.segment("EB", "A1", "A")
    file.segment("A1", "TO1.a", "P")
    out_of_points = {"P>A", "P>B", "P>C"} if has_boards else set()
    assert set(file.read().boards.values()) == {"A>P", "B>P", "C>P"} | out_of_points


def test_but_one_does_if_nearly_every_block_is_like_that(file):
    file.pointwork("TO1", type=1, turnoutname="21", blockname="P")
    file.pointwork("TO2", type=1, turnoutname="22", blockname="Q", x=60)
    file.segment("TO1.b", "TO2.a", "P")
    assert sorted(file.read().boards.values()) == ["P>Q", "Q>P"]


@pytest.mark.parametrize(("between", "added"), [("BCD", 0), ("BCDE", 6)])
def test_boards_are_added_where_signals_are_over_three_blocks_apart(file, between, added):
    file.line("A", *between, "Z", ends="EDGE_CONNECTOR")
    for ident in ("A1", f"A{len(between) + 1}"):
        file.find(ident).set("eastboundsignal", f"S{ident}")
    assert len(file.read().boards) == added


def test_a_siding_with_its_own_block_has_a_board_unless_it_has_a_signal(file):
    masts = {"signalAMast": "1", "signalBMast": "2"}
    file.pointwork("TO1", children=masts, type=1, turnoutname="21", blockname="P")
    file.spurs("TO1", "abc")
    assert list(file.read().boards.values()) == ["C>P"]


def test_a_circuit_has_three_signals_or_boards_each_way(file):
    file.line(*"ABCD", ends=None)
    file.find("A1").set("eastboundsignal", "1")
    file.find("A2").set("eastboundsignal", "2")
    read = file.read()
    clockwise = [each for each in read.boards.values() if each in ("A>B", "B>C", "C>D", "D>A")]
    assert (len(clockwise), len(read.boards)) == (1, 4)
    assert not read.note("A circuit")


def test_a_circuit_with_too_few_blocks_is_noted(file):
    assert "fewer than three blocks" in file.line("A", "B", ends=None).read().note("A circuit")


def test_a_description_waits_before_points_that_nothing_reports(file):
    file.pointwork("TO1", type=1, blockname="A")
    file.spurs("TO1", "abc")
    assert sorted(file.read().boards.values()) == ["A>A", "B>A", "C>A"]
