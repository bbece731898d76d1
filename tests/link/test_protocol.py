import re
from binascii import crc32
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.link_faults import cross
from describer.link import frame_types as m
from describer.link.frames import MAX_FRAME, Frame, FrameDecoder, encode
from describer.link.station import Station
from stepping_tables.settings.serial_lines import SerialLine

STANDARD = (Path(__file__).parents[2] / "docs" / "link-protocol.md").read_text()
VECTORS = re.findall(r"^(\[.+\][0-9A-F]+) +(.+)$", STANDARD, re.MULTILINE)
LINE = SerialLine("none")
OFFER = m.OfferFrame(m.Serial("7K2F", 12), 9, "0301", ("1A23",))


def frames(data):
    return [item for item in FrameDecoder().feed(data) if isinstance(item, Frame)]


def test_the_standard_has_a_true_vector_for_every_type():
    assert {text[1] for text, _ in VECTORS} == set("HIXCTANQRKEDS")
    for text, words in VECTORS:
        body, _, check = text[1:].partition("]")
        assert f"{crc32(body.encode()):08X}".endswith(check)
        [frame] = frames(text.encode())
        assert m.in_words(m.from_frame(frame)) == words
        assert encode(m.to_frame(m.from_frame(frame))) == text.encode() + b"\r\n"


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=12))
def test_any_description_crosses_as_printable_text_a_byte_at_a_time(description):
    offer = OFFER._replace(descriptions=(description,))
    data, decoder = encode(m.to_frame(offer)), FrameDecoder()
    assert data.strip().decode("ascii").isprintable()
    found = [item for byte in data for item in decoder.feed(bytes([byte]))]
    assert [m.from_frame(frame) for frame in found] == [offer]


def test_no_single_wrong_missing_or_extra_byte_gets_through_or_costs_the_next_frame():
    good = encode(m.to_frame(OFFER)).strip()
    for at in range(1, len(good) - 1):
        spoilt = [good[:at] + bytes([b]) + good[at + 1 :] for b in range(256) if b != good[at]]
        for bad in [*spoilt, good[:at] + good[at + 1 :], good[: at + 1] + good[at:]]:
            assert [frame.raw for frame in frames(bad + good)] == [good]


def test_fuzzing_in_bounded_memory():
    random, station, decoder = Random(1), Station("NT", LINE, 0), FrameDecoder()
    words = ["", "1", "A.1", "0301", "-", "%", "%00", "%FF", "9" * 40, "\x1b[2J"]
    for _ in range(20_000):
        sound = Frame(
            random.choice("HIXCTANQRKEDSZ"), tuple(random.choices(words, k=random.randint(0, 5)))
        )
        junk = bytes(random.choices(b"[]KEI0A %\r\n\xff", k=random.randint(0, 30)))
        data = random.choice([encode(sound), junk, random.randbytes(50), b"[I" + b"x" * 300])
        decoder.feed(data)
        for meaning in station.receive(data, 0):
            assert m.in_words(meaning)
        assert len(decoder.held) < MAX_FRAME
    assert len(station.traffic) <= 500
    assert min(station.counts[what] for what in ("received", "damaged", "not understood")) > 1000


def talk(one, other, start, seconds, one_is_heard=True):
    for tenth in range(start * 10, (start + seconds) * 10):
        said = one.poll(tenth / 10, None)
        other.receive(said if one_is_heard else b"", tenth / 10)
        one.receive(other.poll(tenth / 10, None), tenth / 10)


def test_one_cut_wire_is_known_at_both_ends_within_10_seconds():
    east, west = Station("EA", LINE, 0), Station("WE", LINE, 0)
    talk(east, west, 0, 20)
    assert (east.trouble(20), west.trouble(20)) == (None, None)
    talk(east, west, 20, 9, one_is_heard=False)
    assert "cannot hear" in east.trouble(29)
    assert "nothing is heard" in west.trouble(29)
    talk(east, west, 29, 2)
    assert (east.trouble(31), west.trouble(31)) == (None, None)


@pytest.mark.parametrize(
    ("heartbeat", "trouble"),
    [(m.HeartbeatFrame(2, "WE", True), "version 2"), (m.HeartbeatFrame(1, "EA", True), "looped")],
)
def test_a_wrong_neighbour_is_not_listened_to(heartbeat, trouble):
    station = Station("EA", LINE, 0)
    assert station.receive(encode(m.to_frame(heartbeat)) + encode(m.to_frame(OFFER)), 0) == [
        heartbeat
    ]
    assert trouble in station.trouble(0)


def test_retries_follow_the_baud_rate():
    def tries(baud):
        station, sent = Station("EA", SerialLine("none", baud), 0), b""
        for tenth in range(300):
            station.receive(encode(m.to_frame(m.HeartbeatFrame(1, "WE", True))), tenth / 10)
            sent += station.poll(tenth / 10, OFFER)
        return sent.count(b"[I")

    assert tries(300) < tries(1200) / 2 < tries(9600) / 4


@pytest.mark.parametrize("seed", [2, 3])
def test_descriptions_cross_a_bad_line_once_and_in_order(seed):
    crossing = cross(2000, seed)
    assert crossing.is_perfect
    assert [len(box.received) for box in crossing.boxes] == [1000, 1000]
    assert set(crossing.faults) == {
        "lost",
        "damaged",
        "doubled",
        "replayed",
        "delayed",
        "cut",
        "restarts",
    }
