"""Reads the past from the journal, for replay and for the log."""

from datetime import UTC, datetime
from itertools import islice
from typing import Final

from db.journal import Journal
from describer.commissioning.explainer import Explainer
from describer.history.store import HistoryStore
from describer.messages.api_responses import HistoryPage, LogLine, Occasion
from describer.messages.stream import Change, public
from stepping_tables.area import Area

PAGE_ENTRIES: Final = 500
MAX_ENTRIES_SEARCHED: Final = 50_000
ENTRIES_EXPLAINED: Final = 5000
LONG_AGO: Final = datetime(1900, 1, 1, tzinfo=UTC)


class JournalReader:
    def __init__(self, past: HistoryStore) -> None:
        self._past = past
        self._journal = past.live.journal

    def page(self, area: str, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        """The state at a time, or after an entry, and the changes that come next."""
        [page] = [
            self._page(journal, area, at, seq) for journal in self._past.holding(area, at, seq or 0)
        ]
        return page

    def _page(
        self, journal: Journal, area: str, at: datetime | None, seq: int | None
    ) -> HistoryPage:
        recovered = journal.recover(area, journal.seq_at(area, at) if at else seq or 0)
        following = islice(journal.entries(area, recovered.seq, page=PAGE_ENTRIES), PAGE_ENTRIES)
        changes = [Change(area, each.seq, each.time, public(each.records)) for each in following]
        memory = recovered.memory
        return HistoryPage(recovered.seq, memory.clock, memory.state, changes)

    def explain(self, area: Area, subject: str, at: datetime) -> list[Occasion]:
        [occasions] = [
            self._explain(journal, area, subject, at) for journal in self._past.holding(area.id, at)
        ]
        return occasions

    def _explain(self, journal: Journal, area: Area, subject: str, at: datetime) -> list[Occasion]:
        last, oldest = journal.seq_at(area.id, at), journal.seq_at(area.id, LONG_AGO)
        start = journal.recover(area.id, max(last - ENTRIES_EXPLAINED, oldest))
        explainer = Explainer(area, start.memory, subject)
        for entry in journal.entries(area.id, start.seq, last):
            explainer.take(entry.records)
        return explainer.occasions(at)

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
