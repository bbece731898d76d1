"""Frames and their fields, against the standard in docs/link-protocol.md."""

import re
from binascii import crc32
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer.link import frame_types as m
from describer.link.frames import Frame, FrameDecoder, encode
from describer.link.station import Station
from describer.messages.link_messages import Summary, shortened
from describer.messages.link_notices import notices_of
from stepping_tables.settings.serial_lines import SerialLine

STANDARD = (Path(__file__).parents[2] / "docs" / "link-protocol.md").read_text()
VECTORS = re.findall(r"^(\[.+\][0-9A-F]+) +(.+)$", STANDARD, re.MULTILINE)
LINE = SerialLine("none")
FIELDS = ["", "1", "1", "A.1", "I", "H", "?", "1A01", "\0", "x" * 40]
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
        assert len(decoder.held) < 255
    assert len(station.traffic) <= 500
    assert min(station.counts[what] for what in ("received", "damaged", "not understood")) > 1000


def test_a_frame_is_at_most_255_characters():
    def sound(length):
        body = b"Z" + b"x" * (length - 11)
        return b"[%s]%08X" % (body, crc32(body))

    assert [len(frame.raw) for frame in frames(sound(255) + sound(256))] == [255]
    assert encode(Frame("Z", ("x" * 244,))) == sound(255) + b"\r\n"
    with pytest.raises(ValueError, match="too long"):
        encode(Frame("Z", ("x" * 245,)))


def test_what_is_escaped_in_a_field():
    data = encode(Frame("Z", ("a b[]%é\n~", "")))
    assert data.startswith(b"[Za%20b%5B%5D%25%C3%A9%0A~ %]")


def test_a_check_in_lower_case_is_not_sound():
    assert frames(b"[H1 NT +]cd296bec") == []


@pytest.mark.parametrize("text", [text for text, _ in VECTORS if text[1] in "XTAQCS"])
def test_extra_fields_are_ignored(text):
    [frame] = frames(text.encode())
    assert m.from_frame(Frame(frame.type, (*frame.fields, "new"))) == m.from_frame(frame)


def test_a_serial_has_a_series_of_1_to_8_and_up_to_15_digits():
    longest = m.from_frame(Frame("A", ("ABCDEFG8." + "9" * 15,)))
    assert longest.serial == ("ABCDEFG8", 999_999_999_999_999)
    for serial in (".1", "ABCDEFGH9.1", "a.1", "A.", "A." + "9" * 16):
        with pytest.raises(ValueError, match="not a serial"):
            m.from_frame(Frame("A", (serial,)))


def test_a_description_may_have_32_characters():
    longest, too_long = (OFFER._replace(descriptions=("x" * length,)) for length in (32, 33))
    assert m.from_frame(m.to_frame(longest)) == longest
    with pytest.raises(ValueError, match="not a description"):
        m.from_frame(m.to_frame(too_long))


def test_100_bytes_of_a_multiplexer_fit_in_a_frame():
    state = m.StateFrame(m.Serial("ABCDEFG8", 10**15 - 1), 65535, bytes(range(100)))
    assert [m.from_frame(frame) for frame in frames(encode(m.to_frame(state)))] == [state]


@pytest.mark.parametrize("text", [text for text, _ in VECTORS if text[1] in "KERD"])
@pytest.mark.parametrize("extra", [("new",), ("new", "newer")])
def test_extra_fields_are_ignored_after_a_key_an_echo_or_a_list(text, extra):
    [frame] = frames(text.encode())
    assert m.from_frame(Frame(frame.type, (*frame.fields, *extra))) == m.from_frame(frame)


def test_the_standards_example_of_a_comparison_is_true():
    example = re.findall(r"^[A-Z]{2}: (\[.+)$", STANDARD, re.MULTILINE)
    assert {text[1] for text in example} >= set("WYG")
    for text in example:
        [frame] = frames(text.encode())
        assert m.in_words(m.from_frame(frame))
        assert encode(m.to_frame(m.from_frame(frame))).strip() == text.encode()


def test_the_longest_summary_notice_and_refusal_fit_in_a_frame():
    serial, most, names = m.Serial("ABCDEFG8", 10**15 - 1), 10**15 - 1, shortened(["é" * 32] * 2)
    summary = Summary(*serial, "I", most, "Z" * 10, names)
    notices = notices_of({"forgotten": [summary.name, "é" * 13, "é" * 14, "é"]})
    for typed in (
        m.HistoryFrame(999_999, 99, most, summary),
        *(m.NoticeFrame(serial, notice) for notice in notices),
    ):
        assert [m.from_frame(frame) for frame in frames(encode(m.to_frame(typed)))] == [typed]
    assert frames(encode(m.to_frame(m.CheckBackFrame(serial, "é" * 300))))


@given(st.sampled_from("HIXWYG"), st.lists(st.sampled_from(FIELDS), max_size=11))
def test_any_fields_are_read_or_are_refused_with_a_reason(letter, fields):
    frame = Frame(letter, tuple(fields))
    try:
        read = m.from_frame(frame)
    except ValueError as fault:
        refused = m.unreadable(frame, fault)
        assert bool(refused) == (letter in "IXG" and fields[:1] == ["A.1"])
    else:
        assert m.from_frame(m.to_frame(read)) == read
