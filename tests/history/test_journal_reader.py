"""How much of the journal is read for replay, `explain` and the log."""

import pytest

from db.journal import JournalEntry
from describer import Interpose
from describer.history.journal_reader import JournalReader
from describer.messages.commands import Cancel
from describer.messages.inputs import Tick
from tests.kit.journals import march


def pad(line, count):
    """Stores entries in which nothing happens."""
    numbers = range(line.seq + 1, line.seq + count + 1)
    line.journal.append([JournalEntry("NT", n, march(2, 10), "test", Tick(), []) for n in numbers])
    line.seq += count


def test_a_page_is_the_state_at_a_time_and_the_next_500_changes(store, line):
    line.do(march(2, 9), Interpose("1", "1A01"))
    pad(line, 501)
    page = JournalReader(store).page("NT", march(2, 9, 30))
    assert (page.seq, list(page.state.berths)) == (2, ["0001"])
    assert [change.seq for change in page.changes] == [*range(3, 503)]


def test_explain_looks_back_5000_entries(store, line):
    def explained():
        occasions = JournalReader(store).explain(line.area, "1A01", march(2, 11))
        return march(2, 9) in [occasion.time for occasion in occasions]

    line.do(march(2, 9), Interpose("1", "1A01"))
    pad(line, 4999)
    assert explained()
    pad(line, 1)
    assert not explained()


def test_the_log_is_newest_first_and_can_be_searched(store, line):
    line.do(march(2, 9), Interpose("1", "1A01"), Interpose("2", "1A02"), Cancel("1"))
    reader = JournalReader(store)
    assert [found.kind for found in reader.log("NT", "1a01", 10)] == ["cancel", "interpose"]
    assert [found.kind for found in reader.log("NT", "", 1)] == ["cancel"]


@pytest.mark.parametrize(("newer", "found"), [(49_999, 1), (50_000, 0)])
def test_the_log_searches_its_latest_50_000_entries(store, line, monkeypatch, newer, found):
    line.do(march(2, 9), Interpose("1", "1A01"))
    [wanted] = line.journal.notable_entries("NT")
    entries = [wanted._replace(records=[])] * newer + [wanted]
    monkeypatch.setattr(line.journal, "notable_entries", lambda area: entries)
    assert len(JournalReader(store).log("NT", "1A01", 10)) == found
