"""The alarms that have not cleared, over all the areas."""

from collections.abc import Iterable
from typing import NamedTuple

from describer.messages.records import Alarm
from tui.model.area_view import AreaView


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
