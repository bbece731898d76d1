"""Reads the past from the journal, for replay and for the log."""

from datetime import datetime
from itertools import islice
from typing import Final

from db.journal import Journal
from describer.messages.stream import Change, HistoryPage, LogLine, public

PAGE_ENTRIES: Final = 500
MAX_ENTRIES_SEARCHED: Final = 50_000


class History:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def page(self, area: str, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        """The state at a time, or after an entry, and the changes that come next."""
        journal = self._journal
        recovered = journal.recover(area, journal.seq_at(area, at) if at else seq or 0)
        following = islice(journal.entries(area, recovered.seq, page=PAGE_ENTRIES), PAGE_ENTRIES)
        changes = [Change(area, each.seq, each.time, public(each.records)) for each in following]
        memory = recovered.memory
        return HistoryPage(recovered.seq, memory.clock, memory.state, changes)

    def log(self, area: str, search: str, limit: int) -> list[LogLine]:
        """The latest alarms and commands that have every word of `search`, newest first."""
        entries = islice(self._journal.notable_entries(area), MAX_ENTRIES_SEARCHED)
        lines = (
            line
            for entry in entries
            for line in reversed(LogLine.all_of(entry.records, entry.origin))
            if line.matches(search)
        )
        return list(islice(lines, limit))
