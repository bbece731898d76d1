"""What a terminal sends, as the keys that come to wait their turn."""

import pytest
from textual._xterm_parser import XTermParser
from textual.events import Key

from tests.kit.consoles import BACKSPACE, ESC, F2, F8, pasted
from tui.keyboard.terminal_keys import read_escape_as_a_key
from tui.keyboard.waiting_keys import WaitingKeys


def receive(data, waiting):
    read_escape_as_a_key()
    parser = XTermParser()
    for event in (*parser.feed(data), *parser.feed("")):
        waiting.add(event)
    return waiting


def taken(waiting):
    keys = [waiting.take() for _ in range(len(waiting))]
    return "".join(key.character if key.is_printable else f"<{key.key}>" for key in keys)


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (f"{ESC}114", "<escape>114"),
        (f"{ESC}b2", "<escape>b2"),
        (f"{ESC}O1", "<escape>O1"),
        (f"{ESC}\r{ESC}\t{ESC}{BACKSPACE}", "<escape><enter><escape><tab><escape><backspace>"),
        (f"{ESC}{ESC}{F2}{ESC} ", "<escape><escape><f2><escape> "),
        ("1\r\n2\n3\r\r", "1<enter>2<enter>3<enter><enter>"),
        (pasted("\ufeff1\tA\r\n2\xa0B\n\n3\r"), "1<tab>A<enter>2 B<enter><enter>3<enter>"),
        (pasted("1\x1a\x11"), "1␚␑"),
    ],
)
def test_a_burst_or_a_paste_gives_the_keys_of_slow_typing(data, keys):
    assert taken(receive(data, WaitingKeys())) == keys


def test_a_paste_that_would_make_over_5000_keys_wait_is_refused_whole():
    assert len(receive(pasted("1\r\n" * 2500), WaitingKeys())) == 5000
    waiting = receive("1" + pasted("2" * 5000), WaitingKeys())
    assert taken(receive("3", waiting)) == "13"
    assert waiting.refusal == "Nothing was pasted: only 5,000 keys can wait"


def test_after_too_many_keys_the_rest_are_ignored_until_escape():
    waiting = receive("1" * 5000 + "2", WaitingKeys())
    assert taken(waiting) == "1" * 5000
    assert taken(receive(f"14 1A23\r{pasted('5')}{F8}", waiting)) == "<f8>"
    assert taken(receive(f"{ESC}6", waiting)) == "<escape>6"


def test_the_signaller_is_told_of_dropped_keys_until_after_a_pause():
    waiting = receive("1" * 5001, WaitingKeys())
    taken(waiting)
    assert receive(f"{ESC}6", waiting).refusal == "Over 5,000 keys at once: the rest were dropped"
    later = Key("7", "7")
    later.time += 2
    waiting.add(later)
    assert waiting.refusal == ""
