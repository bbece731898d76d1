"""SimSig's feed, from a stand-in gateway on a socket, into the real service."""

import time
from contextlib import closing
from datetime import UTC, datetime

import pytest

from drivers.brokers.session import BaseSession
from tests.kit.areas import write_area
from tests.kit.processes import eventually
from tests.kit.services import STEPS, shows, up
from tests.kit.simsig import TEN, Gateway, berth, clock, flag, objects, tracks

pytestmark = pytest.mark.slow

TEN_OCLOCK = datetime(2026, 3, 2, 10, tzinfo=UTC)


@pytest.fixture
def gateway():
    with closing(Gateway()) as listening:
        yield listening


@pytest.fixture
def run(gateway, run_service, tmp_path):
    def start(steps=STEPS, **files):
        toml = f"[[feeds]]\n{gateway.toml}"
        return run_service(write_area(tmp_path / "area", steps, toml=toml, **files))

    return start


def clock_in(service):
    """The area's time in seconds after ten, and its rate."""
    clocks = service.service.clocks
    return (clocks.time_in("NT") - TEN_OCLOCK).total_seconds(), clocks.rate_in("NT")


def test_a_wrong_password_is_told_and_not_tried_again(gateway, run_service, fed_area, monkeypatch):
    monkeypatch.setenv("WORD", "open-sesame")
    monkeypatch.setattr("drivers.retries._FIRST_WAIT_SECONDS", 0.01)
    gateway.refuses = True
    service = run_service(fed_area(gateway.toml + 'username = "me"\npassword_env = "WORD"'))
    [alarm] = eventually(lambda: service.get("/areas/NT/alarms"))
    assert alarm["alarm"] == "feed-lost"
    assert "refused" in alarm["message"]
    assert "Invalid login/passcode" in alarm["message"]
    time.sleep(0.5)  # time for several more tries
    assert gateway.logins == 1


def test_a_slow_login_is_neither_given_up_nor_a_stalled_driver(gateway, run, monkeypatch):
    gateway.login_checked.clear()
    waits = []
    wait_for = BaseSession._wait_for

    def noting(session, request, what, seconds):
        waits.append(seconds)
        wait_for(session, request, what, seconds)

    monkeypatch.setattr(BaseSession, "_wait_for", noting)
    monkeypatch.setattr("describer.service.watchdog.DRIVER_STALL_SECONDS", 0.1)
    service = run()
    eventually(lambda: gateway.logins)
    time.sleep(1.2)  # time for the watchdog to look twice
    assert (waits, service.alarms()) == ([60], [])
    monkeypatch.setattr("describer.service.watchdog.DRIVER_STALL_SECONDS", 30)
    gateway.login_checked.set()
    up(service)
    assert gateway.logins == 1


def test_joining_a_paused_simulation(gateway, run):
    gateway.last_clock = clock(paused=True)
    service = up(run())
    assert service.put("0101", "1A23")["records"][0]["time"] == "2026-03-02T10:00:00Z"
    assert clock_in(service) == (0, 0)
    gateway.send(clock(interval=250))
    eventually(lambda: clock_in(service)[1] == 2)


def test_a_clock_without_paused(gateway, run):
    service = up(run())
    assert clock_in(service) == (0, 0)
    gateway.send(clock(interval=250, paused=None))
    eventually(lambda: clock_in(service)[1] == 2)
    assert "malformed" not in service.feed()["counts"]


def test_flat_out_no_timer_fires_early(gateway, run):
    gateway.last_clock = clock(interval=1)
    service = up(run(berths_csv="berth,role,clear_seconds\n0103,exit,90"))
    gateway.send(berth("CC", TEN + 2, to="0101", descr="4L20"), tracks(TEN + 5, KA=False))
    shows(service, _0103="4L20")
    time.sleep(0.6)  # long enough to measure over, and five minutes at the speed that it states
    gateway.send(flag(TEN + 30))
    eventually(lambda: clock_in(service) == (55, 0))  # as far on again as its longest silence
    assert service.berths() == {"0103": "4L20"}
    gateway.send(clock(TEN + 60, 1), clock(TEN + 95, 1, paused=True))
    shows(service)


def test_time_stands_still_until_simsig_is_heard_and_after_it_has_gone(gateway, run):
    gateway.login_checked.clear()
    gateway.last_clock = clock()
    service = run()
    assert clock_in(service)[1] == 0
    gateway.login_checked.set()
    assert clock_in(up(service))[1] == 1
    gateway.close()
    eventually(lambda: service.alarms() == ["feed-lost"])
    assert clock_in(service)[1] == 0


def test_an_area_that_gives_up_simsig_goes_back_to_the_real_time(gateway, run, tmp_path):
    service = up(run())
    write_area(tmp_path / "area", STEPS)
    service.shell_here("reload")
    assert service.service.clocks.kept_by_feeds(["NT"]) == {}


def test_a_pause_is_not_lost_but_a_dead_link_is(gateway, run, monkeypatch):
    monkeypatch.setattr("drivers.feeds.simsig._QUIET_SECONDS", 0.1)
    gateway.last_clock = clock(paused=True)
    service = up(run())
    eventually(lambda: gateway.clock_requests > 3)
    assert (service.alarms(), gateway.logins) == ([], 1)
    gateway.is_mute = True
    monkeypatch.setattr("drivers.feeds.simsig._ANSWER_SECONDS", 0.1)
    eventually(lambda: service.alarms() == ["feed-lost"])
    assert "SimSig has gone silent" in service.get("/areas/NT/alarms")[0]["message"]


def test_loading_an_earlier_game_steps_nothing_and_is_told(gateway, run):
    gateway.last_clock = clock(paused=True)
    service = up(run())
    service.put("0101", "1A23")
    gateway.snapshot = tracks(TEN - 3600, KA=False, KB=True)
    gateway.send(clock(TEN - 3600, paused=True))
    eventually(lambda: "clock-jumped" in service.alarms() and "feed-lost" not in service.alarms())
    assert (service.berths(), clock_in(service)) == ({"0101": "1A23"}, (-3600, 0))


def test_a_signal_that_repeats_its_state_steps_once(gateway, run):
    def signal(aspect):
        return objects({"obj_id": "S5", "obj_type": "signal", "aspect": str(aspect)})

    service = up(run("0101,0103,,,5 ON"))
    gateway.send(signal(6), berth("CC", to="0101", descr="2B44-1"), signal(2), signal(0))
    gateway.send(berth("CC", to="0101", descr="5C60"), signal(0))
    gateway.send(berth("CC", to="0101", descr="5C61"))
    shows(service, _0101="5C61", _0103="2B44-1")
    gateway.send(berth("CB", from_="0103", descr=""))
    shows(service, _0101="5C61")
