"""describer import, and how it recognises a file."""

import tomllib

import pytest

from describer import load_area
from describer.commissioning.layouts.detection import MAX_LAYOUT_BYTES
from tests.kit.command_line import run
from tests.kit.ts2 import terminus, with_trains, zipped

SIMULATION = with_trains(terminus()).data()
PANEL = """<?xml version="1.0" encoding="{encoding}"?>
<layout-config>
  <sensors>
    <sensor><systemName>IS1</systemName></sensor><sensor><systemName>IS2</systemName></sensor>
  </sensors>
  <layoutblocks>
    <layoutblock systemName="ILB1" occupancysensor="IS1"><userName>West</userName></layoutblock>
    <layoutblock systemName="ILB2" occupancysensor="IS2"><userName>East</userName></layoutblock>
  </layoutblocks>
  <LayoutEditor name="Évry">
    <positionablepoint ident="EB1" type="END_BUMPER" x="0" y="0" connect1name="T1"/>
    <positionablepoint ident="A1" type="ANCHOR" x="99" y="0" connect1name="T1" connect2name="T2"/>
    <positionablepoint ident="EB2" type="END_BUMPER" x="200" y="0" connect1name="T2"/>
    <tracksegment ident="T1" blockname="West"
      connect1name="EB1" type1="POS_POINT" connect2name="A1" type2="POS_POINT"/>
    <tracksegment ident="T2" blockname="East"
      connect1name="A1" type1="POS_POINT" connect2name="EB2" type2="POS_POINT"/>
  </LayoutEditor>
</layout-config>
"""


@pytest.fixture
def area(tmp_path):
    return tmp_path / "mill"


@pytest.fixture
def imported(tmp_path, area):
    def run_import(data, *options, status=0):
        (file := tmp_path / "layout.dat").write_bytes(data)
        return run("import", file, "--out", area, *options, status=status).stderr

    return run_import


def settings(area):
    return tomllib.loads((area / "area.toml").read_text("utf-8"))


@pytest.mark.parametrize(
    "data",
    [SIMULATION, zipped(SIMULATION), (" \n" + SIMULATION.decode()).encode("utf-16")],
    ids=["JSON", "zip", "UTF-16"],
)
def test_a_simulation_becomes_an_area_with_nothing_to_mend(data, imported, area):
    said = imported(data)
    assert {path.name for path in area.glob("[a-z]*")} == {
        *("area.toml", "diagram.txt", "steps.csv", "berths.csv", "reporting.csv"),
        *("railway.toml", "timetable.csv", "import-notes.txt"),
    }
    assert "with 5 signals, 8 track circuits, 4 routes, 2 trains." in said
    assert said.endswith(f"Try: describer demo {area}\n")
    guess = "Made up 8 track circuits"
    assert guess in said and guess in (area / "import-notes.txt").read_text("utf-8")
    checked = run("check", area).stdout
    assert checked.startswith("MILL (Mill Road)") and checked.endswith("nothing to mend\n")


@pytest.mark.parametrize(
    "data",
    [
        PANEL.format(encoding="UTF-8").encode(),
        ("\n  " + PANEL.format(encoding="ISO-8859-1")).encode("latin-1"),
        ("\n" + PANEL.format(encoding="ISO-8859-1")).encode("utf-8-sig"),
        PANEL.format(encoding="UTF-8").encode("utf-16"),
        PANEL.format(encoding="UTF-16").encode("utf-16-be"),
    ],
    ids=["plain", "leading space", "mark", "saved again as UTF-16", "UTF-16 with no mark"],
)
def test_a_panel_becomes_an_area_with_a_feed(data, imported, area):
    imported(data, "--id", "ev")
    assert (load_area(area).id, settings(area)["name"]) == ("EV", "Évry")
    assert settings(area)["feeds"][0]["type"] == "jmri"
    assert load_area(area).settings.description_pattern == "*"
    assert not (area / "timetable.csv").exists()


def test_the_description_pattern_fits_the_simulations_trains(imported, area):
    imported(SIMULATION.replace(b'"2A01"', b'"BW-1"'))
    assert load_area(area).settings.description_pattern == "#@##,@@-#"


def test_a_title_stays_text_and_the_files_name_does_for_none(imported, area, tmp_path):
    sim = terminus()
    sim.document["options"]["title"] = 'A"\n[[feeds]]\\ \x1b[2J'
    assert "\x1b" not in imported(sim.data())
    assert settings(area) == {"id": "MILL", "name": 'A" [[feeds]]\\ ␛[2J'}
    area.rename(tmp_path / "first")
    del sim.document["options"]
    imported(sim.data())
    assert settings(area)["name"] == "layout"


@pytest.mark.parametrize(
    "data",
    [b"", b"train,location,depart\n", b">-AA-[0001]->", b"<html/>", b'{"a": 1}', b"\xff\xfe\xd8"],
)
def test_anything_else_is_pointed_to_the_right_command(data, imported, area):
    said = imported(data, status=1)
    for words in ("JMRI", "ts2", "`describer timetable import`", "`describer derive`"):
        assert words in said
    assert not area.exists()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'{"trackItems":\n{', "layout.dat:2: the JSON is cut off"),
        (b"\n\n<?xml version='1.0'?><layout-config>\n<a>", "layout.dat:4: it is not well-formed"),
        (zipped(SIMULATION)[:200], "the zip is cut off"),
        (b"SQLite format 3\0", "an SQLite database"),
    ],
    ids=["JSON", "XML", "zip", "SQLite"],
)
def test_a_file_that_cannot_be_read_makes_nothing(data, cause, imported, area):
    assert cause in imported(data, status=1)
    assert not area.exists()


def test_the_limit_on_size(imported):
    assert "larger than 32 MiB" in imported(SIMULATION.ljust(MAX_LAYOUT_BYTES + 1), status=1)


def test_slips_on_the_command_line(imported, area, tmp_path):
    assert "No such file" in run("import", tmp_path / "gone", "--out", area, status=1).stderr
    assert "not a usable name" in imported(SIMULATION, "--id", "a b", status=1)
    assert not area.exists()
    area.mkdir()
    (area / "steps.csv").write_text("mine")
    assert "is there already" in imported(SIMULATION, status=1)
    assert [path.read_text() for path in area.iterdir()] == ["mine"]
