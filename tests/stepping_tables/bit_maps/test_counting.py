"""Whether a map's bytes are in hex or decimal, and its bits from 0 or 1."""

import pytest

LIST = "address,bit,kind,name\n"


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("9 0 S1\n10 0 S2", "0A:0"),
        ("A 0 S1\n10 0 S2", "10:0"),
        ("0x10 0 S2", "10:0"),
        ("09:0 S1\n10:1 S2", "10:1"),
        ("10:1 S2", "10:1"),
        ("Bytes in hex\n9 0 S1\n10 0 S2", "10:0"),
        ("/* The bytes are decimal */\n12 8 S2", "0C:7"),
        ("bytes in decimal\n12:0 S2", "0C:0"),
        ("Byte (hex)|Bit|Function\n12|0|S2", "12:0"),
        ("bits 1-8\n2 3 S2", "02:2"),
        ("Byte,Bit (0-7),Function\n2,3,S2", "02:3"),
        (LIST + "12,3,track,A", "12:3"),
        ("Address (dec),Bit (1-8),kind,name\n12,3,track,A", "0C:2"),
        ("Address (dec),Address (hex),bit,kind,name\n12,0C,3,track,A", "0C:3"),
    ],
)
def test_a_map_that_shows_or_says_how_it_counts(read, text, last):
    assert (read(text)[-1][:4], read.findings) == (last, [])


@pytest.mark.parametrize(
    ("text", "last", "doubt"),
    [
        ("12 0 S2", "0C:0", "read as decimal"),
        ("Address,Bit,Function\n12,0,S2", "12:0", "read as hex"),
        ("Address Bit Function\n12 0 S2", "12:0", "read as hex"),
        ("byte,bit,kind,name\n12,0,track,A", "12:0", "read as hex"),
        ("12 8 S2", "12:7", "read as hex"),
        ("9 1 S1\n10 8 S2", "0A:7", "read as decimal"),
        (LIST + "9,0,track,A\n10,0,track,B", "10:0", "read as hex"),
        ("2 3 S2", "02:3", "from 0 to 7"),
    ],
)
def test_a_guess_is_owned_up_to(read, text, last, doubt):
    assert read(text)[-1][:4] == last
    assert doubt in read.only("warning")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("bytes in decimal\n1A 0 S1", "not decimal"), ("bits 1-8\n1 0 S1", "counts from 1 to 8")],
)
def test_a_map_is_held_to_what_it_says(read, text, cause):
    assert read(text) == []
    assert cause in read.only("error")[1]
