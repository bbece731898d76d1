"""The plain event log."""

import pytest

from describer.messages import commands as c
from describer.messages.inputs import ForeignStep, Tick
from tests.kit.areas import scan, write_area

HEADER = "time,event,name,value\n"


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


@pytest.fixture
def junction(tmp_path):
    return write_area(tmp_path / "junction", "1,2,A,1A,1,POINTS 21 NORMAL")


@pytest.mark.parametrize(
    ("cells", "given"),
    [
        ("track,A,unknown", scan("track A unknown")),
        ("route,1A,set", scan("route 1A set")),
        ("signal,1,off", scan("signal 1 off")),
        ("points,21,undetected", scan("points 21 undetected")),
        ("interpose,1,1a23", c.Interpose("0001", "1A23")),
        ("queue,1,1A23", c.Queue("0001", "1A23")),
        ("attach,1,1A23", c.Attach("0001", "1A23")),
        ("detach,1,1A23", c.Detach("0001", "1A23")),
        ("detach,1,", c.Detach("0001")),
        ("move,1,2", c.Move("0001", "0002")),
        ("cancel,1,", c.Cancel("0001")),
        ("hold,1,", c.Hold("0001")),
        ("release,1,", c.Release("0001")),
        ("acknowledge,,", c.Acknowledge()),
        ("expect,1,1A23", Tick()),
        ("step,1,2 1A23", ForeignStep("0001", "0002", "1A23")),
    ],
)
def test_each_kind_of_event(play, junction, cells, given):
    _, event = play.events(f"{HEADER}2026-03-02 08:00,{cells}", junction)
    assert (event.given, play.findings) == (given, [])


def test_at_rest_tracks_are_clear_routes_unset_signals_on_and_points_unknown(play, junction):
    first, _ = play.events(f"{HEADER}2026-03-02 08:00,acknowledge,,", junction)
    assert first.given == scan("route 1A unset", "signal 1 on", "track A clear", refresh=True)


def test_only_consecutive_indications_with_one_time_are_one_scan(play):
    rows = ["00,track,A,occ", "00,track,B,occ", "00,hold,1,", "00,track,A,clr", "01,track,B,clr"]
    _, *events = play.events(HEADER + "".join(f"2026-03-02 08:00:{row}\n" for row in rows))
    assert [event.given for event in events] == [
        scan("track A occupied", "track B occupied"),
        c.Hold("0001"),
        scan("track A clear"),
        scan("track B clear"),
    ]


def test_a_time_with_no_offset_is_in_the_areas_zone(play, tmp_path):
    tokyo = write_area(tmp_path / "tokyo", "1,2,A", toml='timezone = "Asia/Tokyo"')
    log = f"{HEADER}2026-03-02 09:00,hold,1,\n2026-03-02T09:00:00Z,release,1,"
    _, local, with_offset = play.events(log, tokyo)
    assert (with_offset.time - local.time).total_seconds() == 9 * 3600


def test_the_rows_after_a_bad_one_are_still_read(play):
    assert play(f"{HEADER}soon,hold,1,\n2026-03-02 08:00,interpose,1,1A23") == ["1A23 >0001"]


def test_an_unknown_input_is_counted_and_only_a_near_miss_warns(play, tmp_path):
    area = write_area(tmp_path / "long", "1,2,UPMAIN1")
    rows = [f"2026-03-02 08:00,track,{name},occupied\n" for name in ("ZZ", "UPMAIN2", "UPMAIN2")]
    assert play.events(HEADER + "".join(rows), area) == []
    assert play.report.passed_over == {"for inputs that no area names": 3}
    [warning] = play.findings
    assert (warning.line, "did you mean UPMAIN1" in warning.cause) == (3, True)
