"""The commands that make a new area."""

import pytest

from tests.kit.command_line import json_rows, run
from tests.kit.recordings import write_log


def test_a_new_area_is_sound_and_its_scenario_can_fail(tmp_path):
    run("init", area := tmp_path / "Mill Lane")
    assert "MILLLANE (Mill Lane)" in run("check", area).stdout
    assert "there already" in run("init", area, status=1).stderr
    results = [(row["result"], row["what"][-6:]) for row in json_rows("test", area)]
    assert results == [
        ("passed", "ne.csv"),
        ("not exercised", "line 7"),
        ("not exercised", "ine 10"),
    ]
    steps = area / "steps.csv"
    steps.write_text(steps.read_text().replace("0007,0011,AF", "0007,0011,BA"))
    assert "line 12: 0011 should hold 1A23, and holds nothing" in run("test", area, status=1).stdout
    empty = write_log(tmp_path / "empty.csv", (0, "interpose,1,1A23"))
    assert "cannot fail" in run("test", area, empty, status=1).stdout


@pytest.mark.parametrize(
    "words", ["init mine", "derive routes.csv --out mine", "learn log.csv --area NT --out mine"]
)
def test_a_folder_is_never_written_over(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "routes.csv").write_text("entry,exit,tracks\n1,3,KA\n")
    write_log(tmp_path / "log.csv", (0, "step,1,2 1A23"))
    (tmp_path / "mine").mkdir()
    (steps := tmp_path / "mine" / "steps.csv").write_text("my work")
    assert "there already" in run(*words.split(), status=1).stderr
    assert (list(steps.parent.iterdir()), steps.read_text()) == ([steps], "my work")
