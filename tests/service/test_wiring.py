"""Which areas move together, and which edits restart their feeds."""

import pytest

from describer import load_area
from describer.service.wiring import group_areas, wiring_differs
from tests.kit.areas import write_area
from tests.kit.services import BITS, STEPS, contacts_toml


def cmri(port, name="contacts"):
    return f'type = "cmri"\nname = "{name}"\nport = "{port}"\nnode = 2\n'


def test_areas_that_share_a_port_move_together(tmp_path):
    def area(name, *ports):
        toml = contacts_toml("[[feeds]]\n".join(cmri(port, port) for port in ports))
        return load_area(
            write_area(tmp_path / name, STEPS, area_id=name, toml=toml, inputs_csv=BITS)
        )

    areas = [area("A", "one"), area("B", "two"), area("C", "three"), area("D", "one", "three")]
    assert group_areas(areas) == [("B",), ("A", "C", "D")]


@pytest.mark.parametrize(
    ("edit", "restarts"),
    [
        ({"steps": "0101,0103,KB\n0103,0105,KA\n"}, False),
        ({"steps": "0101,0103,KA\n0103,0107,KB\n"}, True),
        ({"inputs_csv": BITS.replace("0,1,", "0,2,")}, True),
        ({"toml": contacts_toml(cmri("two"))}, True),
    ],
    ids=["rows", "berths", "inputs", "settings"],
)
def test_feeds_restart_only_if_their_settings_inputs_or_berths_changed(tmp_path, edit, restarts):
    files = {"steps": STEPS, "toml": contacts_toml(cmri("one")), "inputs_csv": BITS}
    old = load_area(write_area(tmp_path, **files))
    new = load_area(write_area(tmp_path, **files | edit))
    assert wiring_differs(old, new) == restarts
