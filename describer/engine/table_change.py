"""Brings an area's state into line with a stepping table that has been edited."""

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import both_descriptions
from describer.messages.records import Alarm, Indicated, TableTakenUp
from stepping_tables.area import Area
from stepping_tables.names import UNKNOWN, key_of, split_key


def take_up_table(context: EngineContext, berths: Berths, alarms: Alarms) -> bool:
    """Puts the area's table in force, and gives False if it already was.

    Every description stays where it is, with an alarm if its berth has gone from the table.
    """
    area, state = context.area, context.state
    if context.memory.table_digest == area.digest:
        return False
    context.write(TableTakenUp(context.now, area.id, area.digest))
    # Nothing will report these any more, so what was last heard must not be believed later.
    for key in [key for key in state.inputs if key not in area.inputs]:
        context.write(Indicated(context.now, area.id, *split_key(key), UNKNOWN, learnt=True))
    for alarm in list(state.alarms.values()):
        if _subject_is_gone(alarm, area):
            alarms.clear(AlarmKind(alarm.alarm), alarm.subject, "the area was changed")
    for berth, occupant in list(state.berths.items()):
        if area.has_berth(berth):
            alarms.clear(AlarmKind.BERTH_REMOVED, berth, "the berth is back")
        else:
            description = both_descriptions(occupant)
            message = f"{description} is in {berth}, which the area no longer has"
            alarms.raise_alarm(AlarmKind.BERTH_REMOVED, berth, berth, message, description)
        berths.mark_changed(berth)
    return True


def _subject_is_gone(alarm: Alarm, area: Area) -> bool:
    """True of an alarm that nothing would ever clear, now that the area has been edited."""
    match alarm.alarm:
        case AlarmKind.FEED_LOST:
            return all(feed.name != alarm.subject for feed in area.settings.feeds)
        case AlarmKind.EQUIPMENT:
            return key_of("alarm", alarm.subject) not in area.inputs
        case AlarmKind.LINK_FAILED | AlarmKind.TRANSMISSION_FAULT:
            if AlarmKind(alarm.alarm).is_one_off_for(alarm.subject):
                return False
            link = area.settings.links.get(alarm.subject)
            return link is None or link.optional
    return False
