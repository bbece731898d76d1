"""Trains are sent, corrected and withdrawn both ways, while the ends are restarted and restored.

A description is the train's name, a dash and a count of its corrections, so a wrong one shows.
"""

import os
import re
from itertools import count
from random import Random

import pytest

from describer.engine.memory import Memory
from describer.messages import commands as c
from stepping_tables.names import MARKER
from tests.kit.linked import LinkedBox, exchange, talk

SEEDS = range(int(os.environ.get("LINK_SEEDS", 12)))


def train_of(description):
    return description.partition("-")[0]


class Run:
    def __init__(self, folder, seed, *, restores):
        self.random = Random(seed)
        self.boxes = LinkedBox(folder, "W"), LinkedBox(folder, "E")
        self.numbers = count(1)
        self.backups = {box: [None] for box in self.boxes}
        # All that ever happened at each box, whether or not a restore has since undone it.
        self.ever = {box: [] for box in self.boxes}
        actions = [self.send, self.start, self.correct, self.move, self.cancel, self.take] * 2
        actions += [self.talk] * 4 + [self.back_up, LinkedBox.restart]
        actions += [self.restore] * restores
        for _ in range(120):
            self.random.choice(actions)(self.random.choice(self.boxes))
        talk(*self.boxes, 30)
        for box in self.boxes:
            self.ever[box] += box.records

    def send(self, box):
        box.send(f"T{next(self.numbers)}-0")

    def start(self, box):
        if "0001" not in box.berths:
            box.put(f"1 T{next(self.numbers)}-0")

    def correct(self, box):
        berth = self.random.choice(["0001", "0002", "0003"])
        # To interpose over a train that is known to have gone describes the next one.
        if berth in box.berths and box.state.berths[berth].train not in box.state.doubts:
            box.put(f"{berth} {train_of(box.berths[berth])}-{next(self.numbers)}")

    def move(self, box):
        track = self.random.choice("AABBC")
        box.see(f"track {track} unknown")
        box.see(f"track {track} clear")
        if {"A": "0001"}.get(track, "0002") in box.berths:
            box.see(f"track {track} occupied")

    def cancel(self, box):
        box.do(c.Cancel(self.random.choice("123")))

    def take(self, box):
        if self.random.random() < 0.3:
            box.do(c.Cancel("0301"))

    def talk(self, _):
        """Often for too short a time to finish, so that what comes next interrupts it."""
        for _ in range(self.random.choice([1, 3, 6, 12, 40])):
            exchange(*self.boxes, lambda data: data if self.random.random() > 0.05 else b"")

    def back_up(self, box):
        self.backups[box].append(box.backup())

    def restore(self, box):
        self.ever[box] += box.records
        box.restore(self.random.choice(self.backups[box][-3:]))

    def named_at(self, box):
        alarms = [x for x in self.ever[box] if x.type == "alarm" and x.alarm == "out-of-step"]
        return {name for alarm in alarms for name in re.findall(r"T\d+|\*{4}", alarm.message)}


def check_one_way(run, sender, receiver):
    link = sender.state.link("FAR")
    assert link.owed == []
    named = run.named_at(sender) & run.named_at(receiver)
    shown = {}  # the receiver's trains that were never withdrawn, by number
    for record in receiver.records:
        if record.type == "receive" and record.train:
            name = train_of(record.description)
            assert train_of(shown.get(record.train, name)) == name, "renamed"
            shown[record.train] = record.description
        elif record.type == "receive" and record.summary.type == "X":
            name = train_of(record.summary.name)
            shown = {n: each for n, each in shown.items() if train_of(each) != name}
    names = [train_of(each) for each in shown.values()]
    assert {name for name in names if names.count(name) > 1} <= {MARKER}, "doubled"
    latest = {
        train_of(x.description): x for x in sender.records if x.type in ("transmit", "withdraw")
    }
    for name, record in latest.items():
        expected = [record.description] * (record.type == "transmit")
        found = [each for each in shown.values() if train_of(each) == name]
        # A correction of a train that has left the receiver is only warned of.
        is_gone = found and expected and name not in map(train_of, receiver.queue)
        assert found == expected or is_gone or name in named, name
    assert set(names) - set(latest) <= named, "forgotten in silence"


def check(run):
    check_one_way(run, *run.boxes)
    check_one_way(run, *reversed(run.boxes))
    for box in run.boxes:
        memory = Memory()
        memory.recall(box.engine.now, box.records)
        assert memory.duplicate() == box.engine.memory.duplicate()
        box.restart()
    told = [box.state.last_alarm for box in run.boxes]
    talk(*run.boxes)
    assert [box.state.last_alarm for box in run.boxes] == told, "still out of step"


@pytest.mark.parametrize("seed", SEEDS)
def test_restarts_alone_lose_nothing_and_raise_no_alarm(tmp_path, seed):
    run = Run(tmp_path, seed, restores=False)
    assert [box.told() for box in run.boxes] == [[], []]
    check(run)


@pytest.mark.parametrize("seed", SEEDS)
def test_after_restores_each_train_is_right_at_the_neighbour_or_is_named(tmp_path, seed):
    check(Run(tmp_path, seed, restores=True))
