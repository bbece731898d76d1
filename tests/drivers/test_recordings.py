import gzip
import json

import pytest

from describer import load_area
from describer.messages.records import Bookkeeping, Indicated
from describer.offline.replay import Replay
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from tests.kit.areas import brief, write_area
from tests.kit.td import lines, sf, td

MAP = "address,bit,kind,name\n0A,0,track,A\n0A,7,signal,5\n0B,0,track,B\n0C,1,track,B\n"


JOURNEY = [sf(0, "0A", "00"), td("CC", 1, to="0001", descr="1a]["), sf(2, "0A", "01")]
STEPPED = ["1a][ >0001", "1a][ 0001>0002"]


@pytest.fixture
def play(tmp_path):
    folder = write_area(
        tmp_path / "nt", "1,2,A\n2,3,B\n3,CLEAR OUT,B CLEAR", toml='inputs.map = "m.csv"', m_csv=MAP
    )

    def run(content, *folders):
        log = tmp_path / "log"
        log.write_bytes(content if isinstance(content, bytes) else content.encode())
        run.findings = []
        run.report = report = RecordingReport("log", run.findings.append)
        areas = [load_area(each) for each in folders or [folder]]
        batches = Replay(report).run(read_recording(log, areas, report))
        run.records = [r for b in batches for r in b if not isinstance(r, Indicated | Bookkeeping)]
        return [brief(record) for record in run.records]

    return run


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


PLAIN = """time,event,name,value
2026-07-01T08:00:00,interpose,1,1a01
2026-07-01T08:00:00,interpose,2,1A02
2026-07-01T08:00:10,track,A,occupied
2026-07-01T08:00:10,Track,b,OCC
2026-07-01T08:00:20,track,B,clear
"""


def test_a_plain_log_starts_from_rest_and_its_timers_run_out(play):
    assert play(PLAIN)[2:] == ["1A02 0002>0003", "1A01 0001>0002", "1A02 0003>"]
    assert play.records[-1].time.isoformat() == "2026-07-01T07:00:23+00:00"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-07-01T08:01:00,trak,A,clear", "did you mean track"),
        ("2026-07-01T08:01:00,track,A,set", "not a track state"),
        ("2026-07-01T08:01:00,interpose,1,1A 23", "not a description"),
        ("2026-07-01T08:01:00,interpose,77,1A23", "no berth 0077"),
        ("soon,track,A,clear", "not a date and time"),
    ],
)
def test_a_bad_row_is_an_error_with_its_line(play, row, cause):
    play(PLAIN + row)
    [finding] = play.findings
    assert (finding.severity, finding.line) == ("error", 7)
    assert cause in finding.cause


def test_a_plain_log_for_two_areas(play, tmp_path):
    east = write_area(tmp_path / "east", "1,7,A", area_id="EA")
    log = "time,event,name,value,area\n2026-03-02 08:00,interpose,1,1A01,ea\n"
    log += "2026-03-02 08:01,track,A,occupied,\n2026-03-02 08:02,cancel,1,,\n"
    play(log, tmp_path / "nt", east)
    steps = [(r.area, r.description) for r in play.records if r.type == "step"]
    assert steps == [("NT", "****"), ("EA", "1A01")]
    assert "add an area column" in play.findings[0].cause
