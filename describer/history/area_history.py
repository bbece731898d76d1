"""Gathers one area's records for a period, from the database and from any archives."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Final

from db.journal import StoredEntry
from db.register import Register
from describer.history.origins import RecordWithOrigin, with_origins
from describer.history.store import HistoryStore
from describer.messages import records as r
from describer.messages.record_text import is_for_people
from describer.messages.state import AreaState
from describer.messages.stream import is_notable
from describer.messages.undoable_amendments import UNDO_PERIOD
from describer.reporting.manual_reports import MOST_AHEAD, MOST_HOURS_BEHIND

# How far before and after the period a train's story is followed.
_STORY_MARGIN: Final = timedelta(hours=12)


class AreaHistory:
    """One area's history from `start` until before `end`.

    Each record is given once, even if it is both in the database and in a new archive.
    """

    def __init__(self, store: HistoryStore, area: str, start: datetime, end: datetime) -> None:
        self._store = store
        self._area = area
        self._start, self._end = start, end
        self.left_out: set[int] = set()  # the period's entries that were found damaged

    def reports_and_speeds(
        self, description: str | None, location: str | None
    ) -> list[r.Report | r.Speed]:
        """Returns the reports and speeds in order of time, of one train or place if it is given."""
        start, end = self._start, self._end
        by_position = {
            filed.position: filed.record
            for register in self._registers(start, end)
            for filed in register.reports(
                self._area, start, end, description=description, location=location
            )
        }
        in_journal_order = [by_position[position] for position in sorted(by_position)]
        return sorted(self._less_undone(in_journal_order), key=lambda record: record.time)

    def notable(self) -> Iterator[RecordWithOrigin]:
        """Yields the records of alarms and of what signallers did, oldest first."""
        return self._notable(self._start, self._end)

    def train_stories(self, description: str) -> dict[int, list[RecordWithOrigin]]:
        """Returns all that happened to each train that had a description, by its identity.

        A train is included if anything happened to it in the period. Its story takes in what
        happened before and after, and under its other descriptions.
        """
        start, end = self._start - _STORY_MARGIN, self._end + _STORY_MARGIN
        trains: set[int] = set()
        for register in self._registers(start, end):
            trains |= register.trains_named(self._area, description, start, self._end)
        entries = (
            entry
            for register in self._registers(start, end)
            for train in trains
            for entry in register.entries_about(self._area, train, start, end)
        )
        stories = defaultdict(list)
        for found in _records_in(entries):
            if is_for_people(found.record):
                for train in trains.intersection(r.trains_in(found.record)):
                    stories[train].append(found)
        return {
            train: story
            for train, story in stories.items()
            if any(self._start <= record.time < self._end for _, record in story)
        }

    def state_at(self, moment: datetime) -> AreaState:
        """Returns the area's state at a moment, which need not be in the period."""
        with self._store.journal_at(self._area, moment) as journal:
            return journal.recover(self._area, journal.seq_at(self._area, moment)).memory.state

    def _notable(self, start: datetime, end: datetime) -> Iterator[RecordWithOrigin]:
        entries = (
            entry
            for register in self._registers(start, end)
            for entry in register.notable(self._area, start, end)
        )
        return (found for found in _records_in(entries) if is_notable(found.record))

    def _less_undone(self, records: list[r.Report | r.Speed]) -> list[r.Report | r.Speed]:
        """Leaves out the keyed reports that were undone, even after the period."""
        keyed = [each.time for each in records if isinstance(each, r.Report) and each.amendment]
        if not keyed:
            return records
        last_keyed = max(keyed) + timedelta(hours=MOST_HOURS_BEHIND)
        later = self._notable(min(keyed) - MOST_AHEAD, last_keyed + UNDO_PERIOD)
        undone = [record.made for _, record in later if isinstance(record, r.AmendmentUndone)]
        return [record for record in records if record not in undone]

    def _registers(self, start: datetime, end: datetime) -> Iterator[Register]:
        for register in self._store.registers(self._area, start, end):
            yield register
            for (area, seq), time in register.journal.damaged.copy().items():
                if area == self._area and time and start <= time < end:
                    self.left_out.add(seq)


def _records_in(entries: Iterable[StoredEntry]) -> Iterator[RecordWithOrigin]:
    """Yields the entries' records in the journal's order, taking a repeated entry only once."""
    by_seq = {entry.seq: entry for entry in entries}
    for seq in sorted(by_seq):
        yield from with_origins(by_seq[seq])
