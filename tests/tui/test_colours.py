import pytest

from describer import AreaError
from tui.colours import load_colours


def test_colours_can_be_changed_and_mistakes_are_named(tmp_path):
    (path := tmp_path / "colours.toml").write_text('track_occupied = "bold blue"')
    assert load_colours(path)["track_occupied"].color.name == "blue"
    path.write_text('track_ocupied = "red"\nalarm = "loud"')
    with pytest.raises(AreaError, match=r"(?s):2: .*not a style.*did you mean track_occupied"):
        load_colours(path)
