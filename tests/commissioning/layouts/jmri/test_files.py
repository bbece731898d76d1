"""JMRI panel files that are old, damaged, too big, or not what they should be."""

import tomllib
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer.commissioning.layouts.jmri import read_jmri, xml_file
from describer.commissioning.layouts.network import LayoutError
from stepping_tables.names import input_name
from tests.kit.jmri_panels import Imported, PanelFile, add


def a_bit_of_everything():
    file = PanelFile()
    file.line("A", "", "A", "B", ends="EDGE_CONNECTOR").detect("A", "B", "P")
    file.find("A3").attrib |= {"eastboundsignalmast": "1", "westboundsignal": "2"}
    file.find("A4").attrib |= {"linkedpanel": "Hillside", "linkpointid": "A0"}
    file.pointwork("TO1", type=4, turnoutname="21", blockname="P", signala1name="3", y=200)
    file.pointwork("SL1", "layoutSlip", {"signalBMast": "4"}, slipType=7, blockname="Q", x=200)
    file.pointwork("X1", "levelxing", blocknameac="P", x=400, y=200)
    file.spurs("TO1", "ad")
    for one, other in [("TO1.b", "SL1.a"), ("TO1.c", "SL1.b"), ("SL1.c", "X1.a"), ("X1.c", "X1.d")]:
        file.segment(one, other, "R")
    add(
        add(file.panel, "layoutturntable", ident="TUR1", xcen=9, ycen=9), "raytrack", connectname=""
    )
    add(file.panel, "positionablelabel", x=1, y=1, text="Hillside")
    return file


def refusal(data):
    with pytest.raises(LayoutError) as caught:
        read_jmri(data)
    return caught.value.line, str(caught.value)


def test_an_old_file_may_name_a_dtd_which_is_not_read(tmp_path):
    (dtd := tmp_path / "layout-config.dtd").write_text("not a DTD <")
    start = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    start += f'<!DOCTYPE layout-config SYSTEM "{dtd.as_uri()}">'
    data = PanelFile().line("Koln", "B").data().replace(b"Koln", "Köln".encode("latin-1"))
    assert Imported(start.encode() + data).tracks == {"KÖLN", "B"}


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        (b"", 1, "not well-formed"),
        (b"<layout-config>\n<a></b>", 2, "mismatched tag"),
        (b'<?xml version="1.0" encoding="what"?><a/>', 1, "encoding"),
        (b'<?xml version="1.0" encoding="shift_jis"?><a/>', 1, "encoding"),
        (b'\n<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', 2, "entities"),
        (b'<!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><a>&b;</a>', 1, "entities"),
        (b'<!DOCTYPE a [<!ATTLIST a b CDATA "c">]><a/>', 1, "DOCTYPE"),
        (b'<!DOCTYPE a SYSTEM "a.dtd"><a>&b;</a>', 1, "not well-formed"),
        (b"<roster-config/>", 1, "not a JMRI panel file"),
        (b"<layout-config>\n<paneleditor/></layout-config>", 2, "Control Panel Editor"),
        (b"<layout-config><LayoutEditor/></layout-config>", None, "no Layout Editor panel"),
        (
            b"<layout-config><LayoutEditor><tracksegment/></LayoutEditor></layout-config>",
            1,
            "none of its track is joined",
        ),
        (PanelFile().line("A", "A").data(), 2, "no description could step"),
        (b"<a>" * 100 + b"\n<a>", 2, "more than 100 deep"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_line(data, line, words):
    refused_at, cause = refusal(data)
    assert (refused_at, words in cause) == (line, True), cause


def test_the_number_of_elements_is_limited(monkeypatch):
    monkeypatch.setattr(xml_file, "MAX_ELEMENTS", 1_000)
    assert refusal(b"<a>" + b"\n<b/>" * 2_000) == (1_001, "it has more than 1,000 elements")


def test_the_number_of_pieces_is_limited():
    data = b"<layout-config><LayoutEditor>%b</LayoutEditor></layout-config>"
    assert "more than 10,000 pieces" in refusal(data % (b"<tracksegment/>" * 10_001))[1]


@pytest.mark.parametrize(
    ("attribute", "value", "words"),
    [("x", "NaN", "no usable position"), ("type", "9", "the unknown type '9'")],
)
def test_a_piece_that_makes_no_sense_is_named(attribute, value, words):
    file = PanelFile().line("A", "B")
    file.find("A1").set(attribute, value)
    assert refusal(file.data()) == (4, f"the positionablepoint 'A1' has {words}")


def test_panels_from_other_editors_are_noted():
    file = PanelFile().line("A", "B")
    add(file.root, "paneleditor", name="Lever\u202e frame")
    note = file.read().note("only the Layout Editor")
    assert "1 panel (Lever" in note
    assert note.isprintable()


def assert_sound_or_refused(data):
    with suppress(LayoutError):
        read = Imported(data)
        assert tomllib.loads(read.layout.settings)["feeds"]
        points = {node.name for node in read.nodes.values()}
        for name in {*read.tracks, *read.signals, *read.boards, *points} - {""}:
            assert input_name(name) == name
            assert not set(name) & set("{}~")
        assert not set("".join(points)) & set("()")


@given(st.data())
def test_a_file_with_wrong_values_gives_a_sound_network_or_an_error(data):
    file = a_bit_of_everything()
    elements = list(file.root.iter())
    places = [(element, name) for element in elements for name in element.attrib]
    values = st.sampled_from(sorted({element.get(name) for element, name in places}))
    text = st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), max_size=30)
    for index in data.draw(st.lists(st.integers(0, len(places) - 1), max_size=12)):
        element, name = places[index]
        element.set(name, data.draw(values | text))
    for index in data.draw(st.sets(st.integers(0, len(file.panel) - 1), max_size=3)):
        file.panel[index].tag = "gone"
    assert_sound_or_refused(file.data())


@given(st.integers(0, 5_000), st.integers(0, 200), st.binary(max_size=8))
def test_so_does_a_file_with_damaged_bytes(start, length, patch):
    data = a_bit_of_everything().data()
    assert_sound_or_refused(data[:start] + patch + data[start + length :])
