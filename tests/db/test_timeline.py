"""Finding the entry for a time, in journals that are made at random."""

import random
from bisect import bisect_right
from datetime import timedelta

import pytest

from db.journal import Journal, JournalEntry
from describer.messages.inputs import Tick
from tests.kit.journals import march


def store(journal, times, after=0):
    numbered = enumerate(times, after + 1)
    journal.append([JournalEntry("NT", seq, time, "feed", Tick(), []) for seq, time in numbered])


@pytest.mark.parametrize("seed", range(3))
def test_times_in_order_are_found_exactly_as_the_journal_grows(database, seed):
    chance, journal, times = random.Random(seed), Journal(database), [march(1)]
    store(journal, times)
    for _ in range(5):
        before = len(times)
        for _ in range(30):
            times.append(times[-1] + timedelta(seconds=chance.choice([0, 1, 200, 900, 40_000])))
        store(journal, times[before:], before)
        for time in chance.sample(times, 10):
            moment = time + timedelta(seconds=chance.choice([-1, 0, 1]))
            assert journal.seq_at("NT", moment) == bisect_right(times, moment)


@pytest.mark.parametrize("seed", range(10))
def test_runs_of_strays_move_no_other_entry(sqlite, seed):
    chance, journal = random.Random(seed), Journal(sqlite)
    times, true = [], {}
    for minute in range(0, 4 * 24 * 60, 3):
        times.append(march(1) + timedelta(minutes=minute))
        true[len(times)] = times[-1]
        if minute and chance.random() < 0.01:
            wrong = times[-1] + timedelta(hours=chance.choice([-490_000, -24, -1, 1, 24, 640_000]))
            times += [wrong + timedelta(seconds=n) for n in range(chance.choice([1, 2, 150]))]
    store(journal, times)
    for seq in chance.sample(sorted(true), 60):
        found = journal.seq_at("NT", true[seq] + timedelta(seconds=10))
        assert found >= seq
        assert true.keys().isdisjoint(range(seq + 1, found + 1))
