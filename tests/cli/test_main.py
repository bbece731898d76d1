"""What every command has in common."""

import pytest

from benchmarks.ports import reserved_port
from tests.kit.command_line import run
from tests.kit.processes import describer


def test_a_mistyped_database_is_told_and_not_made(tmp_path):
    for command in (["timetable", "show"], ["report"], ["verify"], ["user", "list"]):
        assert "there is no" in run(*command, "--db", tmp_path / "typo", status=1).stderr
    assert list(tmp_path.glob("typo*")) == []


@pytest.mark.parametrize(
    "words",
    [
        "simulate demo --hours",
        "simulate demo --bobbing",
        "inject x --speed",
        "record demo --out x --seconds",
    ],
)
def test_nan_is_not_a_number(words):
    assert "must be a number" in run(*words.split(), "nan", status=2).stderr


def test_help_and_interrogate_load_nothing_that_is_slow_to_load():
    slow = {"litestar", "pydantic", "rich", "sqlalchemy", "textual"}
    for words, status in (
        (["--help"], 0),
        (["interrogate", "1", "--url", f"127.0.0.1:{reserved_port()}"], 1),
    ):
        told = describer(*words, status=status, PYTHONPROFILEIMPORTTIME="1").stderr
        loaded = {line.rpartition("|")[2].strip() for line in told.splitlines()}
        assert "typer" in loaded
        assert loaded & slow == set()
