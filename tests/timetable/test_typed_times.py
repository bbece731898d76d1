"""Times and running days as people write them."""

import pytest

from describer.timetable.typed_times import typed_days, typed_time


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Sat & Sun", "0000011"),
        ("Friday to Monday", "1000111"),
        ("MThO", "1001000"),
        ("11", "0000011"),
        ("Mon-Fri", "1111100"),
        ("weekends", "0000011"),
        ("1111100", "1111100"),
        ("SO", "0000010"),
        ("SX", "1111100"),
        ("", "1111111"),
        ("SuX", "1111110"),
        ("SaO", "0000010"),
        ("TuThO", "0101000"),
        ("FO SO", "0000110"),
        ("M-F", "1111100"),
        ("Tues. & Thurs.", "0101000"),
        ("Mon-Fri except Wed", "1101100"),
        ("Daily (not Sun)", "1111110"),
        ("Not Mondays", "0111111"),
        ("Mondays excepted", "0111110"),
        ("Weekdays and Sat", "1111110"),
        ("Every day", "1111111"),
        ("M-W-F--", "1010100"),
        ("NNNNNYY", "0000011"),
    ],
)
def test_typed_days(text, days):
    assert typed_days(text) == days


@pytest.mark.parametrize(
    "text",
    ["Someday", "Mon-Wed-Fri", "MTWThFSX", "Monthly", "Sunny", "Weddings", "67", "S", "Sa So"],
)
def test_what_is_not_days(text):
    with pytest.raises(ValueError, match="is not days"):
        typed_days(text)


def test_typed_times():
    assert {
        typed_time(text) for text in ("2:15½ pm", "1415H", "14 15 1/2", "14:15:30", "0.594097222")
    } == {51_330}
    with pytest.raises(ValueError, match="not a time"):
        typed_time("10.1")


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("10:15", 615), ("10.15", 615), ("1015", 615), ("12:15 am", 15), ("12:15 pm", 735)],
)
def test_whole_minutes(text, minutes):
    assert typed_time(text) == minutes * 60


@pytest.mark.parametrize("text", ["10", "10.2", "Nov-25"])
def test_a_signaller_must_key_a_whole_time(text):
    with pytest.raises(ValueError, match="not a time"):
        typed_time(text)
