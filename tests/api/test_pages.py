"""The routes behind the browser's pages: who may have what, and their limits."""

import json
import re
import socket
from contextlib import ExitStack
from datetime import UTC, datetime

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from describer.messages.permissions import RIGHTS
from describer.rendering.browser.looks import DrawnArea
from tests.kit.processes import eventually

AS_BROWSER = {"Accept": "text/html"}


def watch(site, area="NT", *, token=None, **options):
    """Opens a panel's stream, which with a token is as if from another machine."""
    host, port = site.listen.split(":")
    named = site.listen if token is None else "box.example"
    protocols = ["describer", *([f"token.{token.encode().hex()}"] if token else [])]
    return connect(
        f"ws://{named}/browser/areas/{area}/stream",
        sock=socket.create_connection((host, int(port))),
        subprotocols=protocols,
        **options,
    )


def update(viewer):
    viewer.send("")
    return json.loads(viewer.recv(10))


def next_look(viewer):
    return eventually(lambda: update(viewer).get("look"))


def from_afar(site, path, token="", **query):
    headers = {"Host": "box.example"} | ({"Authorization": f"Bearer {token}"} if token else {})
    return site.stranger.get(path, params=query, headers=headers)


@pytest.mark.parametrize("role", RIGHTS)
def test_each_role_has_what_the_stream_and_history_give_it(site, role):
    token = site.accounts.add_token(role, role, ["EA"])
    now = datetime.now(UTC).isoformat()

    def statuses(area):
        paths = ("trains/1", "replay", "replay/trains/1")
        asked = (
            from_afar(site, f"/browser/areas/{area}/{p}", token, at=now, every=1) for p in paths
        )
        return [answer.status_code for answer in asked]

    history = from_afar(site, "/api/v1/areas/EA/history", token).status_code
    assert statuses("EA") == [200, history, history]
    assert statuses("NT") == statuses("ZZ") == [403, 403, 403]
    overview = from_afar(site, "/browser/overview", token).json()
    assert [area["id"] for area in overview["areas"]] == ["EA"]
    with watch(site, "EA", token=token) as viewer:
        assert update(viewer)["may_replay"] == overview["may_report"] == (history == 200)
    with watch(site, "NT", token=token) as viewer, pytest.raises(ConnectionClosed, match="4403"):
        viewer.recv(10)


def test_a_stranger_is_not_told_even_which_areas_there_are(site):
    known, unknown = (from_afar(site, f"/panels/{area}") for area in ("NT", "ZZ"))
    assert (known.status_code, known.text) == (unknown.status_code, unknown.text)
    assert from_afar(site, "/browser/overview").status_code == 401
    for area, token in (("NT", ""), ("ZZ", ""), ("NT", "wrong")):
        with (
            watch(site, area, token=token) as viewer,
            pytest.raises(ConnectionClosed, match="4401"),
        ):
            viewer.recv(10)
    with pytest.raises(InvalidStatus):
        watch(site, origin="http://other.example")


def test_on_this_machine_the_live_panel_needs_no_token_but_replay_does(site):
    with watch(site) as viewer:
        assert not update(viewer)["may_replay"]
    assert site.stranger.get("/browser/areas/NT/replay?at=2026-01-01&every=1").status_code == 401


def test_replay_takes_any_time_and_refuses_nonsense(site):
    statuses = {
        "at=0001-01-01T00:00:00&every=3600": 200,
        "at=9999-12-31T23:59:59Z&every=1": 200,
        "at=soon&every=1": 400,
        "at=2026-01-01&every=0": 400,
        "at=2026-01-01&every=nan": 400,
    }
    route = f"{site.url}/browser/areas/NT/replay"
    assert {query: site.http.get(f"{route}?{query}").status_code for query in statuses} == statuses


def test_a_slow_browser_is_sent_nothing_until_it_asks_and_then_only_the_latest(site):
    with watch(site) as viewer:
        assert next_look(viewer)["faces"] == []
        for number in range(20):
            site.put("1", f"1A{number:02}")
        with pytest.raises(TimeoutError):
            viewer.recv(1.1)
        assert [face["description"] for face in update(viewer)["look"]["faces"]] == ["1A19"]
        assert update(viewer).keys() == {"time", "edition", "may_replay"}


def test_an_area_is_drawn_once_for_all_and_200_may_watch_besides_the_consoles(site, monkeypatch):
    made = []
    monkeypatch.setattr(
        "describer.api.live_panels.DrawnArea", lambda plan: made.append(1) or DrawnArea(plan)
    )
    with ExitStack() as stack:
        viewers = [stack.enter_context(watch(site)) for _ in range(200)]
        assert next_look(viewers[0]) == next_look(viewers[-1])
        with watch(site) as extra, pytest.raises(ConnectionClosed, match="too many browsers"):
            extra.recv(10)
        with connect(f"ws://{site.listen}/api/v1/stream", proxy=None) as console:
            assert json.loads(console.recv(10))["type"] == "snapshot"
    assert made == [1]


def test_a_page_that_stops_asking_loses_its_place(site, monkeypatch):
    monkeypatch.setattr("describer.api.routes.panel_stream._PATIENCE_SECONDS", 0.1)
    with watch(site) as viewer, pytest.raises(ConnectionClosed, match="stopped asking"):
        viewer.recv(10)


def test_an_outage_closes_the_stream_and_shows_on_the_front_page_without_its_cause(site):
    with watch(site) as viewer, pytest.MonkeyPatch.context() as patch:
        next_look(viewer)
        patch.setattr(type(site.service), "outage", "nothing can be stored: secret.db")
        with pytest.raises(ConnectionClosed, match=r"4503 .* nothing can be stored;"):
            update(viewer)
        overview = site.stranger.get("/browser/overview")
    assert overview.json()["unavailable"] == "nothing can be stored"
    assert "secret" not in overview.text


def test_pages_allow_only_their_own_files_and_send_no_referrer(site):
    for path in ("/", "/panels/NT"):
        page = site.stranger.get(path)
        policy = page.headers["content-security-policy"]
        assert policy.startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in policy
        assert page.headers["referrer-policy"] == "no-referrer"
        for address in re.findall(r'"(/browser/static/[^"]+)"', page.text):
            file = site.stranger.get(address).raise_for_status()
            again = site.stranger.get(address, headers={"If-None-Match": file.headers["etag"]})
            assert again.status_code == 304
    assert site.stranger.get("/browser/static/..%2Ftemplating.py").status_code == 404


def test_errors_are_pages_only_for_a_browser_outside_the_api(site):
    def kind(path, headers):
        return site.stranger.get(path, headers=headers).headers["content-type"].partition(";")[0]

    assert kind("/nowhere", AS_BROWSER) == "text/html"
    assert kind("/nowhere", {}) == kind("/api/v1/areas/ZZ", AS_BROWSER) == "application/json"
