"""Finds descriptions that were left under another id when an area's id was changed.

History belongs to an id, so the area starts afresh under its new one. Only a person can say that
the two are one railway, so the descriptions are named in an alarm, and are not carried over.
"""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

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


class IdleArea(NamedTuple):
    """An area in the database that nobody is running, and which still holds descriptions."""

    id: str
    memory: Memory
    first_ran: datetime  # as far as the entries that have not been archived show
    last_ran: datetime


def idle_areas(journal: Journal, leadership: Leadership) -> list[IdleArea]:
    """Reads them all. It blocks."""
    known = {area.id for area in Register(journal).areas()}
    idle = leadership.not_running(known)
    found = []
    try:
        if idle and EVERY_AREA in known - idle:
            settings = journal.recover(EVERY_AREA).memory.state.settings
            idle -= {setting.removeprefix(FOLLOWING) for setting in settings}
        for name in sorted(idle):
            memory, first = journal.recover(name).memory, next(journal.rows(name, page=1), None)
            if memory.clock and any(_held(memory)):
                found.append(
                    IdleArea(name, memory, first.time if first else memory.clock, memory.clock)
                )
    except StorageError as error:
        _log.warning("an area that is not being run cannot be read: %s", error)
    return found


def left_behind(
    area: Area, last_ran: datetime | None, idle: Sequence[IdleArea]
) -> AlarmStarts | None:
    """The alarm for an area that seems to have been running, since `last_ran`, as an idle one.

    One that was there before then is a neighbour that has yet to start, unless it has this table.
    """
    since = [
        other
        for other in idle
        if last_ran is None
        or last_ran < (other.last_ran if _has_table(other.memory, area) else other.first_ran)
    ]
    if not since:
        return None
    old = max(since, key=lambda other: (_likeness(area, other.memory), other.last_ran))
    message = f"Area {old.id} is no longer being run, and had {', '.join(_held(old.memory))}"
    _log.warning("%s", message)
    if not _likeness(area, old.memory):
        return None
    message += f". If {old.id} is now {area.id}, key again any that a neighbour has not sent again"
    return AlarmStarts(AlarmKind.LEFT_BEHIND, old.id, message)


def _has_table(memory: Memory, area: Area) -> bool:
    return memory.table_digest == area.digest


def _likeness(area: Area, memory: Memory) -> int:
    """How many signs there are that a memory is of this railway."""
    state = memory.state
    return (
        sum(map(area.has_berth, state.berths))
        + len(state.links.keys() & area.settings.links.keys())
        + _has_table(memory, area)
    )


def _held(memory: Memory) -> Iterator[str]:
    """Each description that an area was looking after, and where."""
    state = memory.state
    yield from state.places_in_words()
    for doubt in state.doubts.values():
        yield f"{doubt.description} in doubt"
    for name, link in state.links.items():
        for owed in link.owed:
            if owed.is_train:
                verb = "withdraw from" if owed.withdrawal else "send to"
                yield f"{both_descriptions(owed.occupant)} to {verb} {name}"
