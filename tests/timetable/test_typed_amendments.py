"""The words of an amendment, as a signaller types them."""

import pytest

from describer.messages import commands as c
from describer.messages.amendments import parse_amendment

ADDED = [
    c.TypedCall("WEST", depart="10:00"),
    c.TypedCall("HALT", passing="10:02"),
    c.TypedCall("MID", arrive="10:04", depart="10:05"),
    c.TypedCall("EAST", arrive="10:12"),
]


@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("CANCEL 1A23", c.CancelTrain("1A23")),
        (["reinstate", "1A23"], c.CancelTrain("1A23", reinstate=True)),
        ("retime 1A23 +5", c.Retime("1A23", 5)),
        ("retime 1A23 -1.5 Top End", c.Retime("1A23", -1.5, "Top End")),
        ("platform 1A23 Top End 2", c.Replatform("1A23", "Top End", "2")),
        ("match 101 1A23", c.Match("0101", "1A23")),
        ("unmatch 101", c.Match("0101")),
        ("margin CONTROL 2.5", c.SetMargin("CONTROL", 2.5)),
        ("speed DOWN on", c.SwitchSpeed("DOWN", on=True)),
        ("speed DOWN off", c.SwitchSpeed("DOWN", on=False)),
        ("report 1A23 'Top End' pass", c.ReportByHand("1A23", "Top End", "pass")),
        ("report 1A23 MID arrive 1015 2", c.ReportByHand("1A23", "MID", "arrive", "1015", "2")),
        ("add 1Z99 WEST 10:00 HALT 10:02 MID 10:04-10:05 EAST 10:12", c.AddTrain("1Z99", ADDED)),
    ],
)
def test_each_amendment(words, command):
    assert parse_amendment(words) == command


@pytest.mark.parametrize(
    "words",
    [
        "",
        "cancel",
        "retime 1A23 soon",
        "platform 1A23 2",
        "margin CONTROL -1",
        "speed DOWN fast",
        "report 1A23 MID stop",
        "report 1A23 MID arrive 1015 2 more",
        "add 1Z99",
        "add 1Z99 WEST 10:00 EAST",
    ],
)
def test_anything_else_is_answered_with_the_usage(words):
    with pytest.raises(ValueError, match="use one of: cancel TRAIN; "):
        parse_amendment(words)


def test_a_commands_own_limits_are_checked():
    with pytest.raises(ValueError, match="720"):
        parse_amendment("retime 1A23 721")
