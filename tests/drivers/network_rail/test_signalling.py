"""S-class bytes, through a bit map."""

from datetime import timedelta

import pytest

from drivers.network_rail.signalling import SignallingBytes
from stepping_tables.bit_maps import Bit
from tests.kit.areas import START, scan


def test_each_bit_that_changes_gives_an_indication():
    bits = [Bit(1, 0, "track", "A"), Bit(1, 7, "signal", "5", inverted=True)]
    signalling = SignallingBytes(bits)
    assert signalling.update(START, 1, 0x00) == scan("track A clear", "signal 5 off", refresh=True)
    assert signalling.update(START, 1, 0x81) == scan("track A occupied", "signal 5 on")
    assert signalling.update(START, 1, 0x80) == scan("track A clear")
    assert signalling.update(START, 1, 0x82) == scan()
    assert signalling.update(START, 2, 0x01) is None


def test_points_with_a_contact_for_each_lie_need_just_one_to_be_made():
    bits = [Bit(0, 0, "points", "21", lie="normal"), Bit(0, 1, "points", "21", lie="reverse")]
    signalling = SignallingBytes(bits)
    states = [signalling.update(START, 0, value).indications[-1].state for value in (1, 0, 2, 3)]
    assert states == ["normal", "undetected", "reverse", "undetected"]


@pytest.mark.parametrize(("seconds", "is_believed"), [(0, False), (15, False), (16, True)])
def test_a_refresh_does_not_undo_an_update_made_just_before_it_began(seconds, is_believed):
    signalling = SignallingBytes([Bit(5, 0, "track", "A")])
    signalling.update(START, 5, 1)
    began = START + timedelta(seconds=seconds)
    signalling.refresh(began, 0, bytes(4), last=False)
    scanned = signalling.refresh(began + timedelta(seconds=30), 4, bytes(4), last=True)
    assert scanned == scan(*["track A clear"] * is_believed, refresh=True)


def test_an_update_during_a_refresh_stands_though_its_own_time_is_old():
    signalling = SignallingBytes([Bit(5, 0, "track", "A")])
    signalling.refresh(START, 0, bytes(4), last=False)
    signalling.update(START - timedelta(minutes=1), 5, 1)
    assert signalling.refresh(START, 4, bytes(4), last=True).indications == []
