"""Derives areas from drawings, as a user would."""

import csv
from textwrap import dedent

from tests.kit.command_line import run

JUNCTION = """\
                                      :-BA-[0009]->
                                     /
          1>         3>         5>  /            7>
>-AA-[0001]:-AB-[0003]:-AC-[0005]:-+AD-:-AE-[0007]:-AF-[0011]->
                                  (21)
"""
# Two dead ends behind one signal.
FAN = """\
          1>         (1)
<-AA-[0001]:-AB-:--AC-+-:-SA---|
                <2     \\
                        -:-SB--|
"Sidings"
"""


def derive(folder, picture, *options, status=0):
    """Derives a picture, kept beside the folder, into it. Returns what was printed."""
    drawing = folder.with_name("drawing.txt")
    drawing.write_text(dedent(picture).lstrip("\n"), encoding="utf-8")
    return run("derive", drawing, "--out", folder, *options, status=status)


def rows_of(path):
    """The rows under a sheet's header, each as its filled cells with spaces between."""
    with path.open(encoding="utf-8", newline="") as file:
        return [" ".join(filter(None, row)) for row in list(csv.reader(file))[1:]]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def edit(path, old, new):
    data = path.read_bytes()
    assert old.encode() in data
    path.write_bytes(data.replace(old.encode(), new.encode()))
