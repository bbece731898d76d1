"""Says who or what is behind each record of a journal entry.

An entry is stored with one origin: whoever gave its input. But it also holds the work of any timers
that had fallen due, and whatever the timetable went on to do. Those are told apart as the entry is
read, by the order in which `TimetabledEngine` works. So entries of any age are read alike, and
nothing that is stored or hashed has to change.
"""

from collections.abc import Iterator
from typing import Final, NamedTuple

from db.journal import StoredEntry
from describer.messages import records as r
from describer.messages.alarms import AlarmKind

_TIMETABLE_WARNINGS: Final = frozenset(
    {
        AlarmKind.OFFERED,
        AlarmKind.OVERDUE,
        AlarmKind.WRONG_PLATFORM,
        AlarmKind.OFF_ROUTE,
        AlarmKind.NOT_CHANGED,
    }
)


class RecordWithOrigin(NamedTuple):
    """A record, with who or what brought it about."""

    origin: str
    record: r.Record


def with_origins(entry: StoredEntry) -> Iterator[RecordWithOrigin]:
    """Yields an entry's records in order, each with its own origin."""
    moment = entry.time
    timetable_is_acting = False
    for index, record in enumerate(entry.records):
        if not isinstance(record, r.TimetableRecord):
            # At each moment the timetable acts last, so once it has begun the rest is its work.
            timetable_is_acting = timetable_is_acting and record.time == moment
            moment = record.time
        timetable_is_acting = timetable_is_acting or _is_timetable_work(entry, index)
        if _was_keyed(entry, index):
            origin = entry.origin
        elif timetable_is_acting:
            origin = "timetable"
        else:
            origin = "timer" if record.time < entry.time else entry.origin
        yield RecordWithOrigin(origin, record)


def _was_keyed(entry: StoredEntry, index: int) -> bool:
    """True of the record of an amendment, which is the signaller's though the timetable made it."""
    record = entry.records[index]
    if isinstance(record, r.Matched) and record.by_hand:
        # A match by hand is written again whenever its working is amended, or imported anew.
        revisions = r.Amended | r.AmendmentUndone
        is_revised = any(isinstance(each, revisions) for each in entry.records[:index])
        return not (is_revised or entry.origin == "service")
    return bool(r.as_amendment(record)) or isinstance(record, r.AmendmentUndone)


def _is_timetable_work(entry: StoredEntry, index: int) -> bool:
    """True of a record that is known to be the timetable's, whatever came before it."""
    match record := entry.records[index]:
        case r.Interposed() | r.Cancelled():
            return record.cause == "timetable"
        case r.Alarm():
            return record.alarm in _TIMETABLE_WARNINGS
        case r.AlarmCleared():
            return record.alarm in _TIMETABLE_WARNINGS and record.cause != "acknowledged"
        case r.Queued():  # an offer
            return any(
                isinstance(each, r.Matched) and each.offered and each.train == record.train
                for each in entry.records[index:]
            )
        case r.Unqueued():  # an offer that is taken back
            return any(
                isinstance(each, r.RunEnded) and not each.finished and each.train == record.train
                for each in entry.records[index:]
            )
        case r.Detached():  # a divided train, parted as it steps away
            return any(
                isinstance(each, r.Stepped) and (each.time, each.to) == (record.time, record.source)
                for each in entry.records[:index]
            )
    return isinstance(record, r.TimetableRecord)
