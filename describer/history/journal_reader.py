"""Reads the past from the journal, for replay, for `explain` and for the log."""

from datetime import UTC, datetime
from itertools import islice
from typing import Final

from db.journal import Journal
from db.rebuilding import DamagedEntryError
from describer.commissioning.explainer import Explainer
from describer.history.origins import with_origins
from describer.history.store import HistoryStore
from describer.messages.api_responses import HistoryPage, LogLine, Occasion
from describer.messages.stream import Change, public
from stepping_tables.area import Area

PAGE_ENTRIES: Final = 500  # in one page of replay
MAX_ENTRIES_SEARCHED: Final = 50_000  # in a search of the log
ENTRIES_EXPLAINED: Final = 5000  # how far `explain` looks back
LONG_AGO: Final = datetime(1900, 1, 1, tzinfo=UTC)  # before any history


class JournalReader:
    """Answers the questions that need an area's entries themselves, and not a report of them."""

    def __init__(self, store: HistoryStore) -> None:
        self._store = store

    def page(self, area: str, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        """Returns the state at a time, or after an entry, and the changes that come next."""
        with self._store.journal_at(area, at, seq or 0) as journal:
            start = journal.recover(area, journal.seq_at(area, at) if at else seq or 0)
            entries = islice(journal.entries(area, start.seq, page=PAGE_ENTRIES), PAGE_ENTRIES)
            changes = []
            try:
                for entry in entries:
                    changes.append(Change(area, entry.seq, entry.time, public(entry.records)))
            except DamagedEntryError:
                if not changes:  # otherwise it is for the next page to say so
                    raise
        return HistoryPage(start.seq, start.memory.clock, start.memory.state, changes)

    def explain(self, area: Area, subject: str, at: datetime) -> list[Occasion]:
        """Says why a description or a berth moved, or did not, in the entries up to a time."""
        with self._store.journal_at(area.id, at) as journal:
            last = journal.seq_at(area.id, at)
            first = max(last - ENTRIES_EXPLAINED, journal.rebuilder.last_archived(area.id))
            try:
                explainer = _explainer(journal, area, subject, first, last)
            except DamagedEntryError:
                # Look back only as far as the last snapshot, which may be past the damage.
                first = journal.recover(area.id, last).snapshot_seq
                explainer = _explainer(journal, area, subject, first, last)
        return explainer.occasions(at)

    def log(self, area: str, search: str, limit: int) -> list[LogLine]:
        """Returns the latest alarms and commands that have every word of `search`, newest first.

        Archives are not searched.
        """
        entries = islice(self._store.live.journal.notable_entries(area), MAX_ENTRIES_SEARCHED)
        lines = (
            line
            for entry in entries
            for line in reversed(LogLine.all_of(with_origins(entry)))
            if line.matches(search)
        )
        return list(islice(lines, limit))


def _explainer(journal: Journal, area: Area, subject: str, after: int, upto: int) -> Explainer:
    """Returns an explainer that has taken in the entries after `after` and up to `upto`."""
    start = journal.recover(area.id, after)
    explainer = Explainer(area, start.memory, subject)
    for entry in journal.entries(area.id, start.seq, upto):
        explainer.take(entry.records)
    return explainer
