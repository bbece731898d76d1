"""The `jmri` feed, against a stand-in with no socket."""

import json
from dataclasses import replace
from functools import partial

import pytest

from describer.messages.inputs import FeedLost, FeedRestored
from tests.kit.feeds import area_with_feeds
from tests.kit.jmri import ACTIVE, INACTIVE, THROWN
from tests.kit.jmri_bench import JmriBench

FEED = 'type = "jmri"\n'
NO_BITS = "address,bit,kind,name\n"
UP = ["refresh KA clear, KB clear", "restored"]


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """Makes a bench whose JMRI has no objects yet."""

    def make(settings="", **more):
        area = area_with_feeds(tmp_path, FEED + settings, bits=NO_BITS, **more)
        return JmriBench([area], monkeypatch)

    return make


@pytest.fixture
def wired(bare):
    """Makes a bench whose JMRI has a sensor for each of the tracks KA and KB."""

    def make(settings="", **more):
        rig = bare(settings, **more)
        rig.jmri.add("sensor", "LS1", "KA")
        rig.jmri.add("sensor", "LS2", "KB")
        return rig

    return make


def sense(rig, name, state):
    return partial(rig.jmri.set, "sensor", name, state=state)


def test_the_present_state_is_a_refresh_and_a_change_is_not(wired):
    rig = wired()
    rig.jmri.set("sensor", "LS2", state=ACTIVE)
    lines = rig.listen(sense(rig, "LS1", ACTIVE))
    assert lines == ["refresh KA clear, KB occupied", "restored", "KA occupied"]
    assert rig.tap.has_heard_named


def test_every_type_of_object_needs_no_map(bare):
    rig = bare(steps="1,2,'Up Main' & LS7,,,POINTS 31 REVERSE\n2,3,,,101 ON\n3,4,,,IH2 ON\n")
    rig.jmri.add("sensor", "LS7", "Something else")
    rig.jmri.add("block", "IB:AUTO:0001", "Up  main", state=ACTIVE)
    rig.jmri.add("turnout", "LT31", "031", state=THROWN)
    rig.jmri.add("signalMast", "IF$vsm:BR-2003:3($0001)", "101", aspect="Caution")
    rig.jmri.add("signalHead", "IH2", appearance=1)
    assert set(rig.listen()[0].removeprefix("refresh ").split(", ")) == {
        "LS7 clear",
        "UP MAIN occupied",
        "31 reverse",
        "101 off",
        "IH2 on",
    }


def test_an_object_supplies_both_of_its_names(wired):
    rig = wired(steps="1,2,KA\n3,4,LS1\n")
    assert rig.listen(sense(rig, "LS1", ACTIVE))[-1] == "KA occupied, LS1 occupied"


def test_a_sensor_may_be_mapped_to_a_route(wired):
    rig = wired('map."Sensor/Route  one" = "route 101A"')
    rig.jmri.add("sensor", "IS9", "ROUTE ONE")
    assert rig.listen(sense(rig, "IS9", ACTIVE))[-1] == "101A set"


def test_stop_aspects_may_be_set(bare):
    rig = bare('stop_aspects = ["Rood"]', steps="1,2,,,101 ON\n")
    rig.jmri.add("signalMast", "IF1", "101", aspect="Stop")
    lines = rig.listen(partial(rig.jmri.set, "signalMast", "IF1", aspect="Rood"))
    assert lines == ["refresh 101 off", "restored", "101 on"]


def test_a_repeat_is_not_passed_on(wired):
    rig = wired()
    assert rig.listen(partial(rig.jmri.set, "sensor", "LS1", comment="By the bridge")) == UP


def test_a_change_just_before_jmri_starts_to_watch_is_not_lost(wired):
    rig = wired()
    rig.jmri.before_watching = lambda _, name: name == "LS1" and sense(rig, name, ACTIVE)()
    assert rig.listen() == ["refresh KA occupied, KB clear", "restored"]


