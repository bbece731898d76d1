import pytest

from tests.kit.areas import write_area
from tests.kit.findings import causes

DISAGREEMENT = "parity is odd here and none in WB: make them agree"
SPARE = ("SPARE", "spare")


def area_with_links(folder, area_id, links, parity="none"):
    toml = "".join(
        f'[[links]]\nname = "{name}"\nport = "{port}"\nparity = "{parity}"\n'
        for name, port in links
    )
    return write_area(folder / area_id, "1,2,A", toml=toml, area_id=area_id)


@pytest.mark.parametrize(
    ("near", "far", "found"),
    [
        ([("X", "a")], [("Y", "b")], [f"link X: {DISAGREEMENT}"]),
        ([("WB", "a"), SPARE], [SPARE, ("NT", "b")], [f"link WB: {DISAGREEMENT}"]),
        (
            [("X", "socket://127.0.0.1:1"), SPARE],
            [SPARE, ("Y", "listen://127.0.0.1:1")],
            [f"link X: {DISAGREEMENT}"],
        ),
        ([("X", "a"), SPARE], [("Y", "b")], []),
        ([("WB", "a")], [], ["link WB: WB has no link back: add one there"]),
    ],
    ids=["only link", "by name", "by address", "unrelated", "no link back"],
)
def test_how_ends_are_paired(tmp_path, near, far, found):
    areas = area_with_links(tmp_path, "NT", near, "odd"), area_with_links(tmp_path, "WB", far)
    assert causes(*areas) == found
