"""Runs the `describer` command in this process, which is far quicker than starting another."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pytest

from describer.cli.main import main


class Printed(NamedTuple):
    stdout: str
    stderr: str


def run(*arguments, status=0, stdin=""):
    """Runs a command, checks its exit status unless that is None, and returns what it printed."""
    stdout, stderr = io.StringIO(), io.StringIO()
    with (
        patch("sys.argv", ["describer", *map(str, arguments)]),
        patch("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin.encode())))),
        # The command tunes the garbage collector, which the tests after it would inherit.
        patch("gc.freeze"),
        patch("gc.set_threshold"),
        redirect_stdout(stdout),
        redirect_stderr(stderr),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    assert ending.value.code in ((0, 1) if status is None else (status,)), (
        stdout.getvalue() + stderr.getvalue()
    )
    return Printed(stdout.getvalue(), stderr.getvalue())


def json_rows(*arguments, **options):
    """Runs a command with `--format json`, and returns the objects that it printed."""
    printed = run(*arguments, "--format", "json", **options)
    return [json.loads(line) for line in printed.stdout.splitlines()]
