"""An area's digest, which is stored with the journal to tell when its stepping has changed."""

from dataclasses import replace

import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area

FILES = {
    "steps_csv": """
        from,to,track,route,signal,when,notes
        1,3,KA,1A,,,
        3,5,KB,,,,main line
        1,5,KA,,3,POINTS 31 NORMAL,
        """,
    "berths_csv": """
        berth,label,display,role,queue_size,clear_seconds
        1,West,,entry,4,
        3,,displayed,,,
        5,,,exit,,60
        """,
    "inputs_csv": "address,bit,kind,name\n0,0,track,SPARE",
    "toml": """
        name = "Northgate"
        grace_seconds = 2
        bob_seconds = 3
        inputs.map = "inputs.csv"
        inputs.derived = [{kind = "route", name = "1A", when = "SIGNAL 3 OFF"}]
        feeds = [{type = "http", name = "relays"}]
        links = [{name = "EAST", port = "unused", optional = false}]
        """,
}


def digest_changes(folder, old, new, files=FILES):
    assert "".join(files.values()).count(old) == 1
    edited = {name: text.replace(old, new) for name, text in files.items()}
    before = load_area(write_area(folder / "before", **files))
    after = load_area(write_area(folder / "after", **edited))
    return before.digest != after.digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("3,5,KB", "1,5,KB"),
        ("3,5,KB", "3,1,KB"),
        ("3,5,KB", "3,COPY 5,KB"),
        ("3,5,KB", "3,CLEAR OUT,KB"),
        ("3,5,KB", "3,EAST:5,KB"),
        ("KB,", "KB CLEAR,"),
        ("KA,1A", "KA,1A UNSET"),
        (",3,POINTS", ",3 ON,POINTS"),
        ("31 NORMAL", "31 REVERSE"),
        ("1,3,KA,1A,,,\n        3,5,KB,,,,", "3,5,KB,,,,\n        1,3,KA,1A,,,"),
        ("displayed,,", "displayed,entry,"),
        ("entry,4", "entry,5"),
        ("exit,,60", "exit,,30"),
        ("SPARE", "OTHER"),
        ("grace_seconds = 2", "grace_seconds = 1"),
        ("bob_seconds = 3", "bob_seconds = 1"),
        ("SIGNAL 3 OFF", "SIGNAL 3 ON"),
        ("relays", "contacts"),
        ("EAST", "NORTH"),
        ("optional = false", "optional = true"),
    ],
)
def test_the_digest_changes_with_whatever_affects_stepping(tmp_path, old, new):
    assert digest_changes(tmp_path, old, new)


def test_the_digest_changes_with_the_mode(tmp_path):
    assert digest_changes(tmp_path, "step", "follow", {"toml": 'mode = "step"'})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("3,5,KB", "# A comment\n        3,5,KB"),
        ("3,5,KB", "0003,0005,'kb' OCC."),
        ("main line", "relief line"),
        ("Northgate", "Southgate"),
        ("grace_seconds = 2", "# As by default"),
        ("West", "East"),
        ("displayed", "blind"),
        ("unused", "elsewhere"),
    ],
)
def test_the_digest_ignores_the_rest(tmp_path, old, new):
    assert not digest_changes(tmp_path, old, new)


def test_the_demos_digest_is_the_released_one():
    demo = load_area("demo")
    as_released = demo.with_settings(replace(demo.settings, recovery="offer"))
    assert as_released.digest == "5f3dd71d9afdd510" != demo.digest
