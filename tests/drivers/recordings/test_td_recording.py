"""Recordings of Network Rail's feed."""

import gzip
import json

import pytest

from tests.kit.areas import write_area
from tests.kit.td import lines, sf, td

JOURNEY = [sf(0, "0A", "00"), td("CC", 1, to="0001", descr="1a]["), sf(2, "0A", "01")]
STEPPED = ["1a][ >0001", "1a][ 0001>0002"]


@pytest.mark.parametrize(
    "content",
    [
        lines(JOURNEY),
        lines([JOURNEY[:2], JOURNEY[2:]]),
        json.dumps(JOURNEY[:1]) + "[]" + json.dumps(JOURNEY[1:]),
        json.dumps(JOURNEY, indent=2),
        gzip.compress(lines(JOURNEY).encode()),
        lines(JOURNEY).replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["messages", "arrays", "run together", "pretty", "gzip", "utf-16"],
)
def test_every_shape_of_recording(play, content):
    assert (play(content), play.findings) == (STEPPED, [])


@pytest.mark.parametrize(
    "damage",
    [
        '{"SF_MSG":{"time":"17724',
        'ea_id":"NT","data":"00"}}',
        "rubbish \xff",
        json.dumps(sf(1, "0A", "ZZ")),
        json.dumps(sf(1, "0A", "0101")),
        json.dumps(sf(10**12, "0A", "00")),
        json.dumps(td("CC", to="0001")),
        json.dumps(td("CC", to=5, descr="1A01")),
        '{"SF_MSG":' + "[" * 5000,
    ],
    ids=lambda text: text[-20:],
)
def test_a_damaged_message_is_reported_and_costs_only_itself(play, damage):
    assert play(lines(JOURNEY[:2]) + damage + "\n" + lines(JOURNEY[2:])) == STEPPED
    assert [(f.severity, f.line) for f in play.findings] == [("warning", 3)]


def test_lines_are_counted_and_messages_kept_across_many_reads(play):
    heartbeats = lines([td("CT", report_time="0800")] * 3000)
    assert play(heartbeats + "x" * 200_000 + "\n" + lines(JOURNEY)) == STEPPED
    assert {finding.line for finding in play.findings} == {3001}
    assert play.report.passed_over["heartbeats"] == 3000


def test_a_cut_off_gzip_gives_what_it_has(play):
    packed = gzip.compress(lines(JOURNEY + [td("CT", n) for n in range(3, 500)]).encode())
    assert play(packed[:-200]) == STEPPED
    assert "cut off" in play.findings[0].cause


def test_what_is_not_for_the_area_is_counted(play):
    others = [
        td("CC", area="ZZ", to="0001", descr="1A01"),
        td("CC", to="DATE", descr="0203"),
        td("CA", from_="0001", to="0002", descr="1A01"),
        sf(0, "FF", "01"),
    ]
    assert play(lines(others)) == []
    assert list(play.report.passed_over.values()) == [1, 1, 1, 1]


def test_the_first_sight_of_a_byte_and_a_refresh_step_nothing(play):
    assert play(lines([sf(0, "0A", "01")])) == []
    assert play(lines([sf(0, "0A", "00"), sf(1, "08", "00000100", "SH")])) == []


def test_an_update_stands_against_the_refresh_that_it_overtook(play):
    messages = [*JOURNEY[:2], sf(2, "00", "00000000", "SG"), sf(2, "0A", "01")]
    messages += [sf(3, "08", "00000000", "SH"), sf(9, "0A", "81")]
    assert play(lines(messages)) == STEPPED


def test_of_two_bits_with_one_name_the_latest_change_stands(play):
    start = [td("CC", to="0002", descr="1A01"), sf(0, "0B", "00"), sf(1, "0C", "02")]
    assert play(lines([*start, sf(2, "0C", "03")])) == ["1A01 >0002"]
    assert play(lines([*start, sf(2, "0B", "01")]))[1:] == ["1A01 0002>0003"]


def test_following_every_area(play, tmp_path):
    everything = write_area(tmp_path / "all", area_id="*", toml='mode = "follow"')
    messages = [td("CA", area=area, from_="0001", to="0002", descr="1A01") for area in ("AA", "BB")]
    play(lines(messages), everything)
    assert [record.area for record in play.records] == ["AA", "BB"]


def test_an_area_that_steps_takes_interposes_and_cancels_but_not_steps(play):
    messages = [
        td("CC", to="0001", descr="1A01"),
        td("CA", from_="0001", to="0002", descr="1A01"),
        td("CB", from_="0001", descr="1A01"),
    ]
    assert play(lines(messages)) == ["1A01 >0001", "1A01 0001>"]


def test_an_area_that_follows_takes_steps_and_keeps_nothing_outside(play, tmp_path):
    follower = write_area(tmp_path / "follower", toml='mode = "follow"')
    messages = [
        td("CC", to="STIN", descr="1A01"),
        td("CA", from_="STIN", to="0001", descr="1A01"),
        td("CA", from_="0001", to="COUT", descr="1A01"),
    ]
    assert play(lines(messages), follower) == ["1A01 >STIN", "1A01 STIN>0001", "1A01 0001>COUT"]
    assert [record.outside for record in play.records] == [True, False, True]


def test_a_long_recording_loses_no_event_between_batches(play):
    messages = [td("CC", to="0001", descr=str(number)) for number in range(600)]
    descriptions = [event.given.description for event in play.events(lines(messages))]
    assert descriptions == [str(number) for number in range(600)]
