"""One map, laid out in every way that is read."""

import random
from datetime import time

import pytest

from stepping_tables.bit_maps.markup import MAX_LINE_LENGTH
from tests.kit.bit_maps import write_book

BITS = ["03:0 signal 44", "03:1 route 44B(S)", "1C:7 track PQ"]
FORMS = {
    "pipes": "3|0|S44\n3|1|R44B(S)\n1C|7|TPQ",
    "markdown": "# Map\n\n| Byte | Bit | Function |\n|:--|--:|:-:|\n| 03 | 0 | `S44` |\n"
    "| | 1 | **R44B(S)** |\n| 1C | 7 | TPQ |",
    "borders": "+--+\n| BYTE | BIT | FUNCTION | REMARKS |\n+==+==+\n| 3 | 0 | S44 | Home |\n"
    "|   | 1 | R44B(S) | |\n|  | 2 | | Route taken out |\n+---+\n| 1C | 7 | TPQ | |\n+--+",
    "box": "┌──┬──┐\n│ 3 │ 0 │ S44 │ Home │\n"
    "│ │ 1 │ R44B(S) │\n│ │ 2 │ │ TKA once │\n│ 1C │ 7 │ TPQ │",
    "wiki": '{| class="wikitable"\n|+ Bits\n! Address !! Identity\n|-\n| XY03:0 || S44(OFF)\n|-\n'
    '| XY03:1 || style="x" | R44B(S)\n|-\n| XY1C:7 || TPQ\n|}',
    "wiki cells": '{|\n! Byte\n! Bit\n! Function\n|-\n| rowspan="2" | 03\n| 0\n| S44\n|-\n| 1\n'
    "| R44B(S)\n|-\n| 1C\n| 7\n| TPQ\n|}",
    "wiki page": "XY - Somewhere\n\nLast updated 3 May 2020.\n\nAddress Identity\nXY03:0 S44(OFF)\n"
    "XY03:1 R44B(S)\nXY1C:7 TPQ\n\nCategory: Train Describer Data",
    "id like hex": "D303:0 S44\nD303:1 R44B(S)\nD31C:7 TPQ",
    "dots": "03.0 = S44\n03.1 - R44B(S)\n1c.7: TPQ",
    "bullets": "* 03:0 S44\n* 03:1 R44B(S)\n* 1C:7 TPQ",
    "commas": '"3","0","S44","Up home"\n"","1","R44 B(S)",""\n1C,7,TC PQ',
    "semicolons": "Byte;Bit;Function;Notes\n3;0;S44;home\n;1;R44B(S);\n1C;7;TPQ;",
    "remarks": "3 0 S44 Up home\n  1 R44B(S)   TO SIDINGS\n  2 SPARE\n  3 -\n1C 7 TPQ # platform 2",
    "ruled header": "BYTE | BIT | FUNCTION\n-----\n3\t0\tS44\n\t1\tR44B(S)\n1C | 7 | TPQ",
    "sections": "Byte 03\nbit 0: S44\nbit 1: R44B(S)\n\nByte 1C:\n7 TPQ",
    "words": "3 0 signal 44\n3 1 Route 44B(S)\n1C 7 Track circuit PQ",
    "from 1": "03 1 S44\n 2 R44B(S)\n1C 8 TPQ",
    "grid": "Byte,0,1,2,3,4,5,6,7,Notes\n03,S44,R44B(S),,,,,,,home\n1C,-,spare,,,,,,TPQ",
    "grid down": "||Bit 7|Bit 6|Bit 5|Bit 4|Bit 3|Bit 2|Bit 1|Bit 0|\n"
    "|03|||||||R44B(S)|S44|\n|1C|TPQ|",
    "grid by worth": "\t1\t2\t4\t8\t16\t32\t64\t128\n03\tS44\tR44B(S)\n1C\t\t\t\t\t\t\t\tTPQ",
    "grid in spaces": "   1 2 3 4 5 6 7 8\n03 S44 R44B(S) - - - - - -\n1C - - - - - - - TPQ",
    "list": "Addr (hex),Bit No.,Type,Identity,Terminal\n03,0,SIG,44,A1\n"
    ",1,Rte,44B(S),\n1C,7,TC,PQ,",
    "function is kind": "byte,bit,function,name\n3,0,signal,44\n3,1,route,44B(S)\n1C,7,track,PQ",
    "function is name": "byte,bit,type,function\n3,0,S,44\n3,1,R,44B(S)\n1C,7,T,PQ",
    "typed too": "Byte,Bit,Function,Type\n3,0,S44(OFF),Signal\n3,1,R44B(S),Route\n1C,7,TPQ,Track",
    "two tables": "```\n|Byte|Bit|Function|\n|3|0|S44|\n|3|1|R44B(S)|\nAs seen in 2020.\n"
    "|Byte|Bit|Function|\n|1C|7|TPQ|\n```",
    "described": "Address,Identity,Description\n3:0,S44,Home\n3:1,R44B(S),\n1C:7,TPQ,Platform",
    "one column": "Address:Bit,Kind,Name\n03:0,signal,44\n03.1,route,44B(S)\nXY1C:7,track,PQ",
    "bit alone": "Bit,Kind,Name\n03:0,signal,44\n03:1,route,44B(S)\n1C:7,track,PQ",
    "rivals": "id,address,bit,kind,name,type,description\n1,3,0,signal,44,LED,x\n"
    "2,3,1,route,44B(S),,\n3,1C,7,track,PQ,DC,",
    "spares": "address,bit,kind,name\nUp side\n3,0,signal,44\ndo.,1,route,44B(S)\n3,2,,SPARE\n"
    "3,3,N/A,N/A\n3,4,track,n/a\n3,5-7,spare,\n4-1B,,,unused\n1C,7,track,PQ",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form_of_text(read, text):
    assert (read(text), read.findings) == (BITS, [])


def test_a_workbook_with_a_cover_merges_and_a_map_on_two_sheets(read):
    write_book(
        read.path,
        cover=[["Bit map"], ["1.2", "Revised"]],
        far=[[None, *range(8)], ["1C", *[None] * 7, "TPQ"]],
        near=[["Byte", "Bit", "Function"], [3, 0, "S44"], [None, 1, "R44B(S)"]],
        merged=["A2:A3"],
    )
    assert (sorted(read()), read.findings) == (BITS, [])


@pytest.mark.parametrize("header", [[], [["Address", "Identity"]]])
def test_an_address_and_bit_that_a_workbook_has_made_a_time(read, header):
    write_book(
        read.path, map=[*header, [time(3, 0), "S44"], [time(3, 1), "R44B(S)"], ["1C:7", "TPQ"]]
    )
    assert (read(), read.findings) == (BITS, [])


def test_a_repeat_on_another_sheet_names_its_sheet(read):
    rows = [["address", "bit", "kind", "name"], [1, 0, "track", "A"]]
    write_book(read.path, cover=[["Map"]], one=rows, two=rows)
    read()
    assert "also on line 2 of sheet 2" in read.only("error")[1]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "has no bits"),
        ("BYTE | BIT | FUNCTION\n", None, "has no bits"),
        ("address,bit,kind,name\n0,0,spare,", None, "has no bits"),
        ('{"mappings": {}}', None, "has no bits"),
        ("0 0 S1\nO1 2 S2", 2, "expected byte, bit and function"),
        ("0:0 S1\n0G:1 S2", 2, "expected byte, bit and function"),
        ("0G:1 S2\n0:0 S1", 1, "expected byte, bit and function"),
        ("0 0 S1\n0 12 S2", 2, "expected byte, bit and function"),
        ("0 0 S1\n1 S2\n0 S3", 3, "give this its byte"),
        ("0 0 S1\n/* old\n0 1 S2", 2, "not closed"),
        ("0|0|S1|active low", 1, "may invert the bit"),
        ("00:0 S1   01:0 S2", 1, "two bits on this line"),
        ("0|0|S1|1|0|S2", 1, "two bits on this line"),
        ("Byte Bit Function Invert\n0 0 TA Y", 1, "needs a header row"),
        ("byte,bit,function,identity\n0,0,signal,1\n0,1,trak,TA", 3, "not a kind of input"),
        ("address,bit,kind,name\n,,track,KA", 2, "expected an address and a bit"),
        ('{"mappings": {},\n}', 2, "not valid JSON"),
        ("byte,bit,function,invert\n0,0,S1(ON),yes", 2, "say only one"),
        ("0,0,track,A", 1, "needs a header row"),
        ("XY00:0 S1\nXZ00:1 S2", None, "both XY and XZ"),
        ("0,1,S2\nbyte,bit,function\n0,0,S1", 1, "above the header"),
        ("byte,bit,function,negative\n0,0,S1,y", 1, "unknown column"),
        ("address,kind,name\n10,track,A", 2, "expected an address and a bit"),
        ("address,bit,kind,name\n1.00E+05,0,track,A", 2, "as in 0x1E5"),
        ("address,bit,kind,name\n100000,0,track,A", 2, "as in 0x1E5"),
        ("address,bit,kind,name\n0,0,,A", 2, "has no kind"),
        ("address,bit,kind,name\n0,0,track,", 2, "has no name"),
        ("address,bit,kind,name\n0,8,track,A", 2, "bit (1-8)"),
        ("byte 0 1 2 3 4 5 6 7\n0 S1 S2", 2, "write - for a spare bit"),
        ("byte,0,1,2,3,4,5,6,7,kind\n0,SA,,,,,,,,track", 2, "under no bit"),
        ("0 0 S1\n" + "x" * (MAX_LINE_LENGTH + 1), 2, "characters long"),
        ('{"mappings": {"10000": {"0": {"type": "TRK", "name": "A"}}}}', None, "0 to FFFF"),
        ('{"mappings": {"-1": {"0": {"type": "TRK", "name": "A"}}}}', None, "0 to FFFF"),
        ('{"mappings": {"1": {"0": {"type": "TRK", "name": null}}}}', None, "not text"),
        (
            '{"mappings": {"1": {"0": {"type": "TRK", "name": "A"}, '
            '"0": {"type": "T", "name": 2}}}}',
            None,
            "given twice",
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_could_be_misread_is_refused(read, text, line, cause):
    read(text)
    found_line, found = read.only("error")
    assert (found_line, cause in found) == (line, True), found


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("* 0 1 S2", "taken as a comment"),
        ("Also S2", "has no byte and bit"),
        ("0 1 X9", "not a signal, route, track or points"),
        ("0 1 Repeater", "not a signal, route, track or points"),
        ("0 1 P21", "with their lie"),
    ],
)
def test_a_line_that_could_be_a_bit_is_not_passed_over_in_silence(read, last, cause):
    assert read(f"0 0 S1\n{last}") == ["00:0 signal 1"]
    line, found = read.only("warning")
    assert (line, cause in found) == (2, True)


