"""The panels that the service lays out, for areas that have no drawing."""

import json
import sys
import threading

import pytest
from websockets.sync.client import connect

from describer.api import plans
from describer.messages.inputs import ForeignStep
from stepping_tables.area import Area
from tests.kit.areas import write_area
from tests.kit.processes import eventually


@pytest.fixture
def following(run_service, tmp_path):
    service = run_service(folder := write_area(tmp_path / "nt", toml='mode = "follow"'))

    def step(source, target):
        given = ForeignStep(source, target, "1A23")
        service.call(service.service.take, "NT", given, "feed", None)
        eventually(lambda: service.berths().get(target))

    service.step, service.folder = step, folder
    return service


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(plans, "REDRAW_SECONDS", 0)
    monkeypatch.setattr(plans, "_SHARE_OF_TIME", 1)


def stream(service):
    return connect(f"ws://{service.listen}/api/v1/stream", proxy=None)


def windows(plan):
    return {window["berth"] for window in plan["diagram"]["windows"]}


def until_drawn(socket, berth):
    """The messages up to the first snapshot whose panel has a berth."""
    messages = []
    while not (messages and "plan" in messages[-1] and berth in windows(messages[-1]["plan"])):
        messages.append(json.loads(socket.recv(20)))
        assert len(messages) < 200
    return [message for message in messages if message["type"] != "heartbeat"]


def test_a_followed_area_s_panel_grows_and_no_change_is_lost_as_it_does(following, at_once):
    with stream(following) as socket:
        first = json.loads(socket.recv(20))
        assert windows(first["plan"]) == set()
        for number in range(101, 141, 2):
            following.step(f"0{number}", f"0{number + 2}")
        messages = until_drawn(socket, "0141")
    seq = first["seq"]
    for message in messages:
        seq += message["type"] == "change"
        assert message["seq"] == seq
    assert seq == first["seq"] + 20
    assert len(windows(messages[-1]["plan"])) == 21


def test_it_is_not_laid_out_again_too_soon_nor_for_a_step_that_it_has(following, monkeypatch):
    monkeypatch.setattr(plans, "_SHARE_OF_TIME", 1)
    clock = [1000]
    monkeypatch.setattr(plans, "monotonic", lambda: clock[0])
    lay_out, layouts = Area.lay_out, []
    monkeypatch.setattr(Area, "lay_out", lambda *given: layouts.append(1) or lay_out(*given))

    def drawn():
        following.get("/areas/NT")  # which begins a layout, if one is due
        following.status()
        return windows(following.get("/areas/NT"))

    following.step("0101", "0103")
    assert drawn() == {"0101", "0103"}
    following.step("0103", "0105")
    clock[0] += plans.REDRAW_SECONDS - 1
    assert (drawn(), len(layouts)) == ({"0101", "0103"}, 1)
    clock[0] += 1
    eventually(lambda: "0105" in drawn())
    following.step("0105", "0103"), following.step("0103", "0105")
    clock[0] += 100
    eventually(lambda: drawn() and len(layouts) == 3)
    following.step("0105", "0103")
    clock[0] += 100
    assert drawn() and len(layouts) == 3


def test_the_panel_comes_back_after_a_restart_and_can_be_saved(following):
    following.step("0101", "0103")
    following.stop()
    following.start()
    assert windows(following.get("/areas/NT")) == {"0101", "0103"}
    assert sorted(following.get("/areas/NT")["berths"]) == ["0101", "0103"]
    assert following.get("/areas/NT/steps-seen") == {"0101": {"0103": 1}, "0103": {}}
    assert "[0101]->[0103]" in following.shell_here("draw", following.folder).stdout


def test_steps_and_the_stream_go_on_while_a_panel_is_being_laid_out(site, monkeypatch):
    lay_out, may_finish = Area.lay_out, threading.Event()
    monkeypatch.setattr(Area, "lay_out", lambda *given: may_finish.wait(60) and lay_out(*given))
    with connect(f"ws://{site.listen}/api/v1/stream?area=NT", proxy=None) as socket:
        try:
            assert windows(json.loads(socket.recv(20))["plan"]) == set()
            site.put("1", "1A23")
        finally:
            may_finish.set()
        assert [each["type"] for each in until_drawn(socket, "0001")] == ["change", "snapshot"]


def test_a_layout_gives_way_to_other_threads_sooner_than_usual(site, monkeypatch):
    lay_out, turns = Area.lay_out, []
    monkeypatch.setattr(
        Area, "lay_out", lambda *given: turns.append(sys.getswitchinterval()) or lay_out(*given)
    )
    site.get("/areas/NT")
    assert turns[0] < 0.0005
    eventually(lambda: sys.getswitchinterval() > 0.004)


def test_a_fault_in_the_layout_leaves_the_area_working_as_a_list(site, monkeypatch, caplog):
    monkeypatch.setattr(Area, "lay_out", lambda *_: 1 / 0)
    plan = site.get("/areas/NT")
    assert (windows(plan), sorted(plan["berths"])) == (set(), ["0001", "0002", "0003"])
    assert "fault while laying out the panel of NT" in caplog.text
    caplog.clear()
