from tui.model.command_sender import Reply
from tui.model.replies import Replies


def said(*replies):
    """Each is a time and a text, which is a refusal if it starts with "no"."""
    shown = Replies()
    for time, text in replies:
        shown.add(Reply(text, refused=text.startswith("no")), time)
    return shown


def test_refusals_that_are_hurried_off_the_screen_are_kept_until_after_a_pause():
    burst = [(0, "no 1"), (0.1, "done"), (0.2, "no 2"), (0.3, "done"), (0.4, "last")]
    assert said(*burst).missed == "2 earlier: no 1; no 2"
    assert [reply.text for reply in said(*burst).latest_first] == ["last", "done"]
    assert said(*burst, (2.5, "later")).missed == ""


def test_a_refusal_that_could_be_read_for_two_seconds_is_not_kept():
    assert said((0, "no 1"), (1, "done"), (2, "done")).missed == ""


def test_all_are_counted_though_only_the_first_few_are_kept():
    missed = said(*[(0, f"no {number}") for number in range(102)]).missed
    assert missed.startswith("100 earlier: no 0; no 1;")
    assert missed.endswith("no 9")
