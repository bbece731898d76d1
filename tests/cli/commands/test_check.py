"""describer check."""

import json

from tests.kit.areas import write_area
from tests.kit.command_line import run


def test_check(tmp_path):
    assert "nothing to mend" in run("check", "tutorial").stdout
    write_area(tmp_path, "1,,A\n2,3,B SET")
    printed = run("check", tmp_path, status=1).stdout
    assert "steps.csv:2: error" in printed
    assert "steps.csv:3: error" in printed
    as_json = run("check", tmp_path, "--format", "json", status=1).stdout
    assert [json.loads(line)["line"] for line in as_json.splitlines()] == [2, 3]


def test_a_warning_is_counted_and_does_not_fail_the_check(tmp_path):
    verdict = run("check", write_area(tmp_path, "1,2,A\n1,2,A")).stdout.splitlines()[-1]
    assert verdict == "NT (NT): 2 berths, 2 rows, 1 input; 0 errors, 1 warning"
