"""S-class bytes, through a bit map."""

from datetime import timedelta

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


def test_a_refresh_counts_only_if_it_is_later_than_the_last_update():
    signalling = SignallingBytes([Bit(1, 0, "track", "A")])
    signalling.update(START, 1, 1)
    assert signalling.refresh(START, 0, b"\0\0", last=True).indications == []
    later = START + timedelta(seconds=1)
    assert signalling.refresh(later, 0, b"\0\0", last=True) == scan("track A clear", refresh=True)
