"""Heartbeats, retries and the health of the line, on a clock that the test moves."""

import pytest

from describer.link import frame_types as m
from describer.link.frames import Frame, encode
from describer.link.station import STARTING, Station
from stepping_tables.settings.serial_lines import SerialLine

LINE = SerialLine("none")
CHARACTER_SECONDS = 10 / 1200
OFFER = m.OfferFrame(m.Serial("7K2F", 12), 9, "0301", ("1A23",))


def heartbeat_from_west(hears=True):
    return encode(m.to_frame(m.HeartbeatFrame(1, "WE", hears)))


def talk(one, other, start, seconds, one_is_heard=True):
    for tenth in range(start * 10, (start + seconds) * 10):
        said = one.poll(tenth / 10, None)
        other.receive(said if one_is_heard else b"", tenth / 10)
        one.receive(other.poll(tenth / 10, None), tenth / 10)


def test_one_cut_wire_is_known_at_both_ends_within_10_seconds():
    east, west = Station("EA", LINE, 0), Station("WE", LINE, 0)
    talk(east, west, 0, 20)
    assert (east.why_down(20), west.why_down(20)) == (None, None)
    talk(east, west, 20, 9, one_is_heard=False)
    assert "cannot hear" in east.why_down(29)
    assert "nothing is heard" in west.why_down(29)
    talk(east, west, 29, 2)
    assert (east.why_down(31), west.why_down(31)) == (None, None)


@pytest.mark.parametrize(
    ("heartbeat", "trouble"),
    [(m.HeartbeatFrame(2, "WE", True), "version 2"), (m.HeartbeatFrame(1, "EA", True), "looped")],
)
def test_a_wrong_neighbour_is_not_listened_to(heartbeat, trouble):
    station = Station("EA", LINE, 0)
    assert station.receive(encode(m.to_frame(heartbeat)) + encode(m.to_frame(OFFER)), 0) == [
        heartbeat
    ]
    assert trouble in station.why_down(0)


def test_retries_follow_the_baud_rate():
    def tries(baud):
        station, sent = Station("EA", SerialLine("none", baud), 0), b""
        for tenth in range(300):
            station.receive(encode(m.to_frame(m.HeartbeatFrame(1, "WE", True))), tenth / 10)
            sent += station.poll(tenth / 10, OFFER)
        return sent.count(b"[I")

    assert tries(300) < tries(1200) / 2 < tries(9600) / 4


@pytest.mark.parametrize(("is_heard", "seconds"), [(True, 2), (False, 0.5)])
def test_a_heartbeat_follows_a_quiet_line_and_sooner_if_this_end_is_not_heard(is_heard, seconds):
    station = Station("EA", LINE, 0)
    station.receive(heartbeat_from_west(is_heard), 0)
    first = station.poll(0, None)
    due = len(first) * CHARACTER_SECONDS + seconds
    assert first.startswith(b"[H1 EA +]")
    assert station.poll(due - 0.01, None) == b""
    assert station.poll(due + 0.01, None) == first


def test_the_heartbeat_says_plus_only_after_a_heartbeat_and_says_so_at_once():
    station = Station("EA", LINE, 0)
    assert station.poll(0, None).startswith(b"[H1 EA -]")
    assert station.receive(encode(m.to_frame(OFFER)), 0) == []
    assert station.poll(0, None) == b""
    station.receive(heartbeat_from_west(), 0)
    assert station.poll(0, None).startswith(b"[H1 EA +]")


def test_the_line_fails_7_seconds_after_the_last_sound_frame_of_any_type():
    station = Station("EA", LINE, 0)
    assert station.why_down(6.9) == STARTING
    station.receive(heartbeat_from_west(), 7)
    assert station.receive(encode(Frame("Z")), 10) == []
    station.receive(b"noise", 12)
    assert station.why_down(16.9) is None
    assert station.why_down(17) == "nothing is heard from the other end"
    assert station.poll(17, None).startswith(b"[H1 EA -]")


def test_a_message_waits_until_both_ends_hear():
    station = Station("EA", LINE, 0)
    station.receive(heartbeat_from_west(hears=False), 0)
    assert b"[I" not in station.poll(0, OFFER)
    station.receive(heartbeat_from_west(), 0)
    assert b"[I" in station.poll(0, OFFER)


def test_a_message_goes_again_after_half_a_second_and_120_characters():
    station = Station("EA", LINE, 0)
    station.receive(heartbeat_from_west(), 0)
    due = (len(station.poll(0, OFFER)) + 120) * CHARACTER_SECONDS + 0.5
    assert station.poll(due - 0.01, OFFER) == b""
    assert station.poll(due + 0.01, OFFER).startswith(b"[I7K2F.12")
    assert station.poll(due + 0.02, OFFER._replace(serial=m.Serial("7K2F", 13))) != b""
    assert station.counts["retries"] == 1


def test_retries_do_not_keep_out_heartbeats():
    station, sent = Station("EA", LINE, 0), b""
    for tenth in range(110):
        station.receive(heartbeat_from_west(), tenth / 10)
        sent += station.poll(tenth / 10, OFFER)
    assert sent.count(b"[H") >= 4