@pytest.mark.parametrize(
    "text", ["0 0 S1\n# 5 1 S2\n2 S3", "address,bit,kind,name\n0,0,S,1\n#5,1,S,2\n,2,S,3"]
)
def test_a_bit_that_is_commented_out_still_gives_its_byte(read, text):
    assert read(text) == ["00:0 signal 1", "05:2 signal 3"]


def test_a_byte_that_may_have_been_left_out_is_pointed_out(read):
    read("0 0 S9\n1 4 S1\n5 S2\n0 S3")
    assert read.only("warning") == (4, "bit 0 is out of order: if it is not in 1, say so")


def test_an_encoding_can_be_given(read):
    assert read("0 0 TŻ".encode("cp1250"), "cp1250") == ["00:0 track Ż"]
    assert not read.findings


def test_a_damaged_map_gives_bits_in_range_or_an_error(read):
    chance = random.Random(1)
    json = '{"mappings": {"1A": {"0": {"type": "SIG", "berth": "1", "set_state": "ON"}}}}'
    for text in [*FORMS.values(), json] * 12:
        letters = list(text)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(letters))
            letters[at : at + chance.randint(0, 3)] = chance.choice('|,\n\t :."#(8G-²{[')
        read("".join(letters))
        assert read.bits or any(finding.severity == "error" for finding in read.findings)
        assert all(0 <= bit.address <= 0xFFFF and 0 <= bit.bit <= 7 for bit in read.bits)
