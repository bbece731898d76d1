from describer.messages.records import Alarm
from tests.kit.areas import START
from tui.model.outstanding import ListedAlarm, alarms_meant

OLD, FRESH, LATE, HIDDEN = ALARMS = [
    ListedAlarm(Alarm(START, "NT", number, "overdue", "warning", None, "", "", 1), False)
    for number in range(4)
]
SINCE = {OLD.alarm: 9.5, FRESH.alarm: 9.6, LATE.alarm: 10.01}


def test_a_key_is_not_meant_for_an_alarm_that_has_had_under_half_a_second_beside_others():
    assert alarms_meant(ALARMS, SINCE, pressed_at=10) == [OLD]


def test_nor_ever_for_one_that_is_hidden_or_came_after_it():
    assert alarms_meant([FRESH, LATE, HIDDEN], SINCE, pressed_at=10) == [FRESH]
    assert alarms_meant([LATE, HIDDEN], SINCE, pressed_at=10) == []