def test_an_old_answer_or_list_does_not_undo_a_change_that_overtook_it(wired):
    rig = wired()
    send, old = rig.send, json.dumps(rig.jmri.message("sensor", "LS1"))
    old_list = json.dumps(rig.jmri.listing("sensor"))

    def overtaken(text):
        request = json.loads(text)
        if request.get("data") == {"name": "LS1"}:
            sense(rig, "LS1", ACTIVE)()
            rig.inbox.append(json.dumps(json.loads(old) | {"id": request["id"]}))
        elif request == {"type": "sensor", "method": "list"}:
            rig.inbox.append(old_list)
        else:
            send(text)

    def survey_again():
        rig.send = overtaken
        rig.jmri.tell_all(old_list)

    assert rig.listen(survey_again) == [*UP, "KA occupied"]


def test_a_change_that_only_a_list_shows_still_steps(wired):
    rig = wired()

    def change_unwatched():
        rig.jmri.objects["sensor"]["LS1"]["state"] = ACTIVE
        rig.jmri.tell_all([rig.jmri.message("sensor", "LS1")])

    assert rig.listen(change_unwatched) == [*UP, "KA occupied"]


def test_unnamed_objects_are_shown_as_they_change(wired):
    rig = wired()
    rig.jmri.add("sensor", "LS3", "Goods loop")
    rig.jmri.add("turnout", "LT4")
    rig.jmri.add("memory", "IM1", "KC")
    shown = []
    rig.tap.on_unnamed = lambda *pair: shown.append(pair)
    assert rig.listen(sense(rig, "LS3", ACTIVE), partial(rig.jmri.add, "sensor", "LS5")) == UP
    assert sorted(shown[:2]) == [("points LT4", "normal"), ("track GOODS LOOP", "clear")]
    assert shown[2:] == [("track GOODS LOOP", "occupied"), ("track LS5", "clear")]


def test_a_block_and_a_sensor_of_one_name_do_not_fight(wired):
    rig = wired()
    rig.jmri.add("block", "IB1", "KA", sensor="LS9")
    lines = rig.listen(
        sense(rig, "LS1", ACTIVE), partial(rig.jmri.set, "block", "IB1", state=ACTIVE)
    )
    assert lines[1:] == ["restored", "KA occupied"]
    assert rig.tap.unnamed == {"track LS1": 2}


def test_equal_claims_supply_nothing_and_are_an_alarm_until_one_is_renamed(wired):
    rig = wired()
    rig.jmri.add("sensor", "LS3", "ka")
    lines = rig.listen(
        sense(rig, "LS1", ACTIVE), partial(rig.jmri.set, "sensor", "LS3", userName="")
    )
    assert lines == [
        "refresh KB clear",
        "restored",
        "lost: JMRI has more than one object for track KA (track KA could be sensor/LS1, "
        "sensor/LS3), so choose in [feeds.map]. Its other inputs still work",
        "refresh KA occupied",
        "restored",
    ]


def test_an_object_that_is_added_is_followed(bare):
    rig = bare()
    lines = rig.listen(partial(rig.jmri.add, "sensor", "LS1", "KA"), sense(rig, "LS1", ACTIVE))
    assert lines == ["restored", "refresh KA clear", "KA occupied"]


@pytest.mark.parametrize("how", ["removed", "renamed"])
def test_an_input_whose_object_goes_is_lost_until_it_is_back(wired, how):
    rig = wired()
    go, come = partial(rig.jmri.remove, "sensor", "LS1"), partial(rig.jmri.add, "sensor", "X", "KA")
    if how == "renamed":
        go = partial(rig.jmri.set, "sensor", "LS1", userName="Old KA")
    assert rig.listen(go, sense(rig, "LS2", ACTIVE), come)[2:] == [
        "lost: JMRI has nothing for track KA. Its other inputs still work",
        "KB occupied",
        "refresh KA clear",
        "restored",
    ]
    given = [heard.given for heard in rig.sink.heard]
    assert [each.inputs for each in given if isinstance(each, FeedLost)] == [["track KA"]]
    assert given[-1] == FeedRestored("jmri", missed=True, inputs=["track KA"])


