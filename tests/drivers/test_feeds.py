import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer import AreaError, load_area
from describer.messages.inputs import FeedLost, FeedRestored
from drivers import brokers
from drivers.feeds import cmri_frames as cmri
from drivers.feeds import jmri, simsig
from drivers.feeds.contacts import Contacts
from drivers.feeds.registry import check_feeds, sources_for
from drivers.feeds.sources import Tap
from stepping_tables.settings.feeds import JmriFeed
from tests.kit.areas import write_area

STEPS = "0101,0103,KA,,,\n0103,0105,KB,,,\n"
MODBUS = '[inputs]\nmap = "inputs.csv"\n[[feeds]]\ntype = "modbus"\nurl = "modbus://127.0.0.1"\n'
BITS = """
    address,bit,kind,name,invert,debounce_seconds
    0,0,track,KA,yes,0.3
    0,1,track,KB
    0,2,points normal,31
    0,3,points reverse,31
"""


class Ear(list):
    def hear(self, heard):
        self += [f"{i.name} {i.state}" for each in heard for i in each.given.indications]


@pytest.fixture
def tap(tmp_path):
    area = load_area(write_area(tmp_path / "area", STEPS, toml=MODBUS, inputs_csv=BITS))
    return Tap(area, area.settings.feeds[0])


def test_each_contact_is_inverted_and_debounced_for_itself(tap):
    contacts = Contacts(tap)

    def read(now, byte):
        contacts.take(0, bytes([byte]), now, ear := Ear())
        return ear

    assert set(read(0, 0b0001)) == {"KA clear", "KB clear", "31 undetected"}
    assert read(1.0, 0b0010) == ["KB occupied"]
    assert read(1.1, 0b0011) + read(1.2, 0b0010) + read(1.4, 0b0010) == []
    assert read(1.6, 0b0010) == ["KA occupied"]
    assert read(1.7, 0b1010) == ["31 reverse"]


@given(st.integers(0, 127), st.binary(max_size=40))
def test_a_cmri_frame_survives_noise_before_it_and_any_data(node, data):
    decoder, wire = cmri.CmriDecoder(), b"\x03\xff\x02" + cmri.encode(node, "R", data)
    assert [f for byte in wire for f in decoder.feed(bytes([byte]))] == [(node, "R", data)]


@pytest.mark.parametrize(
    ("subject", "payload", "state"),
    [
        ("sensor/KA", "UNKNOWN", "unknown"),
        ("turnout/31", "THROWN", "reverse"),
        ("turnout/31", "INCONSISTENT", "undetected"),
        ("signalmast/101", "Clear; Lit; Unheld", "off"),
        ("signalmast/101", "Clear; Lit; Held", "on"),
        ("signalmast/101", "Stop and Proceed; Lit; Unheld", "on"),
    ],
)
def test_jmri_payloads(tap, subject, payload, state):
    assert (
        jmri.read_indication(
            JmriFeed("j", broker=None, prefix="", publish="", names={}), subject, payload
        ).state
        == state
    )


@pytest.mark.parametrize(
    ("fields", "state"),
    [
        ({"obj_type": "route", "is_set": "True"}, "set"),
        ({"obj_type": "signal", "aspect": "0"}, "on"),
        ({"obj_type": "signal", "aspect": "1"}, "off"),
        ({"obj_type": "point", "dn": "False", "dr": "True"}, "reverse"),
        ({"obj_type": "point", "dn": "False", "dr": "False"}, "undetected"),
    ],
)
def test_simsig_objects(tap, fields, state):
    heard = simsig.read_indication(tap.area, {"obj_id": "X31", **fields})
    assert (heard.name, heard.state) == ("31", state)


def test_areas_share_a_connection_and_a_missing_library_is_named(tmp_path, monkeypatch):
    folders = [
        write_area(tmp_path / name, STEPS, toml=MODBUS, area_id=name, inputs_csv=BITS)
        for name in "AB"
    ]
    areas = [load_area(folder) for folder in folders]
    assert [len(source.taps) for source in sources_for(areas, Ear())] == [2]
    monkeypatch.setattr(brokers, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match='pip install "pymodbus') as refusal:
        check_feeds(areas)
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert f'"{project["optional-dependencies"]["modbus"][0]}"' in str(refusal.value)


def test_a_feed_of_bytes_needs_a_bit_map(tmp_path):
    with pytest.raises(AreaError, match=r"area\.toml: error: the modbus feed needs a bit map"):
        load_area(write_area(tmp_path, STEPS, toml=MODBUS[MODBUS.index("[[feeds]]") :]))


def test_a_bit_map_in_json(tmp_path):
    bits = {"0": {"type": "SIG", "berth": "0101", "set_state": "ON"}, "1": {"type": "LATCH"}}
    toml, text = '[inputs]\nmap = "map.json"', json.dumps({"mappings": {"1A": bits}})
    [bit] = load_area(write_area(tmp_path, toml=toml, map_json=text)).bits
    assert (bit.address, bit.bit, bit.key, bit.inverted) == (26, 0, "signal 101", True)


DERIVED = """
    [[inputs.derived]]
    kind = "track"
    name = "KA"
    when = "TRACK KA1 OCCUPIED OR TRACK KA2 OCCUPIED"
    [[inputs.derived]]
    kind = "alarm"
    name = "LAMP"
    when = "TRACK SPARE OCCUPIED"
"""


def test_derived_inputs_step_and_alarm(box):
    nt = box(STEPS, toml=DERIVED)
    nt.put("0101 1A23")
    assert nt.see("track KA2 occupied") == ["1A23 0101>0103"]
    assert nt.see("track KA1 occupied") + nt.see("track KA2 clear") == []
    assert nt.see("track SPARE occupied") == ["equipment None"]
    assert nt.see("track SPARE clear") == ["cleared equipment"]


def test_an_input_derived_from_itself(box):
    with pytest.raises(AreaError, match="derived once"):
        box(STEPS, toml=DERIVED.replace("KA1", "KA"))


@pytest.mark.parametrize(
    ("ka", "kb", "doubted"),
    [("occupied", "clear", False), ("clear", "clear", True), ("occupied", "occupied", True)],
)
def test_after_a_gap_berths_are_held_against_the_tracks(box, ka, kb, doubted):
    nt = box(STEPS)
    nt.put("0103 1A23")
    assert nt.do(FeedLost("relays", "gone")) == ["feed-lost None"]
    assert nt.see(f"track KA {ka}", f"track KB {kb}", refresh=True) == []
    nt.do(FeedRestored("relays", missed=True))
    assert (nt.berths, nt.alarms) == ({"0103": "1A23"}, ["may-have-moved 0103"] * doubted)
