"""Events and timers, in order, through several areas."""

from contextlib import closing

from db.database import Database
from db.journal import Journal
from describer import load_area
from describer.offline.recording_journal import journal_recording
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from tests.kit.areas import write_area
from tests.kit.recordings import LogPlayer, write_log

CLEARING_OUT = [(0, "interpose,1,1A23"), (1, "track,A,occupied"), (10, "track,A,clear")]


def test_one_areas_timer_fires_before_a_later_event_in_another(tmp_path):
    north = write_area(tmp_path / "north", "1,CLEAR OUT,A CLEAR")
    east = write_area(tmp_path / "east", "7,8,B", area_id="EA")
    log = write_log(tmp_path / "rows", *CLEARING_OUT, (60, "interpose,7,2B01")).read_text()
    play = LogPlayer(tmp_path / "log", north)
    assert play(log, north, east) == ["1A23 >0001", "1A23 0001>", "2B01 >0007"]


def test_a_refused_command_is_a_warning_with_its_line_and_not_a_record(tmp_path):
    play = LogPlayer(tmp_path / "log", write_area(tmp_path / "nt", "1,2,A"))
    assert play(write_log(tmp_path / "rows", (0, "move,1,2")).read_text()) == []
    [warning] = play.findings
    assert (warning.severity, warning.line, warning.cause[:8]) == ("warning", 2, "refused:")


def test_journalling_a_recording_returns_only_the_areas_in_it(tmp_path):
    north = load_area(write_area(tmp_path / "north", "1,CLEAR OUT,A CLEAR"))
    east = load_area(write_area(tmp_path / "east", "7,8,B", area_id="EA"))
    report = RecordingReport("log", print)
    events = read_recording(write_log(tmp_path / "log", *CLEARING_OUT), [north, east], report)
    with closing(Database(str(tmp_path / "recording.db"))) as database:
        assert [p.id for p in journal_recording(events, report, Journal(database))] == [north.id]


def test_a_followed_recording_is_watched_on_a_panel_of_all_its_steps(tmp_path):
    area = load_area(write_area(tmp_path / "nt", toml='mode = "follow"'))
    log = write_log(tmp_path / "log.csv", (0, "step,1,3 1A23"), (9, "step,3,5 1A23"))
    report = RecordingReport("log", print)
    with closing(Database(str(tmp_path / "watch.db"))) as database:
        [plan] = journal_recording(read_recording(log, [area], report), report, Journal(database))
    assert [window.berth for window in plan.diagram.windows] == ["0001", "0003", "0005"]
