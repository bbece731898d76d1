"""Slow or many requests of one kind hold up no other kind."""

import asyncio
import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from describer.api import lanes
from describer.api.lanes import BusyError, Lane
from tests.kit.areas import write_area
from tests.kit.processes import TOKEN, eventually, http_client

POINTS = "from,location,event\n1,WEST,depart"
# A route, what is slow in it, and how many of its requests are taken at a time.
READERS = [
    ("/reports/register", "describer.history.reports.ReportQuery.table", 34),
    ("/reports/graph?format=html", "describer.api.routes.reports.graph_page", 34),
    ("/areas/NT/history", "describer.history.journal_reader.JournalReader.page", 34),
    ("/areas/NT/log", "describer.history.journal_reader.JournalReader.log", 34),
    ("/areas/NT/explain?query=1", "describer.history.journal_reader.JournalReader.explain", 34),
]


class Stuck:
    """Stands in for slow work. It keeps its thread until it is freed, and then fails or answers."""

    def __init__(self, answer=None):
        self.answer, self.threads, self.freed = answer, [], threading.Event()

    def __call__(self, *_arguments, **_options):
        self.threads.append(threading.current_thread())
        self.freed.wait(60)
        if self.answer is None:
            raise BusyError("freed")
        return self.answer


@pytest.fixture
def stuck():
    work = Stuck()
    yield work
    work.freed.set()


@pytest.fixture
def station(run_service, tmp_path):
    return run_service(write_area(tmp_path / "nt", "1,2,A", reporting_csv=POINTS))


def stream_of(service, query):
    return connect(f"ws://{service.listen}/api/v1/stream?{query}", proxy=None)


@pytest.mark.parametrize(("path", "slow", "taken"), READERS)
def test_readers_past_the_limit_are_refused_and_commands_go_on(
    station, stuck, monkeypatch, path, slow, taken
):
    monkeypatch.setattr(slow, stuck)
    with ThreadPoolExecutor(taken + 2) as clients:
        asked = [clients.submit(station.http.get, path) for _ in range(taken + 2)]
        for refused in islice(as_completed(asked), 2):
            answer = refused.result()
            assert (answer.status_code, answer.headers["Retry-After"]) == (503, "2")
        station.put("1", "1A23")
        assert station.berths() == {"0001": "1A23"}
        assert (len(stuck.threads), sum(each.done() for each in asked)) == (2, 2)
        assert all(thread.daemon for thread in stuck.threads)
        stuck.freed.set()
    assert len(stuck.threads) == taken


@pytest.mark.parametrize("path", ["boards/WEST", "timetable", "expected"])
def test_a_slow_timetable_holds_up_no_command(station, stuck, monkeypatch, path):
    monkeypatch.setattr("describer.timetable.matching.Timetable.workings", stuck)
    with ThreadPoolExecutor() as clients:
        asked = clients.submit(station.http.get, f"/areas/NT/{path}")
        eventually(lambda: stuck.threads)
        assert (station.berths(), asked.done()) == ({}, False)
        stuck.freed.set()


def test_a_stop_does_not_wait_for_a_report(station, stuck, monkeypatch):
    monkeypatch.setattr("describer.history.reports.ReportQuery.table", stuck)
    monkeypatch.setattr("describer.api.server._SHUTDOWN_SECONDS", 0.01)
    station.stop()
    station.start()
    with ThreadPoolExecutor() as clients, http_client(station.url) as client:
        asked = clients.submit(client.get, f"/api/v1/reports/register?token={TOKEN}")
        eventually(lambda: stuck.threads)
        station.stop()
        assert asked.result().json() == {"status_code": 503, "detail": "the service is stopping"}
        assert stuck.threads[0].is_alive()


def test_streams_share_a_slow_board_and_do_not_wait_for_it(station, monkeypatch):
    slow = Stuck(station.get("/areas/NT/boards/WEST"))
    monkeypatch.setattr("describer.api.boards.board", slow)
    with stream_of(station, "board=west") as first, stream_of(station, "board=WEST") as second:
        station.put("1", "1A23")
        for client in (first, second):
            eventually(lambda client=client: b"1A23" in client.recv(10, decode=False))
        assert len(slow.threads) == 1
        slow.freed.set()
        for client in (first, second):
            eventually(lambda client=client: json.loads(client.recv(10))["type"] == "board")


def test_a_stream_is_closed_when_its_station_has_gone(station, tmp_path):
    with stream_of(station, "board=WEST") as client:
        eventually(lambda: json.loads(client.recv(10))["type"] == "board")
        (tmp_path / "nt" / "reporting.csv").write_text(POINTS.replace("WEST", "EAST"))
        assert station.http.post("/areas/NT/reload").is_success
        with pytest.raises(ConnectionClosed, match="no such board"):
            eventually(lambda: not client.recv(10))


async def test_one_search_of_the_timetable_is_made_while_200_wait(stuck):
    lane = lanes.Readers().timetable
    stuck.answer = "board"
    asked = asyncio.gather(*(lane.run(stuck) for _ in range(202)), return_exceptions=True)
    await asyncio.sleep(0)
    stuck.freed.set()
    assert [type(answer) for answer in await asked] == [str] * 201 + [BusyError]


async def test_a_request_waits_only_so_long_and_one_given_up_keeps_its_turn(stuck, monkeypatch):
    assert lanes.LONGEST_WAIT_SECONDS == 10
    lane = Lane("tests", at_once=1, waiting=1)
    given_up = asyncio.create_task(lane.run(stuck))
    await asyncio.sleep(0)
    given_up.cancel()
    with monkeypatch.context() as patch:
        patch.setattr(lanes, "LONGEST_WAIT_SECONDS", 0.01)
        with pytest.raises(BusyError, match="busy with other tests"):
            await lane.run(lambda: "too soon")
    stuck.freed.set()
    assert await lane.run(lambda: "done") == "done"


def test_a_token_is_checked_again_when_a_body_comes_late(site, monkeypatch):
    monkeypatch.setattr("describer.api.access.RECHECK_SECONDS", 0.001)
    token = site.accounts.add_token("early", "signaller", [])
    body = b'{"description": "1A23"}'
    host, port = site.listen.split(":")
    with socket.create_connection((host, int(port)), timeout=20) as client:
        client.sendall(
            f"PUT /api/v1/areas/NT/berths/1 HTTP/1.1\r\nHost: {host}\r\nExpect: 100-continue\r\n"
            f"Authorization: Bearer {token}\r\nContent-Length: {len(body)}\r\n\r\n".encode()
        )
        assert b" 100 " in client.recv(1000)
        site.accounts.revoke_token("early")
        as_early = {"Authorization": f"Bearer {token}"}
        eventually(lambda: site.http.get("/sign-on", headers=as_early).json()["role"] == "none")
        client.sendall(body)
        assert b" 401 " in client.recv(1000)
    assert site.berths() == {}


def test_an_overlong_address_is_refused(station):
    for path, headers in [
        (f"/areas/{'A' * 8192}", {}),
        (f"/areas?a={'A' * 8192}", {}),
        (f"/areas?{'a&' * 500}", {}),
        ("/areas", {"Host": "a" * 8192}),
    ]:
        assert station.http.get(path, headers=headers).json()["status_code"] == 414
    assert station.http.get(f"/areas?a={'A' * 8000}").is_success
    with pytest.raises(InvalidStatus):
        stream_of(station, "area=NT&" * 500)
