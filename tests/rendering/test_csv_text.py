"""CSV that is safe to open in a spreadsheet."""

import pytest

from describer.rendering.csv_text import csv_cell, csv_text
from tests.kit.journals import march


@pytest.mark.parametrize("text", ["=1+1", "+1", "-T3-", "@A", " =1"])
def test_text_that_starts_like_a_formula_is_kept_as_text(text):
    assert csv_cell(text) == f"'{text}"


def test_each_kind_of_value():
    row = {"time": march(2), "late": -5, "by_hand": True, "name": "a,\nb", "unwanted": 1}
    assert csv_text([row], ["time", "late", "by_hand", "name", "missing"]) == (
        'time,late,by_hand,name,missing\n2026-03-02T00:00:00+00:00,-5,true,"a,␊b",\n'
    )
