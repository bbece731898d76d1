"""A recovered train keeps its match, and the reports that it missed are made."""

import pytest

from describer.messages import commands as c
from describer.service.outputs.report_lines import report_line
from tests.kit.areas import scan
from tests.kit.timetabled import THROUGH, TimetabledBox, clock


def after_a_gap(recovery):
    """1A23 left 2 and 3 between 08:10 and 08:11, unheard, and is on track C."""
    b = TimetabledBox(THROUGH, toml=f'recovery = "{recovery}"')
    b.at("08:00", scan(*(f"track {name} clear" for name in "ABCD")), "1 1A23")
    b.at("08:05", scan("track A occupied"))
    b.at("08:10", scan(*(f"track {name} unknown" for name in "ABCD")))
    return b.at(
        "08:11", scan("track A clear", "track B clear", "track C occupied", "track D clear")
    )


def reported(b):
    return [(r.location, r.event, r.time, r.estimated) for r in b.reports if r.working]


MISSED = [("MID", "arrive", clock("08:10:50"), True), ("MID", "depart", clock("08:10:40"), True)]


def test_missed_reports_are_spread_through_the_gap_and_marked():
    b = after_a_gap("automatic")
    assert reported(b) == [("WEST", "depart", clock("08:04:50"), False), *MISSED]
    assert " DEP? " in report_line(b.reports[-1], b.area.settings.zone)
    assert len(b.made("match")) == 1


@pytest.mark.parametrize("is_way_busy", [False, True])
def test_it_keeps_its_match_while_set_aside_and_is_reported_through_busy_berths(is_way_busy):
    b = after_a_gap("offer")
    b.at("08:12", "2 2B02", *["3 3C03"] * is_way_busy, c.Recover("1A23"))
    assert reported(b)[1:] == MISSED
    assert b.run_in("5").working == THROUGH


def test_its_run_ends_if_it_is_dismissed_while_set_aside():
    b = after_a_gap("offer").at("08:12", "2 2B02")
    assert 1 in b.state.runs
    assert 1 not in b.at("08:13", c.Dismiss("1A23")).state.runs


def test_taking_a_recovery_back_reports_nothing():
    b = after_a_gap("automatic")
    assert len(b.at("08:12", c.UndoRecovery("1A23")).reports) == 3
    assert b.berths == {"2": "1A23"}
