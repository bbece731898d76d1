import pytest

from tests.kit.areas import write_area
from tests.kit.feeds import STEPS
from tests.kit.findings import errors

DERIVED = """
    [[inputs.derived]]
    kind = "track"
    name = "KA"
    when = "TRACK KA1 OCCUPIED OR TRACK KA2 OCCUPIED"
    [[inputs.derived]]
    kind = "alarm"
    name = "LAMP"
    when = "TRACK SPARE OCCUPIED"
"""


def test_derived_inputs_step_and_alarm(box):
    nt = box(STEPS, toml=DERIVED)
    nt.put("0101 1A23")
    assert nt.see("track KA2 occupied") == ["1A23 0101>0103"]
    assert nt.see("track KA1 occupied") + nt.see("track KA2 clear") == []
    assert nt.see("track SPARE occupied") == ["equipment None"]
    assert nt.see("track SPARE clear") == ["cleared equipment"]


def test_an_input_may_use_one_derived_above_it(box):
    nt = box(STEPS, toml=DERIVED.replace("SPARE", "KA"))
    assert "equipment None" in nt.see("track KA1 occupied")


def test_an_input_is_unknown_while_its_sources_cannot_decide_it(box):
    nt = box(STEPS, toml=DERIVED)
    nt.see("track KA1 unknown")
    assert nt.state.state_of("track", "KA") == "unknown"
    nt.see("track KA2 occupied")
    assert nt.state.state_of("track", "KA") == "occupied"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("TRACK KA OCCUPIED", "track KA must be derived once, and before"),
        ("ALARM LAMP ACTIVE", "alarm LAMP must be derived once, and before"),
        ("BERTH 0101 BUSY", "an input cannot be derived from a berth"),
    ],
)
def test_what_an_input_cannot_be_derived_from(tmp_path, source, cause):
    toml = DERIVED.replace("TRACK KA1 OCCUPIED", source)
    [error] = errors(write_area(tmp_path, STEPS, toml=toml))
    assert error.startswith(cause)
