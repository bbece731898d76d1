"""The feed that an imported JMRI panel is given, against the stand-in for JMRI."""

import tomllib
from functools import partial

import pytest

from describer import load_area
from describer.commissioning.drafts import cell_name
from describer.messages.records import Indicated
from tests.kit.areas import Box, write_area
from tests.kit.jmri import ACTIVE, INACTIVE, THROWN
from tests.kit.jmri_bench import JmriBench
from tests.kit.jmri_panels import PanelFile, add

RED, GREEN = 1, 16


@pytest.fixture
def file():
    return PanelFile()


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Makes an area of some imported settings, with a row for each input."""

    def make(read, *keys):
        inputs = (key.split(" ", 1) for key in keys)
        states = {"track": "OCCUPIED", "points": "NORMAL", "signal": "OFF"}
        steps = "".join(
            f"{row},{row + 1},,,,{kind} {cell_name(kind, name)} {states[kind]}\n"
            for row, (kind, name) in enumerate(inputs, 1)
        )
        return JmriBench(
            [load_area(write_area(tmp_path, steps, toml=read.layout.settings))], monkeypatch
        )

    return make


def feed_map(read):
    return tomllib.loads(read.layout.settings)["feeds"][0].get("map", {})


def states_after(rig, folder):
    """The state of each input, in an engine that has been given all that the feed heard."""
    box = Box(folder, rest=False)
    for heard in rig.sink.heard:
        box.do(heard.given)
    return {f"{r.kind} {r.name}": r.state for r in box.records if isinstance(r, Indicated)}


def test_an_object_goes_by_its_user_name_however_the_panel_names_it(file, bench):
    file.row("turnout", "LT21", "Yard 021")
    file.row("signalhead", "IH1", "Home")
    file.row("signalmast", "IF$vsm:basic:one-low($0002)", "Starter")
    file.row("signalhead", "IH2", "Starter")
    file.row("sensor", "LS1", "Throat")
    file.row("layoutblock", "ILB1", "Throat", occupancysensor="LS1")
    mast = {"signalBMast": "IF$vsm:basic:one-low($0002)"}
    file.pointwork("TO1", children=mast, type=1, turnoutname="LT21", blockname="ILB1")
    file.find("TO1").set("signala1name", "IH1")
    file.spurs("TO1", "abc")
    read = file.read()
    assert read.ways("B") == ["B>THROAT>A YARD 021:N"]
    assert (list(read.signals), feed_map(read)) == (["HOME", "STARTER"], {})

    rig = bench(read, "track THROAT", "points YARD 021", "signal STARTER")
    rig.jmri.add("block", "IB1", "Throat", sensor="LS1", state=ACTIVE)
    rig.jmri.add("turnout", "LT21", "Yard 021", state=THROWN)
    rig.jmri.add("signalHead", "IH2", "Starter", appearance=RED)
    rig.jmri.add("signalMast", "IF$vsm:basic:one-low($0002)", "Starter", aspect="Clear")
    assert set(rig.listen()[0].removeprefix("refresh ").split(", ")) == {
        "THROAT occupied",
        "YARD 021 reverse",
        "STARTER off",
    }


@pytest.mark.parametrize(
    ("own", "name"),
    [
        ("Goods yard turnout 1234", "GOODS YARD 1234"),
        ("Kingsbridge Junction North 12", "KINGSBR JUNCTIO N 12"),
        ("Loop (east)", "LOOP EAST"),
        ('~{Bob\'s} "a\\b"', "BOBS A\\B"),
        ("東京", "LT21"),
        ("1" * 40 + "9" * 40, "1" * 10 + "9" * 10),
    ],
)
def test_a_name_that_cannot_be_drawn_is_changed_and_mapped(file, bench, own, name):
    file.row("turnout", "LT21", own)
    file.pointwork("TO1", type=1, turnoutname=own, blockname="P")
    file.spurs("TO1", "abc")
    read = file.read()
    assert read.ways("B") == [f"B>P>A {name}:N"]
    assert f" to {name})" in read.note("[feeds.map]")
    rig = bench(read, f"points {name}")
    rig.jmri.add("turnout", "LT21", own, state=THROWN)
    assert rig.listen()[0] == f"refresh {name} reverse"


def test_names_that_differ_only_in_case_are_told_apart(file, bench):
    file.line("Up", "UP").detect("Up", "UP")
    read = file.read()
    assert read.ways("UP") == ["UP>UP-2"]
    rig = bench(read, "track UP", "track UP-2")
    rig.jmri.add("block", "IB1", "Up", sensor="LS1")
    rig.jmri.add("block", "IB4", "UP", sensor="LS4", state=ACTIVE)
    assert rig.listen()[0] == "refresh UP clear, UP-2 occupied"
    assert rig.warnings == []


def test_a_head_is_mapped_if_a_mast_has_its_name(file):
    file.row("signalmast", "IF$1", "Home")
    file.row("signalhead", "IH1", "Home")
    file.line("A", "B").find("A1").set("eastboundsignal", "Home")
    assert feed_map(file.read()) == {"signalhead/Home": "signal HOME"}


def test_blocks_that_share_a_sensor_are_one_track(file):
    file.row("sensor", "LS9", "Shared")
    file.row("layoutblock", "ILB1", "A", occupancysensor="LS9")
    file.row("layoutblock", "ILB2", "B", occupancysensor="Shared")
    file.line("A", "B", "C").detect("C")
    read = file.read()
    assert read.ways("A") == ["A>C"]
    assert "1 block (B)" in read.note("share a sensor")


def test_the_sensor_may_be_given_by_the_block_as_old_and_new_files_do(file):
    blocks = add(file.root, "blocks")
    add(blocks, "block", systemName="IB1")
    add(add(blocks, "block", systemName="IB1", userName="A"), "sensor", systemName="LS1")
    add(blocks, "block", {"systemName": "IB2", "userName": "B", "occupancysensor": "LS2"})
    assert file.line("IB1", "B", "C").read().ways("A") == ["A>B>"]


def test_a_block_may_be_occupied_when_its_sensor_is_inactive(file, bench, tmp_path):
    file.row("sensor", "LS1")
    file.row("layoutblock", "ILB1", "A", occupancysensor="LS1", occupiedsense=INACTIVE)
    read = file.line("A", "B").read()
    assert read.ways("B") == ["B>A-2"]
    assert "(A as A-2)" in read.note("inactive sensor")
    rig = bench(read, "track A-2")
    rig.jmri.add("sensor", "LS1", state=ACTIVE)
    rig.jmri.add("block", "IB1", "A", sensor="LS1", state=ACTIVE)
    rig.listen(partial(rig.jmri.set, "sensor", "LS1", state=INACTIVE))
    assert states_after(rig, tmp_path)["track A-2"] == "occupied"


@pytest.mark.parametrize(("lower", "state"), [(RED, "on"), (GREEN, "off")])
def test_a_post_is_off_if_any_head_is(file, bench, tmp_path, lower, state):
    file.pointwork("TO1", type=1, blockname="P", signala1name="12 A", signala2name="12 B")
    file.spurs("TO1", "abc")
    rig = bench(file.read(), "signal 12")
    rig.jmri.add("signalHead", "IH1", "12 A", appearance=RED)
    rig.jmri.add("signalHead", "IH2", "12 B", appearance=lower)
    rig.listen()
    assert states_after(rig, tmp_path)["signal 12"] == state
