"""Past each limit the service pushes back or alarms, and drops nothing in silence."""

import asyncio
import json
import socket
import sqlite3
import time
from contextlib import ExitStack, asynccontextmanager, closing

import httpx
import pytest

from describer import Interpose, load_area
from describer.api.server import MAX_CONNECTIONS, ListenAddress, serve
from describer.service import backlog, watchdog
from drivers.brokers import connect
from drivers.feeds.network_rail import NetworkRail
from tests.kit import contacts
from tests.kit.areas import scan, write_area
from tests.kit.processes import eventually
from tests.kit.td import td


class Served:
    """A service in this process, so that a test can lower its limits."""

    def __init__(self, running):
        self.service, self.url = running.service, running.url

    @property
    def state(self):
        return self.service.areas["NT"].state

    @property
    def alarms(self):
        return sorted(alarm.alarm for alarm in list(self.state.alarms.values()))

    async def get(self, path):
        async with httpx.AsyncClient(base_url=f"{self.url}/api/v1", trust_env=False) as http:
            return await http.get(path)

    async def until_fed(self):
        while not (await self.get("/areas/NT/feeds")).json()[0]["up"]:
            await asyncio.sleep(0.02)


async def until(probe):
    await asyncio.to_thread(eventually, probe, 40)


@asynccontextmanager
async def served(folder):
    database = str(folder.parent / "d.db")
    async with serve([load_area(folder)], database, ListenAddress("127.0.0.1", 0)) as running:
        yield Served(running)


def follower(folder, broker):
    feed = f'[[feeds]]\ntype = "network-rail"\ntopic = "TD"\n{broker.toml}'
    return write_area(folder / "nt", toml=f'mode = "follow"\n{feed}')


def interposal(number):
    now = str(int(time.time() * 1000))
    return td("CC", to=f"B{number}", descr="1A23", time=now)


def send(server, frames):
    with closing(connect(server.broker)) as sender:
        for frame in frames:
            sender.publish("TD", json.dumps(frame).encode())


async def test_a_feed_that_comes_too_fast_is_an_alarm_until_it_is_caught_up(
    mosquitto, tmp_path, monkeypatch
):
    monkeypatch.setattr(watchdog, "FEED_BEHIND_SECONDS", 0.5)
    translated, delay = NetworkRail._translated, 0.03
    monkeypatch.setattr(
        NetworkRail, "_translated", lambda *given: time.sleep(delay) or translated(*given)
    )
    async with served(follower(tmp_path, mosquitto)) as node:
        await node.until_fed()
        await asyncio.to_thread(send, mosquitto, ([interposal(n)] for n in range(1500)))
        await until(lambda: node.alarms == ["feed-behind"])
        delay = 0
        await until(lambda: node.alarms == [] and len(node.state.berths) == 1500)


async def test_a_frame_is_taken_whole_however_little_room_is_left(mosquitto, tmp_path, monkeypatch):
    monkeypatch.setattr(backlog, "MAX_WAITING", 20)
    async with served(follower(tmp_path, mosquitto)) as node:
        await node.until_fed()
        await asyncio.to_thread(send, mosquitto, [[interposal(n) for n in range(50)]])
        await until(lambda: len(node.state.berths) == 50)
        assert node.alarms == []


async def test_a_full_buffer_refuses_more_and_is_a_gap_in_the_feed(cable, tmp_path, monkeypatch):
    monkeypatch.setattr(backlog, "MAX_WAITING", 20)
    monkeypatch.setattr("db.database.BUSY_SECONDS", 0.2)
    (far := contacts.ModbusTcp(cable)).start()
    area = write_area(
        tmp_path / "nt",
        "0101,0103,KA\n0201,0203,KB\n",
        toml=f'[inputs]\nmap = "inputs.csv"\n[[feeds]]\n{far.toml}',
        inputs_csv="address,bit,kind,name\n0,0,track,KA\n0,1,track,KB",
    )
    async with served(area) as node:
        service = node.service
        await node.until_fed()
        for berth, description in [("0101", "1A23"), ("0201", "2B00")]:
            await service.submit("NT", Interpose(berth, description), "test")
        with closing(sqlite3.connect(tmp_path / "d.db", isolation_level=None)) as rival:
            rival.execute("BEGIN IMMEDIATE")
            far.byte = 1
            await until(lambda: service.outage)
            with pytest.raises(backlog.UnavailableError, match="too many inputs"):
                for _ in range(20):
                    service.submit("NT", scan(), "test")
            far.byte, readings = 3, far.readings
            await until(lambda: far.readings > readings + 2)
        await until(lambda: node.alarms == ["may-have-moved", "not-recorded"])
        assert node.state.descriptions() == {"0103": "1A23", "0201": "2B00"}
        assert [a.berth for a in node.state.alarms.values() if a.berth] == ["0201"]
    far.stop()


def test_connections_past_the_limit_are_refused_and_it_recovers(start_service):
    resource = pytest.importorskip("resource")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, MAX_CONNECTIONS * 2), hard))
    service = start_service("tutorial")
    url = httpx.URL(service.url)
    with ExitStack() as crowd:
        for _ in range(MAX_CONNECTIONS):
            crowd.enter_context(socket.create_connection((url.host, url.port)))
        eventually(lambda: service.http.get("/areas").status_code == 503)
    eventually(lambda: service.http.get("/areas").status_code == 200)
