"""When a scenario passes, and when it fails."""

import pytest

from describer import load_area
from describer.offline.scenarios import run_scenario, scenarios_in
from tests.kit.areas import write_area
from tests.kit.recordings import write_log

STEPPED = [(0, "interpose,1,1A23"), (5, "track,A,occupied")]


@pytest.fixture
def scenario(tmp_path):
    area = load_area(write_area(tmp_path / "nt", "1,2,A\n2,3,B\n2,CLEAR OUT,A CLEAR"))
    return lambda *rows: run_scenario(area, write_log(tmp_path / "log.csv", *rows), None)


def test_an_expectation_sees_the_scan_before_it_and_a_blank_means_empty(scenario):
    assert scenario(*STEPPED, (5, "expect,2,1A23"), (5, "expect,1,")) == (2, [], {2})


def test_a_wrong_expectation_fails(scenario):
    assert scenario(*STEPPED, (5, "expect,1,1A23"), (5, "expect,2,")).faults == [
        "line 4: 0001 should hold 1A23, and holds nothing",
        "line 5: 0002 should hold nothing, and holds 1A23",
    ]


def test_a_refused_command_fails(scenario):
    [fault] = scenario((0, "move,1,2"), (1, "expect,2,")).faults
    assert fault.startswith("line 2: refused: ")


def test_expecting_nothing_fails(scenario):
    assert scenario(*STEPPED).faults == ["it has no expect rows, so it cannot fail"]


def test_a_row_that_fires_on_a_timer_after_the_end_is_exercised(scenario):
    assert scenario(*STEPPED, (9, "track,A,clear"), (9, "expect,2,1A23")).rows_fired == {2, 4}


def test_unknown_inputs_are_mentioned_only_beside_a_fault(scenario):
    unknown = (0, "track,ZZ,occupied")
    assert scenario(unknown, (1, "expect,1,")).faults == []
    _, hint = scenario(unknown, (1, "expect,1,1A23")).faults
    assert hint == "1 of its rows are for inputs that the area does not have"


def test_only_logs_are_taken_from_the_scenarios_folder(tmp_path):
    folder = write_area(tmp_path, "1,2,A") / "scenarios"
    folder.mkdir()
    for name in ("b.CSV", "a.xlsx", "~$a.xlsx", ".hidden.csv", "notes.txt"):
        (folder / name).touch()
    assert [path.name for path in scenarios_in(str(tmp_path))] == ["a.xlsx", "b.CSV"]
