"""Tells the signaller that an area has been restored, and so has gone back in time."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Final

from db.database import StorageError
from db.journal import Journal, JournalEntry
from db.register import Register
from db.salvage import alarm_for
from describer.engine.feed_gaps import UNWATCHED
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts

# A backup that is restored as soon as this is only a move to another database, unless a feed has
# been moving trains meanwhile.
JUST_MADE: Final = timedelta(minutes=1)


def mark_restored(journal: Journal, made: datetime) -> None:
    """Adds an alarm to each area's journal, to be seen when it is next run."""
    is_move = datetime.now(UTC) - made < JUST_MADE
    for area in Register(journal).areas():
        with suppress(StorageError):  # its start will tell of the damage
            memory, seq, *_ = journal.recover(area.id)
            has_feeds = bool(set(memory.owners.values()) - {UNWATCHED})
            if memory.clock is None or (is_move and not has_feeds):
                continue
            state = memory.state
            shown = ", ".join(state.places_in_words())
            words = (
                f"{area.id} has been restored from a backup of {made:%d %b %H:%M} UTC, and all "
                f"since then is lost. Check every berth and queue. It had {shown or 'no trains'}"
            )
            alarm = alarm_for(state, AlarmKind.RESTORED, area.id, memory.clock, words)
            given = AlarmStarts(AlarmKind.RESTORED, area.id, words)
            journal.append(
                [JournalEntry(area.id, seq + 1, memory.clock, "restore", given, [alarm])]
            )
