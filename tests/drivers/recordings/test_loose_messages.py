"""TD messages without their wrappers, or held inside other text."""

import json
import random

import pytest

from drivers.network_rail.loose_messages import LooseMessageReader
from drivers.network_rail.messages import TdMessage
from tests.kit.td import lines, sf, td

WRAPPED = [sf(0, "0A", "00"), td("CC", 1, to="0001", descr="1}a{"), sf(2, "0A", "01")]
BARE = [fields for message in WRAPPED for fields in message.values()]
STEPPED = ["1}a{ >0001", "1}a{ 0001>0002"]
FORMS = {
    "lines": lines(BARE),
    "array": json.dumps(BARE),
    "pretty, sorted": json.dumps(BARE, indent=4, sort_keys=True),
    "under a key": json.dumps({"count": 3, "messages": BARE}, indent=1),
    "mixed": lines([BARE[0], WRAPPED[1], BARE[2]]),
    "strings": lines(json.dumps([message]) for message in WRAPPED),
    "export": lines({"offset": 5, "value": json.dumps(m), "headers": {"a": "b"}} for m in WRAPPED),
    "export, not escaped": lines({"offset": 5, "value": [m], "key": None} for m in WRAPPED),
    "twice escaped": json.dumps({"log": json.dumps({"body": json.dumps(BARE, indent=1)})}),
    "dot net": json.dumps({"body": json.dumps(WRAPPED)}).replace('\\"', "\\u0022"),
    "broker's log": "started\n" + "".join(f"INFO got {json.dumps(json.dumps(m))}\n" for m in BARE),
    "csv": 'offset,value\n1,"' + json.dumps(WRAPPED).replace('"', '""') + '"\n',
    "python": "".join(f"{message}\n" for message in WRAPPED),
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form(play, text):
    assert (play(text), play.findings) == (STEPPED, [])


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_chunks_may_break_anywhere(text):
    whole = list(LooseMessageReader().read([text]))
    assert (list(LooseMessageReader().read(text)), len(whole)) == (whole, 3)


@pytest.mark.parametrize(
    "damage",
    ['{"time":"17724', '"msg_type":"SF"}', "rubbish", '{"area_id":"NT"}', "x" * 99_000],
    ids=lambda text: text[:20],
)
def test_damage_is_reported_and_costs_only_itself(play, damage):
    assert play(f"{lines(BARE[:2])}{damage}\n{lines(BARE[2:])}") == STEPPED
    assert {(finding.severity, finding.line) for finding in play.findings} == {("warning", 3)}


def test_a_held_message_that_is_cut_off_is_reported(play):
    first, *rest = FORMS["export"].splitlines(keepends=True)
    assert play("".join([first, first[:50], "\n", *rest])) == STEPPED
    assert [finding.line for finding in play.findings] == [2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"trains": [1, 2]}', "this is JSON, but it has no sound TD message"),
        ('[{"header": {"msg_type": "0003"}}]', "this is JSON, but it has no sound TD message"),
        ('{"value": "W3siQ0FfTVNHIjp7InRpbWUiOiIxNzcy"}', "base64"),
        ('{"time":"2026-03-02T08:00:00Z","area":"NT","heard":{"input":"tick"}}', "first line"),
        ("time,area_id,msg_type\n1772438400000,NT,CT", "not in JSON"),
        (b"\xfd7zXZ\0\0", "packed with xz"),
        (bytes(range(9)) * 9, "not a text file"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_true_cause(play, content, cause):
    assert play(content) == []
    [error] = [finding for finding in play.findings if finding.severity == "error"]
    assert cause in error.cause


def test_damage_anywhere_loses_at_most_two_messages():
    chance = random.Random(3)
    for text in list(FORMS.values()) * 40:
        at = chance.randrange(len(text))
        damaged = text[:at] + chance.choice(["", *'{}"\\\n[\ud800']) + text[at + 1 :]
        assert sum(type(m) is TdMessage for m in LooseMessageReader().read([damaged])) >= 1
