import pytest

from stepping_tables.names import (
    area_id,
    berth_name,
    input_name,
    sheet_description,
    typed_description,
)


@pytest.mark.parametrize(
    ("spell", "text", "name"),
    [
        (area_id, " nt_1- ", "NT_1-"),
        (berth_name, "210", "0210"),
        (berth_name, "210.0", "0210"),
        (berth_name, "a1*._#+-", "A1*._#+-"),
        (input_name, "007", "7"),
        (input_name, "210b (m)", "210B(M)"),
        (typed_description, "1a2*-", "1A2*-"),
        (sheet_description, "5.00E+10", "5E10"),
        (sheet_description, "500000000", "5E08"),
    ],
)
def test_spellings(spell, text, name):
    assert spell(text) == name


@pytest.mark.parametrize(
    ("spell", "longest"),
    [(area_id, 16), (berth_name, 16), (input_name, 64), (typed_description, 8)],
)
def test_lengths(spell, longest):
    assert spell("A") == "A"
    assert spell("A" * longest) == "A" * longest
    for text in ("", "A" * (longest + 1)):
        with pytest.raises(ValueError, match=f"use 1 to {longest} "):
            spell(text)


@pytest.mark.parametrize(
    ("spell", "text"),
    [
        (area_id, "N.T"),
        (berth_name, "A/1"),
        (berth_name, ".."),
        (input_name, "A\x07"),
        (typed_description, "1A 23"),
        (typed_description, "1ß23"),
        (sheet_description, "0.00E+00"),
    ],
)
def test_what_is_refused(spell, text):
    with pytest.raises(ValueError, match=r"is not an? |has spoilt"):
        spell(text)
