"""What `describer record` writes for a feed that is not Network Rail's."""

from describer.messages.inputs import FeedLost, FeedRestored, ForeignInterpose
from drivers.recordings.feed_log import feed_log_line
from tests.kit.areas import START, scan

OPENING = '{"describer_recording":1}\n'


def feed_log(*inputs, area="NT"):
    return "".join(feed_log_line(START, area, given) + "\n" for given in inputs)


def test_inputs_are_read_back_with_their_times_and_gaps(play):
    inputs = [scan("track A clear"), FeedLost("cmri", "unplugged"), FeedRestored("cmri", True)]
    events = play.events(OPENING + feed_log(*inputs))
    assert [(event.time, event.given) for event in events] == [(START, given) for given in inputs]


def test_inputs_start_unknown(play):
    interpose, occupied = ForeignInterpose("0001", "1A23"), scan("track A occupied")
    assert "1A23 0001>0002" not in play(OPENING + feed_log(interpose, occupied))
    assert "1A23 0001>0002" in play(OPENING + feed_log(interpose, scan("track A clear"), occupied))


def test_damaged_lines_and_other_areas_are_passed_over(play):
    sound = feed_log(scan("track A clear"))
    others = ["{\n", sound.replace("2026", "1026"), feed_log(scan("track A clear"), area="EA")]
    assert len(play.events(OPENING + "".join(others) + sound)) == 1
    assert play.report.passed_over == {"damaged": 2, "for other areas": 1}
    assert [(f.severity, f.line) for f in play.findings] == [("warning", 2), ("warning", 3)]
