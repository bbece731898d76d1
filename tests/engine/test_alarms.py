"""Raising, repeating, acknowledging and clearing alarms."""

import pytest

from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from tests.kit.areas import START
from tests.kit.engines import queue, small_station


@pytest.fixture
def b(box):
    return small_station(box)


def test_an_alarm_outlives_its_acknowledgement_and_a_warning_does_not(b):
    b.put("1 1A01", "2 2B02")
    b.see("track A occupied")
    b.see("track D occupied")
    assert b.alarms == ["overwritten 0002", "not-described 0001"]
    assert b.do(c.Acknowledge()) == [
        "alarm-acknowledged",
        "cleared overwritten",
        "alarm-acknowledged",
    ]
    assert b.do(c.Acknowledge()) == []
    assert b.alarms == ["not-described 0001"]


def test_a_repeat_is_counted_and_needs_acknowledging_again(b):
    queue(b, *["1A01"] * 5)
    b.do(c.Acknowledge())
    queue(b, "1A02")
    assert ([alarm.count for alarm in b.state.alarms.values()], b.state.acknowledged) == (
        [2],
        set(),
    )


def start(b, kind, subject):
    return b.do(i.AlarmStarts(kind, subject, "look"))


def test_an_alarm_from_outside_is_recorded_whole_at_each_stage(b):
    b.do(i.AlarmStarts(AlarmKind.OVERDUE, "7", "late", "0002", "1A01"))
    b.do(c.Acknowledge([1, 99]))
    b.restart()
    b.do(i.AlarmEnds(AlarmKind.OVERDUE, "7", "it came"))
    assert b.records[-3:] == [
        r.Alarm(START, "NT", 1, "overdue", "warning", "0002", "late", "7", 1, "1A01"),
        r.AlarmAcknowledged(START, "NT", 1, "overdue", "0002"),
        r.AlarmCleared(START, "NT", 1, "overdue", "0002", "it came"),
    ]


def test_only_the_alarms_named_are_acknowledged(b):
    for subject in "ABC":
        start(b, AlarmKind.OVERWRITTEN, subject)
    b.do(c.Acknowledge([99, 2]))
    assert (list(b.state.alarms), b.cleared) == ([1, 3], ["overwritten: acknowledged"])


def test_an_alarm_that_comes_back_after_clearing_is_a_new_one(b):
    start(b, AlarmKind.OVERDUE, "7")
    b.do(i.AlarmEnds(AlarmKind.OVERDUE, "7", "it came"))
    start(b, AlarmKind.OVERDUE, "7")
    assert [(alarm.id, alarm.count) for alarm in b.state.alarms.values()] == [(2, 1)]


@pytest.mark.parametrize("standing", [0, 1])
def test_at_most_200_warnings_wait_and_a_standing_alarm_never_gives_way(b, standing):
    for _ in range(standing):
        start(b, AlarmKind.EQUIPMENT, "power")
    for number in range(200):
        start(b, AlarmKind.OVERWRITTEN, str(number))
    assert b.cleared == []
    start(b, AlarmKind.OVERWRITTEN, "one more")
    assert b.cleared == ["overwritten: too many warnings are waiting"]
    assert [alarm.subject for alarm in b.state.alarms.values()][: standing + 1] == ["power", "1"][
        1 - standing :
    ]
