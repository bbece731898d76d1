from textwrap import dedent

import pytest

from drivers.simulator.layout import load_layout

LINE = """
[tracks]
A = 400
B = 400
C = 400
D = 400

[routes]
"1A" = { signal = "1", tracks = ["B"], berths = ["0003"] }
"3A" = { signal = "3", tracks = ["C"], berths = ["0005"], normal = [21] }
"3B" = { signal = "3", tracks = ["D"], berths = ["0007"], reverse = [21], mph = 25 }
"3C" = { signal = "3", tracks = ["C"], berths = ["0005"], automatic = true }
"3D" = { signal = "3", tracks = ["D"], berths = ["P1", "P2"], call_on = "3D(C)" }
"4A" = { signal = "4", tracks = ["A"], berths = ["0002"] }
"""
SERVICE = """
[[services]]
description = "1A"
entry = "0001"
track = "A"
every_minutes = {every}
journey = {journey}
"""


@pytest.fixture
def line(tmp_path):
    """Makes the layout of a short line, with one service that makes this journey."""

    def make(*journey, every=20, more=""):
        service = SERVICE.format(every=every, journey=list(journey))
        (tmp_path / "railway.toml").write_text(LINE + service + dedent(more))
        return load_layout(tmp_path)

    return make
