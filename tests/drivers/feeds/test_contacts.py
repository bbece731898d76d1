import pytest

from drivers.feeds.contacts import Contacts
from drivers.feeds.sources import Tap
from tests.kit.feeds import RecordingSink, area_with_feeds

MODBUS = 'type = "modbus"\nurl = "modbus://127.0.0.1"\n'
BITS = """
    address,bit,kind,name,invert,debounce_seconds
    0,0,track,KA,yes,0.3
    0,1,track,KB
    0,2,points normal,31
    0,3,points reverse,31
"""
TWO_MODULES = "address,bit,kind,name\n1,2,track,KA\n10,0,track,KB\n"


def modules(folder, *feeds, bits=BITS):
    area = area_with_feeds(folder, *feeds, bits=bits)
    return [Contacts(Tap(area, feed)) for feed in area.settings.feeds]


def read(contacts, now, *values):
    sink = RecordingSink()
    contacts.take(0, bytes(values), now, sink)
    return sink.lines


def test_each_contact_is_inverted_and_debounced_for_itself(tmp_path):
    [contacts] = modules(tmp_path, MODBUS)
    [first] = read(contacts, 0, 0b0001)
    assert first.startswith("refresh KA clear, KB clear, 31 undetected")
    assert read(contacts, 1.0, 0b0010) == ["KB occupied"]
    for now, value in [(1.1, 0b0011), (1.2, 0b0010), (1.4, 0b0010)]:
        assert read(contacts, now, value) == []
    assert read(contacts, 1.6, 0b0010) == ["KA occupied"]
    assert read(contacts, 1.7, 0b1010) == ["31 reverse"]


def test_the_feeds_debounce_serves_where_the_map_gives_none(tmp_path):
    [contacts] = modules(tmp_path, MODBUS + "debounce_seconds = 2")
    read(contacts, 0, 0b01)
    assert read(contacts, 10, 0b10) == []
    assert read(contacts, 11, 0b10) == ["KA occupied"]
    assert read(contacts, 12, 0b10) == ["KB occupied"]


def test_all_that_one_reading_changes_is_one_scan(tmp_path):
    [contacts] = modules(tmp_path, MODBUS, bits="address,bit,kind,name\n0,0,track,KA\n1,0,track,KB")
    read(contacts, 0, 0, 0)
    assert read(contacts, 1, 1, 1) == ["KA occupied, KB occupied"]
    contacts.forget()
    assert read(contacts, 2, 0, 1) == ["refresh KA clear, KB occupied"]


def test_where_two_bits_have_one_name_the_latest_change_stands(tmp_path):
    [contacts] = modules(tmp_path, MODBUS, bits="address,bit,kind,name\n0,0,track,KA\n0,1,track,KA")
    read(contacts, 0, 0b00)
    assert read(contacts, 1, 0b11) == ["KA occupied, KA occupied"]
    assert read(contacts, 2, 0b01) == ["KA clear"]


def test_a_change_in_an_unnamed_contact_is_counted(tmp_path):
    [contacts] = modules(tmp_path, MODBUS)
    read(contacts, 0, 0)
    assert read(contacts, 1, 0x80) == []
    assert contacts.tap.unnamed == {"address 00 bit 7": 1}


@pytest.mark.parametrize(("setting", "size"), [("", (2, 11)), ("bytes = 4", (4, 32))])
def test_a_feed_runs_to_its_last_named_bit_and_not_into_the_next_feed(tmp_path, setting, size):
    first, second = modules(tmp_path, MODBUS + setting, MODBUS + "base = 16", bits=TWO_MODULES)
    assert (first.length, first.bit_count) == size
    assert read(second, 0, 1) == ["refresh KB occupied"]
