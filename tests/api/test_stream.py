"""The WebSocket stream."""

import json
import socket
from contextlib import ExitStack
from datetime import datetime
from itertools import pairwise

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from describer.messages.permissions import RIGHTS
from tests.kit.processes import describer_here, eventually


def stream(service, query="", **options):
    return connect(f"ws://{service.listen}/api/v1/stream{query}", proxy=None, **options)


def next_news(socket):
    while (message := json.loads(socket.recv(10)))["type"] == "heartbeat":
        pass
    return message


def test_the_stream_gives_a_snapshot_and_then_numbered_changes(site):
    site.put("1", "1A23")
    with stream(site, "?area=nt") as socket:
        snapshot = next_news(socket)
        assert snapshot["state"]["berths"]["0001"]["description"] == "1A23"
        site.command("hold", berth="1")
        site.command("cancel", berth="1")
        changes = [next_news(socket), next_news(socket)]
        assert [change["seq"] - snapshot["seq"] for change in changes] == [1, 2]
        assert [change["records"][0]["type"] for change in changes] == ["hold", "cancel"]
        assert json.loads(socket.recv(10))["type"] == "heartbeat"


def test_a_heartbeat_comes_twice_a_second(site):
    with stream(site, "?area=NT") as socket:
        messages = [json.loads(socket.recv(10)) for _ in range(6)]
    times = [datetime.fromisoformat(m["time"]) for m in messages if m["type"] == "heartbeat"]
    # A busy machine can only lengthen a gap, so the shortest is the one that was meant.
    assert 0.4 < min(later - earlier for earlier, later in pairwise(times)).total_seconds() < 0.9


def test_with_no_area_named_it_gives_them_all(site):
    with stream(site) as socket:
        assert {next_news(socket)["area"] for _ in range(2)} == {"NT", "EA"}


def test_an_area_that_is_not_here_closes_it(site):
    with stream(site, "?area=ZZ") as socket, pytest.raises(ConnectionClosed, match="no such area"):
        socket.recv(10)


def test_it_takes_200_clients(site):
    with ExitStack() as others:
        for _ in range(199):
            site.call(others.enter_context, site.service.subscribers.subscribe(frozenset()))
        with stream(site) as last:
            assert next_news(last)["type"] == "snapshot"
            with stream(site) as extra, pytest.raises(ConnectionClosed, match="too many clients"):
                extra.recv(10)
        site.call(others.close)


def test_pages_from_other_origins_are_kept_out(site):
    with pytest.raises(InvalidStatus):
        stream(site, origin="http://other.example")


@pytest.mark.slow
def test_the_stream_needs_a_token_from_afar_and_ends_when_it_is_revoked(site):
    def from_afar(token):
        host, port = site.listen.split(":")
        address = f"ws://box.example/api/v1/stream?token={token}"
        return connect(address, sock=socket.create_connection((host, int(port))))

    with pytest.raises(InvalidStatus):
        from_afar("")
    for role in RIGHTS:
        with from_afar(site.accounts.add_token(role, role, ["EA"])) as client:
            assert json.loads(client.recv(10))["area"] == "EA"
            assert json.loads(client.recv(10))["type"] == "heartbeat"
    token = describer_here(
        "token", "add", "wall", "--role", "panel", "--db", site.db
    ).stdout.strip()
    with from_afar(token) as client:
        describer_here("token", "revoke", "wall", "--db", site.db)
        with pytest.raises(ConnectionClosed, match="valid token"):
            eventually(lambda: not client.recv(10))
