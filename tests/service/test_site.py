"""Reloading, watching itself, and backing up."""

import asyncio
import json
import signal
import socket
import time
from datetime import timedelta
from itertools import pairwise

import pytest

from describer import load_area
from describer.api.server import ListenAddress, serve
from describer.service import watchdog
from describer.service.steady_clock import SteadyClock
from tests.kit import contacts
from tests.kit.areas import START, write_area
from tests.kit.processes import describer, eventually

STEPS = "0101,0103,KA\n0103,0105,KB\n"


def test_reloading(start_service, tmp_path):
    service = start_service(area := write_area(tmp_path / "nt", STEPS))
    service.see("track KA clear")
    service.put("0101", "1A23")
    service.put("0105", "2B00")
    write_area(area, "0101,0109,KA AND\n")
    assert "steps.csv:2" in service.shell("reload", status=1).stderr
    assert "0103" in service.get("/areas/NT")["berths"]

    write_area(area, "0101,0109,KA\n")
    told = service.shell("reload").stderr
    assert "2B00 is in 0105, which the area no longer has" in told
    service.see("track KA occupied")
    assert service.berths() == {"0109": "1A23", "0105": "2B00"}
    assert load_area(area).digest in told
    assert load_area(area).digest in str(service.get("/areas/NT/log"))


def test_a_feed_can_be_added_by_reloading(start_service, cable, tmp_path):
    service = start_service(area := write_area(tmp_path / "nt", STEPS))
    (far := contacts.ModbusTcp(cable)).start()
    toml = f'[inputs]\nmap = "inputs.csv"\n[[feeds]]\n{far.toml}'
    write_area(
        area, STEPS, toml=toml, inputs_csv="address,bit,kind,name\n0,0,track,KA\n0,1,track,KB"
    )
    service.shell("reload")
    eventually(lambda: service.feed()["up"])
    service.put("0101", "1A23")
    far.byte = 1
    eventually(lambda: service.berths() == {"0103": "1A23"})
    far.stop()


def test_logs_metrics_systemd_and_a_stall(start_service, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(path := str(tmp_path / "notify"))
        service = start_service(
            write_area(tmp_path / "nt", STEPS), "--log-json", NOTIFY_SOCKET=path
        )
        systemd.settimeout(20)
        assert {systemd.recv(99) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}
    service.put("0101", "1A23")
    assert 'describer_busy_berths{area="NT"} 1.0' in service.http.get(f"{service.url}/metrics").text
    service.process.send_signal(signal.SIGSTOP)
    time.sleep(watchdog.ENGINE_STALL_SECONDS + 1)
    service.process.send_signal(signal.SIGCONT)
    eventually(lambda: service.alarms() == ["engine-stalled"])
    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert [line["level"] for line in lines] == ["info", "warning"]


async def test_a_stalled_driver_is_an_alarm_until_it_moves(cable, tmp_path, monkeypatch):
    monkeypatch.setattr(watchdog, "DRIVER_STALL_SECONDS", 0.5)
    (far := contacts.ModbusTcp(cable)).start()
    toml = f'[inputs]\nmap = "inputs.csv"\n[[feeds]]\n{far.toml}'
    area = write_area(tmp_path / "nt", toml=toml, inputs_csv="address,bit,kind,name\n0,0,track,KA")
    stuck = True

    def take(*_):
        while stuck:
            time.sleep(0.02)

    monkeypatch.setattr("drivers.feeds.contacts.Contacts.take", take)
    async with serve(
        [load_area(area)], str(tmp_path / "d.db"), ListenAddress("127.0.0.1", 0)
    ) as running:
        alarms = running.service.areas["NT"].state.alarms.values()
        await asyncio.to_thread(eventually, lambda: "driver-stalled" in [a.alarm for a in alarms])
        stuck = False
        await asyncio.to_thread(eventually, lambda: not alarms)
    far.stop()


@pytest.mark.parametrize("jump", [3600, -30])
def test_a_jump_of_the_clock_cuts_no_timer_short_and_time_never_goes_back(jump):
    ticks, error = 0, 0
    clock = SteadyClock(lambda: START + timedelta(seconds=ticks + error), lambda: ticks)
    error, times, jumps = jump, [clock()], []
    while (ticks := ticks + 1) < 400:
        jumps.append(clock.adjust(timers_running=ticks < 10))
        times.append(clock())
    steps = [(b - a).total_seconds() for a, b in pairwise(times)]
    assert min(steps) > 0.89
    assert max(steps[:9]) < 1.11
    assert [each.total_seconds() for each in jumps if each] == [jump]
    assert abs(clock() - START - timedelta(seconds=ticks + jump)) < timedelta(seconds=0.01)


def test_a_running_site_moves_from_sqlite_to_postgresql(start_service, postgresql, tmp_path):
    area, db, file = (
        write_area(tmp_path / "nt", STEPS),
        tmp_path / "describer.db",
        tmp_path / "b.zip",
    )
    old = start_service(area)
    old.put("0101", "1A23")
    token = describer("token", "add", "script", "--role", "signaller", "--db", db).stdout.strip()
    (typed := tmp_path / "timetable.csv").write_text(
        describer("simulate", "demo", "--timetable").stdout
    )
    describer("timetable", "import", typed, "--db", db)
    describer("backup", file, "--db", db)
    assert "File exists" in describer("backup", file, "--db", db, status=1).stderr
    assert "not empty" in describer("restore", file, "--db", db, status=1).stderr
    (torn := tmp_path / "torn.zip").write_bytes(file.read_bytes()[:-40])
    assert "damaged" in describer("restore", torn, "--db", postgresql, status=1).stderr
    describer("restore", file, "--db", postgresql)
    day = ("timetable", "show", "--date", "2026-03-02", "--format", "json", "--db")
    assert describer(*day, db).stdout == describer(*day, postgresql).stdout != ""
    head = json.loads(describer("verify", "--db", db, "--format", "json").stdout)["head"]

    new = start_service(area, db=postgresql)
    describer("interpose", "0103", "2B00", DESCRIBER_URL=new.url, DESCRIBER_TOKEN=token)
    assert new.berths() == {"0101": "1A23", "0103": "2B00"}
    assert "sound" in describer("verify", "--db", postgresql, "--expect", head).stdout
    forged = describer("verify", "--db", postgresql, "--expect", head[:-4], status=1)
    assert "not what was noted" in forged.stdout
