"""The bell and the flashing, a beat at a time."""

import pytest

from describer.messages import commands as c
from tests.kit.consoles import view_of
from tui.annunciator import FLASH_SECONDS, Annunciator
from tui.model.outstanding import outstanding_alarms


@pytest.fixture
def b(box):
    return box("1,2,A", berths_csv="berth,role\n1,entry")


def run_for_5_seconds(b, *, audible=True):
    """The times at which the bell rang, and the states that the lamp took."""
    rings, lamp, now = [], set(), 0
    annunciator = Annunciator(lambda: rings.append(now), approach_sound=True)
    while now < 5:
        annunciator.flash(outstanding_alarms([view_of(b)]), audible=audible)
        lamp.add(annunciator.lit)
        now += FLASH_SECONDS
    return rings, lamp


def test_a_new_alarm_flashes_and_rings_every_2_seconds_until_acknowledged(b):
    b.see("track A occupied")
    assert run_for_5_seconds(b) == ([0, 2, 4], {True, False})
    assert run_for_5_seconds(b, audible=False) == ([], {True, False})
    b.do(c.Acknowledge())
    assert b.alarms
    assert run_for_5_seconds(b) == ([], {True})


def test_each_approaching_train_rings_once(b):
    rings = []
    annunciator = Annunciator(lambda: rings.append(1), approach_sound=True)

    def rings_for(command):
        rings.clear()
        annunciator.ring_for_approach(view_of(b), b.engine.apply(b.time, command))
        return len(rings)

    assert rings_for(c.Interpose("1", "1A01")) == 1
    assert rings_for(c.Queue("1", "1A02")) == 1
    assert rings_for(c.Interpose("1", "9Z99")) == 0  # renamed
    assert rings_for(c.Move("1", "2")) == 0  # the next moves up
