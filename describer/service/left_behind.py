"""Finds descriptions that were left under another id when an area's id was changed.

History belongs to an id, so the area starts afresh under its new one. Only a person can say that
the two are one railway, so the descriptions are named in an alarm, and are not carried over.
"""

import logging
from collections.abc import Iterator, Mapping
from datetime import datetime

from db.database import StorageError
from db.journal import Journal
from db.register import Register
from describer.engine.memory import Memory
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts
from describer.messages.record_text import both_descriptions
from describer.service.leadership import Leadership
from describer.service.recovery import FOLLOWING
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import EVERY_AREA

_log = logging.getLogger(__name__)


def idle_areas(journal: Journal, leadership: Leadership) -> dict[str, Memory]:
    """The memory of each area in the database that nobody is running. It blocks."""
    known = {area.id for area in Register(journal).areas()}
    idle = leadership.not_running(known)
    if idle and EVERY_AREA in known - idle:
        settings = journal.recover(EVERY_AREA).memory.state.settings
        idle -= {setting.removeprefix(FOLLOWING) for setting in settings}
    memories = {}
    for name in sorted(idle):
        try:
            memories[name] = journal.recover(name).memory
        except StorageError as error:
            _log.warning("%s is not being run, and cannot be read: %s", name, error)
    return memories


def left_behind(
    area: Area, last_ran: datetime | None, idle: Mapping[str, Memory]
) -> AlarmStarts | None:
    """The alarm for an area that seems to have been running, since `last_ran`, as an idle one."""
    since = {
        name: memory
        for name, memory in idle.items()
        if memory.clock and (last_ran is None or memory.clock > last_ran) and any(_held(memory))
    }
    if not since:
        return None
    name = max(since, key=lambda name: (_likeness(area, since[name]), since[name].clock))
    message = f"Area {name} is no longer being run, and had {', '.join(_held(since[name]))}"
    _log.warning("%s", message)
    if not _likeness(area, since[name]):
        return None
    message += f". If {name} is now {area.id}, key again any that a neighbour has not sent again"
    return AlarmStarts(AlarmKind.LEFT_BEHIND, name, message)


def _likeness(area: Area, memory: Memory) -> int:
    """How many signs there are that a memory is of this railway."""
    state = memory.state
    return (
        sum(map(area.has_berth, state.berths))
        + len(state.links.keys() & area.settings.links.keys())
        + (memory.table_digest == area.digest)
    )


def _held(memory: Memory) -> Iterator[str]:
    """Each description that an area was looking after, and where."""
    state = memory.state
    for berth in sorted({*state.berths, *state.queues}):
        for occupant in state.approaching(berth):
            yield f"{both_descriptions(occupant)} in {berth}"
    for doubt in state.doubts.values():
        yield f"{doubt.description} in doubt"
    for name, link in state.links.items():
        for owed in link.owed:
            if not owed.advice:
                verb = "withdraw from" if owed.withdrawal else "send to"
                yield f"{both_descriptions(owed.occupant)} to {verb} {name}"