def test_the_last_object_of_a_type_may_go(bare):
    rig = bare()
    rig.jmri.add("block", "IB1", "KA")
    lines = rig.listen(partial(rig.jmri.remove, "block", "IB1"))
    assert lines[-1] == "lost: JMRI has nothing for track KA"


def test_an_object_that_is_made_again_at_once_is_watched_again(wired):
    rig = wired()

    def remake():
        rig.jmri.remove("sensor", "LS1")
        rig.jmri.add("sensor", "LS1", "KA")

    assert rig.listen(remake, sense(rig, "LS1", ACTIVE)) == [*UP, "KA occupied"]


@pytest.mark.parametrize("others", [0, 1])
def test_an_object_that_goes_just_after_it_was_listed_is_missed(bare, others):
    rig = bare()
    for number in range(1 + others):
        rig.jmri.add("sensor", f"LS{number}", "KA" if number == 0 else None)
    send = rig.send

    def remove_before_the_pong(text):
        if "ping" in text and rig.jmri.requests[-1][0] == "list":
            rig.send = send
            rig.jmri.remove("sensor", "LS0")
        send(text)

    def survey_again():
        rig.send = remove_before_the_pong
        rig.jmri.tell_all(rig.jmri.listing("sensor"))

    assert rig.listen(survey_again)[-1] == "lost: JMRI has nothing for track KA"


def test_an_object_that_is_added_with_a_train_on_it_names_the_description(bare):
    rig = bare()
    rig.sink.descriptions = {"0101": "1A23"}
    rig.listen(partial(rig.jmri.add, "sensor", "LS1", "KA", state=ACTIVE))
    assert rig.warnings[0].startswith("1A23 may have left 0101")


def test_a_jmri_that_comes_back_without_its_panel_is_still_an_alarm(wired):
    rig = wired()
    rig.listen()
    rig.tap.lose("closed", rig.sink)
    rig.jmri.objects["sensor"].clear()
    assert rig.listen() == ["restored", "lost: JMRI has nothing for track KA, track KB"]


def test_a_map_entry_that_jmri_lacks_is_an_alarm(wired):
    assert "nothing for route 1" in wired('map."sensor/LS99" = "route 1"').listen()[-1]


def test_the_first_change_of_a_sensor_that_began_unknown_is_told(wired):
    rig = wired()
    rig.jmri.set("sensor", "LS1", state=0)
    rig.sink.descriptions = {"0101": "1A23"}
    rig.listen(sense(rig, "LS1", ACTIVE), sense(rig, "LS1", INACTIVE), sense(rig, "LS1", ACTIVE))
    assert rig.sink.lines.count("AlarmStarts") == 1
    assert rig.warnings[0].startswith("1A23 may have left 0101: the first report of track KA")


def test_a_damaged_message_is_counted_and_what_it_may_have_said_is_read_again(wired):
    rig = wired()

    def damage():
        rig.jmri.objects["sensor"]["LS1"]["state"] = ACTIVE
        rig.jmri.tell_all('{"type":"sensor","data":{"na')
        rig.jmri.tell_all({"type": "power", "data": {"state": 2}})

    assert rig.listen(damage) == [*UP, "KA occupied"]
    assert rig.tap.counts["malformed"] == 1


def test_a_list_that_jmri_refuses_loses_nothing_and_is_asked_for_again(wired):
    rig = wired()
    lines = rig.listen(
        partial(rig.jmri.refused.add, ("list", "sensor")),
        partial(rig.jmri.remove, "sensor", "LS2"),
        sense(rig, "LS1", ACTIVE),
        rig.jmri.refused.clear,
        10,
    )
    assert lines[2] == "KA occupied"
    assert [line[:35] for line in lines[3:]] == ["lost: JMRI has nothing for track KB"]
    assert rig.tap.counts["refused"]


