"""Stores a recording in a journal, so that it can be watched like any past period."""

from collections import Counter
from collections.abc import Iterable

from db.journal import SNAPSHOT_EVERY, Journal, JournalEntry, MemorySnapshot
from describer.engine.engine import Engine
from describer.messages.inputs import Tick
from describer.messages.stream import AreaPlan
from describer.offline.replay import Replay
from describer.timetable.days import ScheduleStore
from drivers.recordings.events import Event, RecordingReport


def journal_recording(
    events: Iterable[Event],
    report: RecordingReport,
    journal: Journal,
    timetables: ScheduleStore | None = None,
) -> list[AreaPlan]:
    """Replays the events into the journal, and returns the plan of each area that had records.

    Playback needs only the records, so each entry's input is stored as a `Tick`.
    """
    replay = Replay(report, timetables)
    seqs: Counter[str] = Counter()  # the number of each area's latest entry
    entries: list[JournalEntry] = []
    snapshots: list[MemorySnapshot] = []
    for records in filter(None, replay.run(events)):
        area = records[0].area
        engine = replay.areas[area].engine
        seqs[area] += 1
        entries.append(JournalEntry(area, seqs[area], engine.now, "recording", Tick(), records))
        if seqs[area] % SNAPSHOT_EVERY == 0:
            snapshots.append(MemorySnapshot.of(area, seqs[area], engine.memory))
        if len(entries) >= SNAPSHOT_EVERY:
            journal.append(entries, snapshots)
            entries, snapshots = [], []
    journal.append(entries, snapshots)
    return [_plan(replay.areas[area].engine) for area in sorted(seqs)]


def _plan(engine: Engine) -> AreaPlan:
    """With no drawing, a followed area's panel has every step of the whole recording."""
    area, seen = engine.area, engine.memory.steps_seen
    return AreaPlan.of(area, None if area.is_drawn else area.lay_out(seen.counts).diagram)
