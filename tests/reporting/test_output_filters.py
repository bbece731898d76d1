"""Which outputs a report goes to, and the regulator's list."""

import pytest

from describer.messages.records import Advice, Setting
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, working

NAMED = working(
    "1A23",
    "WEST 08:05 name=Westbury",
    "MID 08:10-08:15",
    "FAR 08:17",
    "EAST 08:20 name=Eastleigh",
)


def output(rules="", name="OUT", kind="file"):
    return f'[[outputs]]\nname = "{name}"\ntype = "{kind}"\n{rules}\n'


def is_taken(rules, description="1A23", time="08:10"):
    """Whether an output takes the report of an arrival at MID, which is on time at 08:09:30."""
    box = TimetabledBox(NAMED, toml=output(rules)).at(time, f"2 {description}", "2>3")
    return {(): False, ("OUT",): True}[box.reports[0].outputs]


@pytest.mark.parametrize(
    ("rules", "taken"),
    [
        ("", True),
        ('locations = ["west", "mid"]', True),
        ('locations = ["midford"]', True),
        ('locations = ["west"]', False),
        ('origins = ["west"]', True),
        ('origins = ["westbury"]', True),
        ('origins = ["east"]', False),
        ('destinations = ["east"]', True),
        ('destinations = ["eastleigh"]', True),
        ('destinations = ["mid"]', False),
        ("classes = [1, 2]", True),
        ("classes = [2]", False),
        ('events = ["arrive"]', True),
        ('events = ["depart", "pass"]', False),
        ('classes = [1]\nevents = ["arrive"]', True),
        ('classes = [1]\nevents = ["depart"]', False),
    ],
)
def test_an_output_takes_a_report_that_fits_every_list_given(rules, taken):
    assert is_taken(rules) == taken


@pytest.mark.parametrize("rules", ['origins = ["west"]', 'destinations = ["east"]'])
def test_an_unmatched_train_has_no_origin_or_destination(rules):
    assert not is_taken(rules, "1Z99")


@pytest.mark.parametrize(
    ("margin", "time", "taken"),
    [
        ("", "08:11:30", False),
        ("", "08:11:31", True),
        ("", "08:00", False),
        ("margin_minutes = 10", "08:19:30", False),
        ("margin_minutes = 10", "08:19:31", True),
    ],
)
def test_by_exception_it_takes_only_trains_later_than_the_margin(margin, time, taken):
    assert is_taken(f"by_exception = true\n{margin}", time=time) == taken


def test_by_exception_it_does_not_take_a_train_whose_lateness_is_unknown():
    assert not is_taken("by_exception = true", "1Z99")


RULES = output("by_exception = true", "LATE", "regulator") + output(
    'locations = ["mid"]\norigins = ["west"]\ndestinations = ["east"]\nclasses = [1]', "MID"
)


def test_routing_by_rules_and_by_a_margin_that_can_be_changed():
    box = TimetabledBox(THROUGH, toml=RULES).at("08:07", "1 1A23", "1>2").at("08:12", "2>3")
    assert box.amend("margin late 5") == [Setting(box.time, "NT", "margin LATE", 5, amendment=1)]
    box.restart()
    box.at("08:19", "3>5").at("08:26", "5>6", "2 1Z99", "2>3")
    outputs = [report.outputs for report in box.reports]
    assert outputs == [(), ("LATE", "MID"), ("MID",), ("LATE",), ()]
    assert [report.for_regulator for report in box.reports] == [False, True, False, True, False]
    assert box.state.regulator == {"1A23": Advice("1A23", "EAST", "arrive", clock("08:26"), 360)}


def test_only_an_output_that_reports_by_exception_has_a_margin():
    box = TimetabledBox(toml=RULES)
    assert box.refusal("margin mid 5") == "no output named MID reports by exception"
    assert box.refusal("margin lates 5").endswith("(did you mean LATE?)")


def test_the_regulator_has_the_latest_report_of_each_of_the_last_50_trains():
    box = TimetabledBox(toml=output(kind="regulator"))
    for number in [*range(50), 0, 50]:
        box.amend(f"report 1A{number:02} mid pass")
    assert list(box.state.regulator) == [f"1A{number:02}" for number in [*range(2, 50), 0, 50]]
    assert box.state.regulator["1A00"].location == "Midford"
