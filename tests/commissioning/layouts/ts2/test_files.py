"""The forms that a ts2 file comes in, its limits, and damage."""

import json
import random
import tomllib
import zipfile
from contextlib import suppress

import pytest

from describer.commissioning.layouts.network import LayoutError
from describer.commissioning.layouts.ts2 import read_ts2
from describer.rendering.csv_text import csv_text
from tests.kit.ts2 import Sim, checked, note, terminus, with_trains, zipped
from tests.kit.typed import Typed

SIM = with_trains(terminus())
ODD_VALUES = [
    *(None, True, 0, -1, 1e300, float("nan"), 10**30, "", " ", "1", "21", "b", "stop 1", "MILL"),
    *("BUFFER", "LineItem", "PointsItem", "SignalItem", "EndItem", "SET_SERVICE", "2A01", "NONE"),
    *("00:00:01", "23:59:59", "39:00:00", "16:05:00", '{"}\x1b\ud800', "ß" * 300, [], [{}], {}),
]


@pytest.mark.parametrize(
    "data",
    [
        zipped(SIM.data()),
        zipped(SIM.data(), zipfile.ZIP_DEFLATED, "mill/simulation.json"),
        SIM.data().decode().encode("utf-16"),
        b"\xef\xbb\xbf \n" + SIM.data(),
    ],
    ids=["as ts2 zips it", "zipped again", "UTF-16", "mark and space"],
)
def test_it_may_be_zipped_or_in_any_unicode(data):
    assert read_ts2(data) == SIM.read()


def test_the_manuals_spellings():
    sim = with_trains(terminus())
    for item in sim.items.values():
        item["id"], item["reversed"] = item.pop("tiId"), item.pop("reverse", False)
    sim.document["trackItems"] = list(sim.items.values())
    assert sim.read() == SIM.read()


def test_version_0_6_has_numbers_for_ids_and_flags_and_names_the_next_service():
    sim = with_trains(terminus())
    sim.document["options"]["defaultMaxSpeed"] = "20"
    sim.services["2A01"] |= {"postActions": None, "nextServiceCode": "2A02"}
    text = sim.data().decode().replace("true", "1").replace("false", "0")
    for key in ("1", "3", "21", "22"):
        text = text.replace(f': "{key}"', f": {key}")
    assert read_ts2(text.encode()) == SIM.read()


def test_an_item_of_an_unknown_type_is_noted():
    sim = terminus()
    sim.add("WindmillItem", "mill", (0, 0))
    assert note(sim.read(), "unknown type").endswith("(mill).")


def many(count, **fields):
    return {str(number): fields for number in range(count)}


def refusal(data):
    with pytest.raises(LayoutError) as raised:
        read_ts2(data)
    return raised.value


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("trackItems", many(10_001), "10,001 items, and the limit is 10,000"),
        ("trackItems", many(2_001, __type__="TextItem"), "texts, and the limit is 2,000"),
        (
            "trackItems",
            [{"__type__": "LineItem", "placeCode": number} for number in range(501)],
            "501 places, and the limit is 500",
        ),
        ("routes", many(5_001), "5,001 routes, and the limit is 5,000"),
        ("services", many(10_001), "10,001 services, and the limit is 10,000"),
        ("services", many(1, lines=[{}] * 100_001), "calls, and the limit is 100,000"),
        ("options", json.loads("[" * 32 + "]" * 32), "nested more than 32 deep"),
        ("trackItems", None, "no trackItems"),
        ("trackItems", {}, "no signals and no points"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(key, value, cause):
    assert cause in str(refusal(json.dumps(SIM.document | {key: value}).encode()))


def test_the_limit_on_the_length_of_all_routes():
    sim = Sim()
    sim.signal("1", (-10, 0))
    for x in range(0, 2000, 10):
        sim.line(f"line {x}", (x, 0), (x + 10, 0))
    for _ in range(2_501):
        sim.route("1", "gone")
    assert "more than 500,000 items in all" in str(refusal(sim.data()))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_DEFLATED])
def test_a_zip_is_unpacked_only_up_to_the_limit(method):
    assert "unpacks to more than 32 MiB" in str(refusal(zipped(bytes((32 << 20) + 1), method)))


def test_what_cannot_be_read_is_explained():
    cut_off = refusal(b'{\n"trackItems": {\n"1')
    assert ("cut off" in str(cut_off), cut_off.line) == (True, 3)
    assert "nested" in str(refusal(b"[" * 200_000))
    assert "too long" in str(refusal(b"9" * 5000))
    assert "cut off" in str(refusal(zipped(SIM.data())[:-30]))
    assert "no simulation.json" in str(refusal(zipped(b"{}", name="other.json")))
    assert "unpack it" in str(refusal(zipped(SIM.data(), zipfile.ZIP_LZMA)))


def holders(value):
    """Each object or list inside a document that has something in it."""
    if isinstance(value, dict | list) and value:
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from holders(inner)


def damaged(chance):
    document = json.loads(SIM.data())
    found = list(holders(document))
    for holder in chance.choices(found[1:], k=chance.choice((1, 3, 10, 40))):
        if holder:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if chance.random() < 0.2:
                del holder[key]
            elif chance.random() < 0.2 and "tiId" in holder:
                link = chance.choice(("conflictTiId", "pairedTiId", "nextTiId", "previousTiId"))
                holder[link] = chance.choice(list(SIM.items))
            else:
                holder[key] = chance.choice(ODD_VALUES)
    return json.dumps(document).encode()


def test_damaged_values_give_a_sound_layout_or_a_refusal(tmp_path):
    layouts = []
    for seed in range(300):
        with suppress(LayoutError):
            layouts.append(checked(read_ts2(damaged(random.Random(seed)))))
    assert len(layouts) > 250
    for layout in layouts:
        tracks = tomllib.loads(layout.railway)["tracks"]
        assert {stretch.track for stretch in layout.network.stretches} <= tracks.keys()
        assert all(each.isprintable() for each in layout.notes)
        if rows := layout.timetable:
            (path := tmp_path / "t.csv").write_text(csv_text(rows, list(rows[0])), "utf-8")
            assert len(Typed(path).trains()) == len({row["train"] for row in rows})


@pytest.mark.parametrize("whole", [SIM.data(), zipped(SIM.data())], ids=["JSON", "zip"])
def test_damaged_bytes_give_a_sound_layout_or_a_refusal(whole):
    chance, refused = random.Random(1), 0
    for _ in range(200):
        data = bytearray(whole)
        at = chance.randrange(len(data))
        data[at : at + chance.randrange(3)] = chance.randbytes(chance.randrange(3))
        try:
            checked(read_ts2(bytes(data)))
        except LayoutError:
            refused += 1
    assert 0 < refused < 200