def test_a_goodbye_ends_the_connection(wired):
    rig = wired()
    with pytest.raises(OSError, match="JMRI has closed down"):
        rig.listen(partial(rig.jmri.tell_all, {"type": "goodbye"}))


def test_a_dead_link_is_noticed_within_12_seconds(wired):
    rig = wired()
    with pytest.raises(OSError, match="JMRI has gone silent"):
        rig.listen(partial(setattr, rig, "is_cut", True), 60)
    assert 10 < rig.time.now - 2 < 12.2


def test_a_jmri_that_talks_but_never_answers_is_given_up(wired):
    rig = wired()
    with pytest.raises(OSError, match="JMRI has stopped answering"):
        rig.listen(partial(setattr, rig, "is_cut", True), *[sense(rig, "LS1", ACTIVE)] * 70)


def test_a_slow_sink_is_not_taken_for_a_silent_jmri(wired):
    rig = wired()
    hear, send = rig.sink.hear, rig.send

    def hear_slowly(heard):
        rig.time.now += 15
        hear(heard)

    def change_before_each_pong(text):
        state = rig.jmri.objects["sensor"]["LS1"]["state"]
        sense(rig, "LS1", ACTIVE + INACTIVE - state)()
        rig.send = send
        send(text)

    rig.sink.hear = hear_slowly
    assert rig.listen(partial(setattr, rig, "send", change_before_each_pong), 5) == [
        *UP,
        "KA occupied",
    ]


@pytest.mark.parametrize(("heartbeat_ms", "pings"), [(13_500, 10), (1000, 40)])
def test_pings_are_often_enough_for_jmris_heartbeat(wired, heartbeat_ms, pings):
    rig = wired()
    rig.jmri.heartbeat_ms = heartbeat_ms
    rig.listen(rig.jmri.requests.clear, 19)
    assert len(rig.jmri.requests) == pytest.approx(pings, rel=0.15)


def test_no_more_than_200_requests_are_ever_unanswered(bare):
    rig = bare()
    for number in range(500):
        rig.jmri.add("sensor", f"LS{number}")
    send, unread = rig.send, []
    rig.send = lambda text: (send(text), unread.append(len(rig.inbox)))
    rig.listen()
    assert max(unread) == 200 + 1  # and a pong
    assert len(rig.tap.unnamed) == 500


def test_the_likely_cause_tells_an_empty_jmri_from_one_with_other_names(bare):
    rig = bare()
    rig.listen()
    assert "has no sensors" in rig.source.likely_cause(rig.tap)
    rig.listen(partial(rig.jmri.add, "sensor", "LS1"))
    assert "None of JMRI's user names" in rig.source.likely_cause(rig.tap)
    assert not rig.tap.has_heard_named


MEMORIES = 'memories = "IMTD{berth}"'
EMPTY = {"IMTD0101": "", "IMTD0103": "", "IMTD0105": ""}


def written(rig):
    return [request for request in rig.jmri.requests if request[0] in ("put", "post")]


def describe(rig, **berths):
    return partial(setattr, rig.sink, "descriptions", {k[1:]: v for k, v in berths.items()})


def test_memories_are_made_and_follow_the_berths(wired):
    rig = wired(MEMORIES)
    rig.listen(describe(rig, _0101="1A23"))
    assert rig.jmri.memories == EMPTY | {"IMTD0101": "1A23"}
    rig.jmri.requests.clear()
    rig.listen(describe(rig, _0103="1A23"), 10)
    assert rig.jmri.memories == EMPTY | {"IMTD0103": "1A23"}
    assert written(rig) == [("post", "memory", "IMTD0101"), ("post", "memory", "IMTD0103")]
    assert rig.warnings == []


