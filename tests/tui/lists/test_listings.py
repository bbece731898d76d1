from describer.messages import commands as c
from describer.messages.api_responses import LogLine
from tests.kit.areas import START
from tests.kit.consoles import view_of
from tui.colours import load_colours
from tui.lists.listings import alarm_lines, berth_lines, log_lines
from tui.model.area_view import DrawOptions

COLOURS = load_colours()
UTC = 'timezone = "UTC"'


def words(lines):
    return [" ".join(line.text.plain.split()) for line in lines]


def test_the_list_view_has_every_berth_and_each_queued_train(box):
    b = box("1,2,A", toml=UTC, berths_csv="berth,role,label\n1,entry,From Quay")
    for command in (c.Queue("1", "1A01"), c.Queue("1", "1A02"), c.Hold("1")):
        b.do(command)
    heading, first, second, empty = words(berth_lines(view_of(b), DrawOptions(), COLOURS))
    assert heading == "BERTH TRAIN SINCE LINE PLACE"
    assert first == "0001 {1A01} 08:00:00 From Quay, entry, held"
    assert second == "2nd (1A02) From Quay, entry"
    assert empty.startswith("0002")


def test_new_alarms_come_first_then_alarms_before_warnings_then_the_oldest(box):
    b = box("1,2,A\n3,4,B\n5,6,C\n7,8,D\n8,9,E")
    b.see("track A occupied")
    b.do(c.Acknowledge())
    b.put("3 1A01", "4 2B02")
    for track in "BDCE":
        b.wait(1)
        b.see(f"track {track} occupied")
    lines = list(alarm_lines({"NT": view_of(b)}, COLOURS, lit=True))
    assert [line.subject.alarm.berth for line in lines] == ["0008", "0006", "0004", "0002"]
    assert words(lines)[0].endswith("; now in 0009")


def test_repeats_in_the_log_make_one_line(box):
    log = [LogLine(START, "warning", "Overdue", "engine")] * 2 + [
        LogLine(START, "hold", "Held", origin) for origin in ("api", "shell")
    ]
    assert words(log_lines(view_of(box("1,2,A", toml=UTC)), log, COLOURS)) == [
        "02 Mar 08:00:00 WARNING Overdue ×2 engine",
        "02 Mar 08:00:00 Held api",
        "02 Mar 08:00:00 Held shell",
    ]
