"""Builds a long history quickly: one simulated day of a busy line, stored again and again."""

from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from msgspec.structs import replace

from db.database import Database
from db.journal import SNAPSHOT_EVERY, Journal, JournalEntry, MemorySnapshot
from db.register import KnownArea, Register
from describer.engine.engine import Engine
from describer.engine.memory import Memory
from describer.messages.commands import Interpose
from describer.messages.inputs import Indication, Input, Scan, TakeUpTable
from describer.messages.records import Record
from describer.timetabled_engine import TimetabledEngine
from drivers.recordings.plain_log import at_rest
from stepping_tables.loading import load_area

TRAINS_A_DAY = 1000
BERTHS = 12
FIRST_DAY = datetime(2025, 1, 1, tzinfo=UTC)


def write_line(folder: Path) -> Path:
    """Writes an area of twelve berths in a row, with four reporting points."""
    folder.mkdir()
    (folder / "area.toml").write_text('id = "BL"\ntimezone = "UTC"')
    steps = "".join(f"{n},{n + 1},T{n}\n" for n in range(1, BERTHS))
    (folder / "steps.csv").write_text(f"from,to,track\n{steps}{BERTHS},CLEAR OUT,T{BERTHS}")
    points = "".join(f"{n},PLACE{n},pass,down\n" for n in range(1, BERTHS, 3))
    (folder / "reporting.csv").write_text(f"from,location,event,direction\n{points}")
    return folder


def _a_day() -> Iterator[tuple[datetime, Input]]:
    """Yields one day's inputs, in which each train is interposed and runs the whole line."""
    for train in range(TRAINS_A_DAY):
        time = FIRST_DAY + timedelta(seconds=train * 86)
        yield time, Interpose("1", f"{train // 100}A{train % 100:02}")
        for berth in range(1, BERTHS + 2):
            changes = []
            if berth <= BERTHS:
                changes.append(Indication("track", f"T{berth}", "occupied"))
            if berth > 1:
                changes.append(Indication("track", f"T{berth - 1}", "clear"))
            yield time + timedelta(seconds=berth * 6), Scan(changes)


def store_days(area: Path, location: str, days: int) -> None:
    """Stores that day's entries over and over, each time with later dates and new trains."""
    engine = TimetabledEngine(Engine(load_area(area)))
    opening = engine.apply(FIRST_DAY, TakeUpTable()) + engine.apply(FIRST_DAY, at_rest(engine.area))
    day = [(time, given, engine.apply(time, given)) for time, given in _a_day()]

    def shifted(record: Record, number: int) -> Record:
        train = (
            {"train": record.train + number * TRAINS_A_DAY}
            if hasattr(record, "train") and record.train
            else {}
        )
        return replace(record, time=record.time + timedelta(number), **train)

    with closing(Database(location)) as database:
        journal, memory, seq = Journal(database), Memory(), 1
        Register(journal).enrol([KnownArea("BL", "Busy line", "UTC", "{}")])
        journal.append([JournalEntry("BL", seq, FIRST_DAY, "benchmark", TakeUpTable(), opening)])
        memory.recall(FIRST_DAY, opening)
        for number in range(days):
            entries, snapshots = [], []
            for time, given, records in day:
                seq += 1
                moved = [shifted(record, number) for record in records]
                entries.append(
                    JournalEntry("BL", seq, time + timedelta(number), "benchmark", given, moved)
                )
                memory.recall(entries[-1].time, moved)
                if seq % SNAPSHOT_EVERY == 1:
                    snapshots.append(MemorySnapshot.of("BL", seq, memory))
            journal.append(entries, snapshots)
