"""What a bit stands for, and what a 1 means."""

import pytest

from stepping_tables.bit_maps import named_as_in


@pytest.mark.parametrize(
    ("function", "meant"),
    [
        ("SAB12(OFF)", "signal AB12"),
        ("S12 (on)", "signal 12 inverted"),
        ("S12(RG)", "signal 12 inverted"),
        ("S12RGK", "signal 12 inverted"),
        ("S12 ON", "signal 12 inverted"),
        ("S12\tON", "signal 12 inverted"),
        ("S12(DG)", "signal 12"),
        ("S12(R)", "signal 12(R)"),
        ("TAB(OCC)", "track AB"),
        ("TAB(CLR)", "track AB inverted"),
        ("TAB clear", "track AB inverted"),
        ("TAB(T)", "track AB(T)"),
        ("TC", "track C"),
        ("TCA", "track CA"),
        ("TC A", "track A"),
        ("R12A(S)", "route 12A(S)"),
        ("R12 A(C)(SET)", "route 12A(C)"),
        ("R12A(M) NOT SET", "route 12A(M) inverted"),
        ("P21N", "points 21 normal"),
        ("P21A(R)", "points 21A reverse"),
        ("P21RWK", "points 21 reverse"),
    ],
)
def test_a_function_of_a_sop_table(read, function, meant):
    assert (read(f"0 0 {function}"), read.findings) == ([f"00:0 {meant}"], [])


def test_a_state_of_another_kind_is_refused(read):
    read("0 0 TAB(OFF)")
    assert "use occupied or clear" in read.only("error")[1]


def test_an_aspect_is_an_input_of_its_own_beside_a_bit_for_off(read):
    assert read("0 0 S5(DG)\n1 S5(RG)") == ["00:0 signal 5(DG)", "00:1 signal 5 inverted"]
    assert not read.findings
    assert read("0 0 S5(DG)\n1 S5(HG)") == ["00:0 signal 5(DG)", "00:1 signal 5(HG)"]
    assert "none for off or on" in read.only("warning")[1]


@pytest.mark.parametrize(
    ("heading", "cells", "meant"),
    [
        ("Active low?", "track,A,Y", "track A inverted"),
        ("inv", "track,A,x", "track A inverted"),
        ("invert", "track,A,N/A", "track A"),
        ("Polarity", "track,A,Active Low", "track A inverted"),
        ("Polarity", "track,A,normal", "track A"),
        ("Active level", "track,A,0", "track A inverted"),
        ("Sense", "track,A,1 = clear", "track A inverted"),
        ("Sense", "signal,5,off", "signal 5"),
        ("Sense", "points,5,reverse", "points 5 reverse"),
        ("Sense", "points reverse,5,low", "points 5 reverse inverted"),
        ("invert", "RGK,5,", "signal 5 inverted"),
        ("invert", "track clear,A,", "track A inverted"),
        ("invert", "signal,5(ON),", "signal 5 inverted"),
        ("invert", "signal,5(ON),yes", "signal 5 inverted"),
        ("invert", "signal,5(DG),", "signal 5(DG)"),
        ("notes", "track,A,not inverted", "track A"),
    ],
)
def test_the_sense_of_a_listed_bit(read, heading, cells, meant):
    assert read(f"address,bit,kind,name,{heading}\n0,0,{cells}") == [f"00:0 {meant}"]
    assert not read.findings


@pytest.mark.parametrize("cells", ["track,A,+", "track,A,NC", "track,A,off", "alarm,A,normal"])
def test_a_sense_that_could_mean_either_is_refused(read, cells):
    assert read(f"address,bit,kind,name,sense\n0,0,{cells}") == []
    assert "active low" in read.only("error")[1]


@pytest.mark.parametrize("cells", ["A,wired inverted", "/A,"])
def test_an_invert_in_the_wrong_column_is_pointed_out(read, cells):
    read(f"address,bit,kind,name,notes\n0,0,track,{cells}")
    assert "does not invert" in read.only("warning")[1]


def test_dittos_repeat_the_row_above(read):
    text = "address,bit,kind,name,invert\n4,0,points normal,21,yes\n'',1,points reverse,ditto,do."
    assert read(text) == ["04:0 points 21 normal inverted", "04:1 points 21 reverse inverted"]


@pytest.mark.parametrize(
    ("in_table", "names"),
    [
        ({"track KA", "route 7A(M)"}, ["KA", "7A(M)"]),
        ({"track TC KA", "track KA", "route 7 A(M)"}, ["TC KA", "7 A(M)"]),
        (set(), ["TC KA", "7 A(M)"]),
    ],
)
def test_a_maps_names_meet_the_tables(read, in_table, names):
    read("address,bit,kind,name\n0,0,track,TC KA\n0,1,route,7 A(M)")
    assert [bit.name for bit in named_as_in(in_table, read.bits)] == names
