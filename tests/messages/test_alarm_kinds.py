"""How serious each kind of alarm is, and which clear when they are acknowledged."""

import re
from pathlib import Path

import pytest

from describer.messages.alarms import AlarmKind

DOCS = Path(__file__).parents[2] / "docs"
# The level, and whether acknowledging it clears it.
KINDS = {
    ("alarm", False): """not-described queue-full berth-removed feed-lost feed-behind link-failed
        transmission-fault driver-stalled equipment""",
    ("alarm", True): """not-recorded engine-stalled table-differs restored data-damaged left-behind
        out-of-step""",
    ("warning", False): "points-undetected overdue output-failed archive-failed nothing-heard",
    ("warning", True): """overwritten table-conflict step-blocked received may-have-moved offered
        wrong-platform off-route not-changed timetable-not-loaded clock-jumped passed-at-danger
        out-of-sequence recovered track-unreliable""",
}


@pytest.mark.parametrize("kind", AlarmKind)
def test_each_kind_has_its_level_and_its_end(kind):
    assert kind.value in KINDS[kind.severity, kind.is_one_off].split()


def test_the_manual_names_every_kind():
    manual = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    assert set(AlarmKind) - set(re.findall(r"`([a-z-]+)`", manual)) == set()
