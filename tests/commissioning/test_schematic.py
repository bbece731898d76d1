"""The block schematic."""

from xml.etree import ElementTree

from describer import load_area
from tests.kit.areas import write_area
from tests.kit.command_line import run


def test_the_schematic_has_every_berth_and_row_and_keeps_text_as_text(tmp_path):
    picture, area = ElementTree.fromstring(run("schematic", "demo").stdout), load_area("demo")
    kinds = [each.get("class") for each in picture]
    assert (kinds.count("displayed"), kinds.count("blind")) == (len(area.berths) - 1, 1)
    assert {"step", "step ripple", "clear_out", "copy", "transmit"} <= set(kinds)
    assert {str(row.line) for row in area.rows} <= {each.text for each in picture}
    odd = write_area(tmp_path, "1,2,<B>", toml='name = "</text><script>"')
    assert not [
        e for e in ElementTree.fromstring(run("schematic", odd).stdout) if "script" in e.tag
    ]


def test_it_can_be_written_to_a_file_and_has_a_key(tmp_path):
    assert run("schematic", "tutorial", "--out", tmp_path / "plan.svg").stdout == ""
    assert "Solid box: displayed berth" in (tmp_path / "plan.svg").read_text(encoding="utf-8")
