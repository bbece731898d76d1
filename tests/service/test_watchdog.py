"""The alarms that the service raises about itself."""

import asyncio
import json
import signal
import socket
import threading
import time
from datetime import timedelta
from types import SimpleNamespace

import pytest

from describer.messages.inputs import Tick
from describer.service import watchdog
from describer.service.feed_sink import ServiceSink
from describer.service.outputs.lifecycle import OutputTask
from describer.service.steady_clock import SteadyClock
from tests.kit import contacts
from tests.kit.areas import START, write_area
from tests.kit.processes import eventually
from tests.kit.services import STEPS


@pytest.fixture
async def watched(bare_service, monkeypatch):
    """A watchdog on NT, with a pretended feed, and a clock that stands at 1000."""
    monkeypatch.setattr(watchdog, "monotonic", lambda: 1000)
    async with bare_service() as service:
        tap = SimpleNamespace(area=service.definitions["NT"], feed=SimpleNamespace(name="td"))
        tap.why_down = tap.unheard_since = None
        feed = SimpleNamespace(taps=[tap], due_back=1000, behind_seconds=0)
        wiring = SimpleNamespace(sources=[feed], outputs=[])

        async def look(late_seconds=0):
            watchdog.Watchdog(service, wiring).look(late_seconds)
            await service.submit("NT", Tick(), "test")
            return [alarm.alarm for alarm in service.areas["NT"].state.alarms.values()]

        yield SimpleNamespace(service=service, feed=feed, outputs=wiring.outputs, look=look)


async def test_engines_that_stand_still_for_3_s_are_an_alarm(watched):
    assert await watched.look(late_seconds=2.9) == []
    assert await watched.look(late_seconds=3.1) == ["engine-stalled"]


async def test_a_driver_stuck_for_30_s_is_an_alarm_that_is_logged_once_with_its_area(
    watched, caplog
):
    watched.feed.due_back = 1000 - 29.9
    assert await watched.look() == []
    watched.feed.due_back = 1000 - 30.1
    assert await watched.look() == await watched.look() == ["driver-stalled"]
    assert caplog.messages == ["NT: The feed td has stopped working"]
    watched.feed.due_back = 1000
    assert await watched.look() == []


async def test_an_output_that_has_died_is_an_alarm(watched):
    watched.outputs.append(OutputTask("NT", "P", task := asyncio.Future()))
    assert await watched.look() == []
    task.cancel()
    assert await watched.look() == ["driver-stalled"]


async def test_a_feed_5_s_behind_is_an_alarm(watched):
    for watched.feed.behind_seconds, alarms in [(4.9, []), (5.1, ["feed-behind"]), (0, [])]:
        assert await watched.look() == alarms


async def test_a_jump_of_the_clock_is_an_alarm(watched):
    wall = START
    watched.service.clock = SteadyClock(lambda: wall, lambda: 0)
    wall += timedelta(seconds=3)
    assert await watched.look() == ["clock-jumped"]


@pytest.mark.slow
def test_logs_metrics_systemd_and_a_stall(start_service, tmp_path, tmp_path_factory):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        # A socket's path must be short, and a test's own folder has a long name.
        systemd.bind(path := str(tmp_path_factory.mktemp("s") / "notify"))
        service = start_service(
            write_area(tmp_path / "nt", STEPS), "--log-json", NOTIFY_SOCKET=path
        )
        systemd.settimeout(20)
        assert {systemd.recv(99) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}
    service.put("0101", "1A23")
    assert 'describer_busy_berths{area="NT"} 1.0' in service.http.get(f"{service.url}/metrics").text
    service.process.send_signal(signal.SIGSTOP)
    time.sleep(4)
    service.process.send_signal(signal.SIGCONT)
    eventually(lambda: service.alarms() == ["engine-stalled"])
    lines = [json.loads(line) for line in service.log.read_text().splitlines()]
    assert [line["level"] for line in lines] == ["info", "warning"]
    assert set(lines[0]) == {"time", "level", "source", "message"}


@pytest.mark.slow
def test_a_stalled_driver_is_an_alarm_until_it_moves(cable, fed_area, run_service, monkeypatch):
    monkeypatch.setattr(watchdog, "DRIVER_STALL_SECONDS", 0.5)
    hear, freed = ServiceSink.hear, threading.Event()
    monkeypatch.setattr(ServiceSink, "hear", lambda *given: freed.wait(60) and hear(*given))
    (far := contacts.ModbusTcp(cable)).start()
    service = run_service(fed_area(far.toml))
    eventually(lambda: "driver-stalled" in service.alarms())
    freed.set()
    eventually(lambda: not service.alarms())
    far.stop()
