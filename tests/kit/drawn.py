"""Areas that are derived from drawings, and random railways to draw."""

from datetime import timedelta
from random import Random
from textwrap import dedent

from describer.cli.derived_area import derived_files
from describer.commissioning.layouts.drawing import draw
from describer.commissioning.layouts.network import Signal
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from drivers.simulator.row_faults import try_table
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.findings import FileReport
from stepping_tables.loading import load_area
from stepping_tables.plan.signalling import Signalling
from tests.kit.areas import START
from tests.kit.networks import random_network

# A single line, with a passing loop at a station and a terminus.
SINGLE_LINE = r"""
"From West"                 "MID"                                   "END"
          1>   (21)       ###1###  3>    (22)          5>          ###1###
----WA-----:-WB-+---:---------MA----:-----+-MC-:---SA---:-EA-:--------EB--------|
           <2    \  <4                   /     <8            <10
                  \                7>   /
                   --:--------MB----:---
                     <6   ###2###
"""


def signalling_of(picture, existing=None):
    report = FileReport("diagram.txt", [])
    drawing = Drawing.of(read_sketch(dedent(picture), report), report)
    assert [str(each) for each in report.findings if each.severity == "error"] == []
    return Signalling(drawing, existing)


def derived_area(folder, picture, settings="", **others):
    """Derives an area into a folder and loads it. `railway_toml=...` adds railway.toml."""
    report = FileReport("diagram.txt", [])
    files = derived_files(dedent(picture), report)
    assert files, report.findings
    files["area.toml"] = f'id = "DR"\n{dedent(settings)}'.encode()
    files |= {name.replace("_", "."): dedent(text).encode() for name, text in others.items()}
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return load_area(folder)


def tried(folder, hours=2, seed=1):
    """Runs an area's own services, and returns how its table fared, and the railway."""
    area = load_area(folder)
    railway = Railway(load_layout(folder, area), START, seed)
    return try_table(area, railway, START + timedelta(hours=hours)), railway


def random_railway(seed, size):
    """A drawing of any shape, in which all is named and each signal has a track of its own."""
    random = Random(seed)
    made = random_network(seed, size)
    made.labels, made.signals = [], []
    made.automatic_signals = random.random() < 0.3
    boards = random.choice([0, 0, 0.3, 1])
    for number, node in enumerate(made.nodes.values()):
        node.name = str(100 + number) if node.kind == "points" else ""
        node.track = node.other_track = f"N{number}"
    for number, stretch in enumerate(made.stretches):
        stretch.track = f"T{number}"
        for each in (stretch.one, stretch.other):
            if made.nodes[each.node].kind == "plain" and random.random() < 0.8:
                name = str(len(made.signals) + 1)
                made.signals.append(Signal(name, each, is_board=random.random() < boards))
    return draw(made)
