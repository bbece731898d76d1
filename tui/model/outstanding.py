"""The alarms that have not cleared, over all the areas."""

from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple

from describer.messages.records import Alarm
from tui.model.area_view import AreaView

# A key that comes this soon after an alarm appears was already on its way down.
REACTION_SECONDS: Final = 0.5


class ListedAlarm(NamedTuple):
    """An alarm or warning that has not cleared. It is "new" until it is acknowledged."""

    alarm: Alarm
    acknowledged: bool


def outstanding_alarms(views: Iterable[AreaView]) -> list[ListedAlarm]:
    """Lists the areas' alarms: new ones first, then alarms before warnings, then oldest first."""
    alarms = [
        ListedAlarm(alarm, alarm.id in view.state.acknowledged)
        for view in views
        for alarm in view.state.alarms.values()
    ]
    return sorted(
        alarms,
        key=lambda listed: (
            listed.acknowledged,
            listed.alarm.severity != "alarm",
            listed.alarm.time,
        ),
    )


def new_alarms(alarms: Iterable[ListedAlarm]) -> list[ListedAlarm]:
    """Those that nobody has acknowledged."""
    return [listed for listed in alarms if not listed.acknowledged]


def alarms_meant(
    alarms: Iterable[ListedAlarm], on_screen_since: Mapping[Alarm, float], pressed_at: float
) -> list[ListedAlarm]:
    """The alarms that a key can have been meant for: those on the screen when it was pressed.

    One that had only just appeared is left out if there were others to be acknowledged.
    """
    ages = {
        each: pressed_at - on_screen_since[each.alarm]
        for each in alarms
        if each.alarm in on_screen_since
    }
    read = [listed for listed, age in ages.items() if age >= REACTION_SECONDS]
    return read or [listed for listed, age in ages.items() if age >= 0]
