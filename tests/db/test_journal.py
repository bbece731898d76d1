"""Storing entries, and recovering from them."""

import hashlib
from datetime import timedelta

import pytest
from msgspec.structs import replace

from db import tables
from db.database import StorageError
from tests.kit.areas import START


def test_recovery_at_every_entry(worked):
    journal, entries, memories = worked
    for seq, memory in memories.items():
        assert journal.recover("NT", seq).memory == memory
    assert journal.recover("NT")[1:3] == (len(entries), 40)
    assert journal.seq_at("NT", entries[-1].time) == len(entries)
    assert journal.seq_at("NT", START - timedelta(seconds=1)) == 0


def test_a_damaged_snapshot_is_done_without(worked, database):
    journal, entries, memories = worked
    with database.writing() as connection:
        connection.execute(tables.snapshots.update().filter_by(seq=40).values(memory="{}"))
    assert journal.recover("NT")[:3] == (memories[len(entries)], len(entries), 20)


def test_a_missing_entry_is_named(worked, database):
    with database.writing() as connection:
        connection.execute(tables.journal.delete().filter_by(seq=45))
    with pytest.raises(StorageError, match="entry 45 of NT is missing"):
        worked[0].recover("NT")


def test_a_batch_is_stored_whole_or_not_at_all(worked):
    journal, entries, _ = worked
    with pytest.raises(StorageError):
        journal.append([replace(entries[-1], seq=len(entries) + 1), entries[0]])
    assert journal.recover("NT").seq == len(entries)


def test_the_hash_is_as_the_manual_states(worked):
    first, second, *_ = worked[0].rows("NT")
    microseconds = round(second.time.timestamp() * 1_000_000)
    fields = first.hash, "NT", "2", str(microseconds), "test", second.input, second.records
    assert second.hash == hashlib.sha256("\n".join(fields).encode()).hexdigest()


def test_the_first_entry_is_chained_to_nothing(worked):
    first = next(worked[0].rows("NT"))
    microseconds = round(first.time.timestamp() * 1_000_000)
    fields = "", "NT", "1", str(microseconds), "test", first.input, first.records
    assert first.hash == hashlib.sha256("\n".join(fields).encode()).hexdigest()


def test_recovery_can_carry_on_from_an_earlier_one(worked):
    journal, _, memories = worked
    earlier = journal.recover("NT", 25)
    assert journal.recover("NT", 45, since=earlier)[:3] == (memories[45], 45, 20)
