"""`describer derive` on a drawing."""

import random

import pytest

from describer.cli.derived_area import derived_files
from describer.cli.new_area import write_folder
from stepping_tables.findings import FileReport
from stepping_tables.loading import BUNDLED, prove_areas
from tests.kit.areas import Box
from tests.kit.command_line import run
from tests.kit.derived import JUNCTION, contents, derive


def test_a_drawing_becomes_an_area_that_steps(tmp_path):
    told = derive(area := tmp_path / "mill", JUNCTION).stderr
    assert told.endswith(f"7 rows, 6 berths, 0 reporting points. Try: describer demo {area}\n")
    assert "nothing to mend" in run("check", area).stdout
    box = Box(area)
    box.put("0005 1A23")
    box.see("points 21 reverse")
    assert "1A23 0005>0009" in box.see("track AD occupied")


def test_a_drawing_and_a_route_list_are_told_apart_by_content(tmp_path):
    (drawing := tmp_path / "routes.csv").write_text(JUNCTION)
    (routes := tmp_path / "diagram.txt").write_text("entry|exit|tracks\n---|---|---\n1|3|KA->KB\n")
    run("derive", drawing, "--out", tmp_path / "drawn")
    run("derive", routes, "--out", tmp_path / "listed")
    assert (tmp_path / "drawn/diagram.txt").read_text() == JUNCTION
    assert set(contents(tmp_path / "listed")) == {"area.toml", "steps.csv", "berths.csv"}
    told = run("derive", routes, "--out", tmp_path / "x", "--dry-run", status=1).stderr
    assert "--dry-run is for a drawing" in told


@pytest.mark.parametrize(
    ("picture", "words"),
    [(">-AA-[0001]:-AB-[0003]->", "Put a colon in the line"), (JUNCTION + "Oops", "in quotes")],
)
def test_nothing_is_made_from_a_drawing_that_will_not_do(tmp_path, picture, words):
    assert words in derive(tmp_path / "new", picture, status=1).stderr
    assert not (tmp_path / "new").exists()
    assert derived_files(picture, FileReport("diagram.txt", [])) == {}


def test_a_dry_run_makes_no_folder(tmp_path):
    assert "would have 7 rows" in derive(tmp_path / "new", JUNCTION, "--dry-run").stderr
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("name", ["diagram.txt", "my line.txt"])
def test_the_drawing_may_be_alone_in_the_folder(tmp_path, name):
    derive(tmp_path / "mill", JUNCTION)
    (area := tmp_path / "other/mill").mkdir(parents=True)
    (area / name).write_text(JUNCTION)
    assert "Made" in run("derive", area / name, "--out", area).stderr
    assert contents(area) == contents(tmp_path / "mill") | {name: JUNCTION.encode()}


def test_a_folder_of_other_things_is_refused(tmp_path):
    (folder := tmp_path / "letters").mkdir()
    (folder / "aunt.txt").write_text("Dear")
    assert "there already" in derive(folder, JUNCTION, status=1).stderr
    assert list(contents(folder)) == ["aunt.txt"]


def test_choices_do_not_bury_mistakes():
    line = """\
    {0}1> ({0})
>-{0}A-:-{0}B+---:-{0}E->
          \\
           --:-{0}C-:-{0}D-:-{0}G-|
             <{0}2  <{0}4  <{0}6

"""
    picture = "".join(line.format(letter) for letter in "PQRST") + "[SPARE]"
    derived_files(picture, report := FileReport("diagram.txt", []))
    causes = [finding.cause for finding in report.findings]
    *mistakes, first, _, last, rest = causes
    assert "SPARE" in mistakes[-1]
    assert not any("choice" in cause for cause in mistakes)
    assert first.startswith("a choice was made")
    assert last.startswith("a choice was made")
    assert rest.startswith("2 more choices")


def test_whatever_a_damaged_drawing_gives_loads_and_agrees_with_it(tmp_path):
    chance = random.Random(18)
    demo = (BUNDLED / "demo/diagram.txt").read_text(encoding="utf-8")
    picture = "\n".join(line for line in demo.split("\n") if not line.startswith("route"))
    made = 0
    for number in range(25):
        damaged = list(picture)
        for at in chance.sample([at for at, c in enumerate(picture) if c in "-#"], 3):
            damaged[at] = chance.choice(" :|<>#-")
        if files := derived_files("".join(damaged), FileReport("diagram.txt", [])):
            write_folder(folder := tmp_path / str(number), {"area.toml": b'id = "A"', **files})
            [(area, findings)] = prove_areas([str(folder)])
            assert area, findings
            assert [
                f for f in findings if f.cause.startswith(("no row cov", "no train can st"))
            ] == []
            made += 1
    assert made >= 5
