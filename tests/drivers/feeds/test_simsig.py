import json
from datetime import UTC, datetime

import pytest

from describer.messages.inputs import ForeignCancel, ForeignInterpose
from drivers.feeds.simsig import read_indication

FEED = 'type = "simsig"\ndate = 2026-07-14'
TOPIC = "/topic/TD_ALL_SIG_AREA"


def tracks(**clear):
    """A frame in SimSig's form, which repeats its one key."""
    objects = [{"obj_id": f"T{n}", "obj_type": "track", "clear": str(c)} for n, c in clear.items()]
    return "{" + ",".join(f'"SG_MSG":{json.dumps(fields)}' for fields in objects) + "}"


@pytest.mark.parametrize(
    ("fields", "state"),
    [
        ({"obj_type": "route", "is_set": "True"}, "set"),
        ({"obj_type": "signal", "aspect": "0"}, "on"),
        ({"obj_type": "signal", "aspect": "1"}, "off"),
        ({"obj_type": "point", "dn": "True", "dr": "False"}, "normal"),
        ({"obj_type": "point", "dn": "False", "dr": "True"}, "reverse"),
        ({"obj_type": "point", "dn": "False", "dr": "False"}, "undetected"),
    ],
)
def test_objects(bench, fields, state):
    indication = read_indication(bench(FEED).tap.area, {"obj_id": "X31", **fields})
    assert (indication.name, indication.state) == ("31", state)


@pytest.mark.parametrize("object_id", ["KA", "TKA"])
def test_the_table_may_name_an_object_with_or_without_its_letter(bench, object_id):
    fields = {"obj_id": object_id, "obj_type": "track", "clear": "True"}
    assert read_indication(bench(FEED).tap.area, fields).name == "KA"


def test_the_feed_is_up_once_the_snapshot_has_come(bench):
    rig = bench(FEED)
    for frame in (tracks(KA=True, KB=False), "{", tracks(KA="perhaps"), tracks(KA=False)):
        rig.session.add(TOPIC, frame)
    assert rig.listen(10) == ["refresh KA clear, KB occupied", "restored", "KA occupied"]
    assert rig.tap.counts == {"messages": 3, "malformed": 2}
    assert rig.session.sent == [(TOPIC, b'{"snapshot":{}}', False)]


def test_a_snapshot_that_does_not_come_is_asked_for_again(bench):
    rig = bench(FEED)
    assert rig.listen(5) == ["lost: SimSig has not sent its snapshot"]
    assert len(rig.session.sent) == 2


@pytest.mark.parametrize(("interval", "paused", "rate"), [(250, False, 2), (500, True, 0)])
def test_the_simulations_clock_is_the_areas(bench, interval, paused, rate):
    rig = bench(FEED)
    clock = {"clock": 36_000, "interval": interval, "paused": paused}
    rig.session.add("/topic/SimSig", {"clock_msg": clock})
    assert rig.listen(1) == ["Tick"]
    [heard] = rig.sink.heard
    assert (heard.time, heard.rate) == (datetime(2026, 7, 14, 9, tzinfo=UTC), rate)


def test_ten_oclock_is_ten_oclock_on_the_day_when_the_clocks_go_forward(bench):
    rig = bench('type = "simsig"\ndate = 2026-03-29')
    clock = {"clock": 36_000, "interval": 500, "paused": False}
    rig.session.add("/topic/SimSig", {"clock_msg": clock})
    rig.listen(1)
    assert rig.sink.heard[0].time == datetime(2026, 3, 29, 9, tzinfo=UTC)


def test_simsigs_interposes_and_cancels_are_taken_but_not_its_steps(bench):
    rig = bench(FEED)
    move = {"from": "0101", "to": "0103", "descr": "1A23", "time": "60"}
    for message_type in ("CC_MSG", "CA_MSG", "CB_MSG"):
        rig.session.add(TOPIC, {message_type: move})
    rig.listen(1)
    assert [heard.given for heard in rig.sink.heard] == [
        ForeignInterpose("0103", "1A23"),
        ForeignCancel("0101", "1A23"),
    ]
