"""How each timetable file changes those loaded before it."""

import pytest

from describer import AreaError
from tests.kit.timetables import basic, cif, open_shelf, train


@pytest.fixture
def shelf(tmp_path):
    with open_shelf(tmp_path) as opened:
        yield opened


def test_which_record_runs_and_what_deleting_it_brings_back(either_database, tmp_path):
    with open_shelf(tmp_path, either_database) as shelf:
        layers = [train("A00001", stp=stp, description=f"1{stp}00") for stp in "NOP"]
        shelf.load(cif(basic("A00001", "C"), *layers, basic("B00001", "C"), this="R0"))
        for number, (stp, runs) in enumerate([("C", "1N00"), ("N", "1O00"), ("O", "1P00")], 1):
            assert shelf.descriptions() != [runs]
            shelf.load(
                cif(
                    basic("A00001", stp, do="D"),
                    this=f"R{number}",
                    previous=f"R{number - 1}",
                    kind="U",
                )
            )
            assert shelf.descriptions() == [runs]
        in_order = (
            basic("A00001", do="D"),
            train("A00001"),
            train("A00001", do="R", description="2R00"),
        )
        shelf.load(cif(*in_order, this="R4", previous="R3", kind="U"))
        assert shelf.descriptions() == ["2R00"]


def test_updates_come_in_turn_and_are_harmless_to_repeat(shelf):
    first = cif(train("A00002", description="1A02"), this="B", previous="A", kind="U")
    assert "no extract" in shelf.load(first).findings[0].cause
    shelf.load(full := cif(train("A00001", description="1A01"), this="A"))
    assert shelf.descriptions() == ["1A01"]
    shelf.load(first, cif(this="C", previous="B", kind="U"))
    assert shelf.load(first).loaded is shelf.load(full).loaded is None
    late = cif(basic("A00001", do="D"), this="E", previous="D", kind="U")
    with pytest.raises(AreaError, match="follows D, but the last file loaded was C"):
        shelf.load(late)
    assert shelf.descriptions() == ["1A01", "1A02"]
    shelf.load(late, force=True)
    assert shelf.descriptions() == ["1A02"]


def test_a_full_extract_replaces_the_last_from_the_same_user_identity_only(shelf):
    for number, identity in enumerate(["TESTER", "OTHERS", "TESTER"]):
        extract = cif(train(f"A0000{number}", description=f"1A0{number}"), this=f"R{number}")
        shelf.load(extract.replace("TESTER", identity))
    assert shelf.descriptions() == ["1A01", "1A02"]