def test_a_memory_that_is_changed_or_removed_in_jmri_is_put_right(wired):
    rig = wired(MEMORIES)
    rig.listen(
        partial(rig.jmri.set, "memory", "IMTD0101", value="9Z99"),
        partial(rig.jmri.remove, "memory", "IMTD0103"),
        2,
    )
    assert rig.jmri.memories == EMPTY


def test_a_memory_that_something_else_writes_is_not_fought_over_at_speed(wired):
    rig = wired(MEMORIES)
    rig.jmri.before_watching = lambda _, name: (
        name == "IMTD0101" and rig.jmri.set("memory", name, value="theirs")
    )
    rig.listen(9)
    assert sum(name == "IMTD0101" for _, _, name in written(rig)) == 5
    assert rig.warnings == ["JMRI's panels cannot show every berth: JMRI will not set IMTD0101"]


def test_a_berth_that_the_area_does_not_list_is_cleared_after_a_gap(wired):
    rig = wired(MEMORIES)
    rig.listen(describe(rig, _X1="1A23"))
    assert rig.jmri.memories["IMTDX1"] == "1A23"
    describe(rig)()
    rig.listen()
    assert rig.jmri.memories["IMTDX1"] == ""


def test_memories_by_user_name_are_never_made_and_a_warning_names_those_missing(wired):
    rig = wired('memories = "Berth {berth}"')
    rig.jmri.add("memory", "IM1", "Berth 0101", value="old")
    rig.listen()
    assert rig.jmri.memories == {"IM1": ""}
    assert rig.warnings[0].endswith("JMRI has no memory called Berth 0103, Berth 0105")
    rig.listen(*(partial(rig.jmri.add, "memory", f"IM{n}", f"Berth 010{n}") for n in (3, 5)))
    assert rig.sink.lines[-1] == "AlarmEnds"


def test_a_refused_write_is_a_warning_with_jmris_reason(wired):
    rig = wired(MEMORIES)
    rig.jmri.refused.add(("put", "memory"))
    rig.listen(6)
    assert rig.warnings[0].endswith("IMTD0105. JMRI last said: Not␊allowed (403)")


def test_memories_are_made_ten_at_a_time(wired):
    rig = wired(MEMORIES, steps="".join(f"{n},{n + 1},KA\n" for n in range(1, 35)))
    rig.listen(2)
    batches = " ".join(
        object_type if method == "get" else method for method, object_type, _ in rig.jmri.requests
    )
    assert max(batch.count("put") for batch in batches.split("ping")) == 10
    assert len(rig.jmri.memories) == 35


def test_two_areas_do_not_fight_over_a_memory(tmp_path, monkeypatch):
    areas = [area_with_feeds(tmp_path / name, FEED + MEMORIES, area_id=name) for name in "AB"]
    rig = JmriBench(areas, monkeypatch)
    rig.sink.berths = lambda area: {"0101": f"1{area.id}23"}
    rig.listen(5)
    assert rig.jmri.memories["IMTD0101"] == "1A23"
    assert len(written(rig)) == 3
    [warning] = rig.warnings
    assert "another feed writes IMTD0101" in warning


def test_a_warning_ends_when_the_setting_is_taken_out(wired):
    rig = wired()
    rig.listen()
    assert rig.sink.lines == [*UP, "AlarmEnds"]
    assert written(rig) == []


def test_a_recording_writes_nothing_and_raises_no_warning(tmp_path, monkeypatch):
    area = area_with_feeds(tmp_path, FEED + MEMORIES)
    feeds = tuple(feed.for_recording() for feed in area.settings.feeds)
    rig = JmriBench([area.with_settings(replace(area.settings, feeds=feeds))], monkeypatch)
    rig.listen(6)
    assert (written(rig), rig.sink.lines) == ([], ["restored"])
