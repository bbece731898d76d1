"""Gets an area going again when its journal cannot be added up to the end.

No entry is changed or deleted. A new one, numbered above all the others, holds the memory from
which the area goes on and the alarm that tells the signaller, so that both are stored or neither.
"""

from contextlib import suppress
from datetime import UTC, datetime

from db.journal import Journal, JournalEntry
from db.journal_pages import in_order
from db.journal_rows import Salvage
from db.rebuilding import DamagedEntryError, NoStartingPointError, records_of
from db.snapshots import MemorySnapshot, delete_snapshots, snapshot_seqs, sound_snapshot
from describer.engine.memory import Memory
from describer.messages.alarms import AlarmKind
from describer.messages.records import Alarm
from describer.messages.state import AreaState


def salvage(journal: Journal, area: str, error: DamagedEntryError | NoStartingPointError) -> str:
    """Starts an area again from the last entry before the damage, and returns the alarm's words.

    `error` is what recovering it raised. With no starting point, the area is left empty.
    """
    if isinstance(error, DamagedEntryError):
        memory, sound_upto = journal.recover(area, error.seq - 1).memory, error.seq - 1
        when = f"{memory.clock:%d %b %H:%M:%S} UTC" if memory.clock else "its first start"
        words = f"Journal entry {error.seq} {error.fault}, so {area} has gone back to {when}."
    else:
        memory, sound_upto = Memory(), journal.rebuilder.last_archived(area)
        words = f"What was stored of {area} could not be read, so it has been started empty."
    state = memory.state
    later = _with_what_is_left(journal, area, memory, sound_upto).state
    words += f" Check every berth against the trains.{_differences(state, later)}"
    # So that no number comes to stand for a second train, note or alarm.
    state.last_train, state.last_note = later.last_train, later.last_note
    state.last_alarm = later.last_alarm
    # The area may keep a feed's time, of which the last sound entry has the only measure.
    now = memory.clock or datetime.now(UTC)
    seq = journal.rebuilder.last_used(area) + 1
    alarm = alarm_for(state, AlarmKind.DATA_DAMAGED, area, now, words)
    entry = JournalEntry(area, seq, now, "salvage", Salvage(memory.duplicate()), [alarm])
    memory.recall(now, entry.records)
    journal.append([entry], [MemorySnapshot.of(area, seq, memory)])
    return words


def replace_damaged_snapshots(journal: Journal, sound: MemorySnapshot) -> None:
    """Stores a sound snapshot, and deletes the damaged ones that recovery had to pass over."""
    area = sound.area
    journal.append([], [sound])
    with journal.database.reading() as connection:
        damaged = []
        for seq in snapshot_seqs(connection, area):
            if sound_snapshot(connection, area, seq) is None:
                damaged.append(seq)
            elif seq < sound.seq:
                break
    with journal.database.writing(area) as connection:
        delete_snapshots(connection, area, damaged)


def alarm_for(state: AreaState, kind: AlarmKind, area: str, now: datetime, words: str) -> Alarm:
    """Makes an alarm about an area that has no engine. It is a repeat if one is outstanding."""
    same = (each for each in state.alarms.values() if (each.alarm, each.subject) == (kind, area))
    earlier = next(same, None)
    return Alarm(
        now,
        area,
        id=earlier.id if earlier else state.last_alarm + 1,
        alarm=kind.value,
        severity=kind.severity,
        berth=None,
        message=words,
        subject=area,
        count=earlier.count + 1 if earlier else 1,
    )


def _with_what_is_left(journal: Journal, area: str, memory: Memory, after: int) -> Memory:
    """Returns a copy of a memory with as much of the later, sound entries as will go into it.

    It may contradict itself, so it is fit to tell the signaller of, but not to give to an engine.
    """
    rough = memory.duplicate()
    for row, is_sound in in_order(journal.database, area, after, None):
        for record in records_of(journal.database, area, row) if is_sound else ():
            with suppress(LookupError, ValueError):
                rough.apply(record)
    return rough


def _differences(shown: AreaState, later: AreaState) -> str:
    """Names the descriptions that the later entries have somewhere else, or not at all."""
    before, after = _placings(shown), _placings(later)
    parts = []
    if came := sorted(after - before):
        parts.append("put " + ", ".join(f"{what} in {berth}" for what, berth, _ in came))
    if went := sorted(before - after):
        parts.append("take " + ", ".join(f"{what} out of {berth}" for what, berth, _ in went))
    return f" Later entries, which have not been applied, {', and '.join(parts)}." if parts else ""


def _placings(state: AreaState) -> set[tuple[str, str, int]]:
    return {
        (train.description, berth, train.train)
        for berth in {*state.berths, *state.queues}
        for occupant in state.approaching(berth)
        for train in occupant.trains
    }
