"""Who may use each route."""

import os
import re
import stat
from types import SimpleNamespace

import pytest

from db.accounts import Account
from db.database import StorageError
from describer.api.access import Access
from describer.messages.permissions import RIGHTS
from tests.kit.areas import write_area
from tests.kit.processes import TOKEN, describer_here, http_client

EVERYONE = {"none", *RIGHTS}
VIEW = set(RIGHTS)
HISTORY = {"viewer", "signaller", "supervisor"}
SIGNAL = {"signaller", "supervisor"}
FEED = {"feed", "supervisor"}
# Who may use each route from another machine. A new route fails the test until it is listed.
ALLOWED = {
    **dict.fromkeys(["get /healthz", "get /boards/{area}/{location}"], EVERYONE),
    **dict.fromkeys(["get /", "get /panels/{area}"], EVERYONE),
    **dict.fromkeys(["get /sign-on", "post /sign-on", "post /sign-off"], EVERYONE),
    **dict.fromkeys(["get /metrics", "get /areas", "get /interrogate", "get @"], VIEW),
    **{
        f"get @/{name}": VIEW
        for name in (
            *("berths", "alarms", "links", "neighbours", "feeds", "inputs", "trains"),
            *("timetable", "expected", "boards", "boards/{location}", "steps-seen"),
        )
    },
    **dict.fromkeys(
        ["get @/history", "get @/log", "get @/explain", "get /reports/{kind}"], HISTORY
    ),
    "get @/links/{link}/traffic": HISTORY,
    **dict.fromkeys(["put @/berths/{berth}", "delete @/berths/{berth}", "post @/commands"], SIGNAL),
    **dict.fromkeys(["post @/indications", "post @/moves"], FEED),
    **dict.fromkeys(["post @/reload", "post /handover"], frozenset({"supervisor"})),
}


def remotely(site, method, path, token, **more):
    headers = {"Host": "box.example"} | ({"Authorization": f"Bearer {token}"} if token else {})
    return site.stranger.request(method, path, headers=headers, **more)


@pytest.mark.slow
def test_every_route_for_every_role_and_for_none(site):
    tokens = {"none": None} | {role: site.accounts.add_token(role, role, []) for role in RIGHTS}
    elsewhere = site.accounts.add_token("east", "supervisor", ["EA"])
    paths = site.stranger.get("/schema/openapi.json").json()["paths"]
    allowed = {}
    for method, path in [(verb, each) for each in paths for verb in paths[each]]:
        name = f"{method} {path.removeprefix('/api/v1').replace('/areas/{area}', '@')}"
        url = re.sub(r"{\w+}", "1", path.replace("{area}", "NT"))
        statuses = {role: remotely(site, method, url, t).status_code for role, t in tokens.items()}
        allowed[name] = {role for role, status in statuses.items() if status not in (401, 403)}
        assert max(statuses.values()) < 500, name
        if "none" not in allowed[name]:
            assert remotely(site, method, url, "forged").status_code == 401, name
            assert remotely(site, method, url, elsewhere, params={"area": "nt"}).status_code == 403
        if "@" in name or "handover" in name:
            assert remotely(site, method, url, elsewhere).status_code == 403, name
    assert allowed == ALLOWED


def test_a_token_for_one_area_learns_nothing_of_another(site):
    site.put("1", "1A23")
    site.put("1", "1A24", "EA")
    token = site.accounts.add_token("east", "viewer", ["EA"])
    for path in ("/api/v1/interrogate?query=1A*", "/api/v1/reports/actions"):
        text = remotely(site, "get", path, token).text
        assert ("1A24" in text, "1A23" in text) == (True, False)
    for path in ("/api/v1/areas", "/metrics"):
        text = remotely(site, "get", path, token).text
        assert ('"EA"' in text, '"NT"' in text) == (True, False)


def test_changes_need_the_token_and_other_sites_are_kept_out(site):
    url = f"{site.url}/api/v1/areas/NT/berths"
    with http_client(site.url) as stranger:
        assert stranger.get(url).status_code == 200
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": b"Bearer \xe9"}):
            answer = stranger.put(f"{url}/1", json={"description": "1A23"}, headers=headers)
            assert answer.status_code == 401
        assert stranger.delete(f"{url}/1").status_code == 401
        assert stranger.get(url, headers={"Host": "rebound.example"}).status_code == 401
        assert stranger.get(url, headers={"Origin": "http://other.example"}).status_code == 403
    assert site.berths() == {}


def test_only_a_get_may_give_its_token_in_the_query(site):
    query = {"token": TOKEN}
    assert site.stranger.get("/api/v1/areas/NT/log").status_code == 401
    assert site.stranger.get("/api/v1/areas/NT/log", params=query).status_code == 200
    assert site.stranger.delete("/api/v1/areas/NT/berths/1", params=query).status_code == 401


def test_with_no_token_set_local_commands_find_the_file(run_service, tmp_path):
    service = run_service(write_area(tmp_path / "nt", "1,2,A"), token="")
    describer_here("interpose", "1", "1A23", DESCRIBER_URL=service.url)
    assert service.berths() == {"0001": "1A23"}
    if os.name == "posix":
        assert stat.S_IMODE((tmp_path / "home" / "token").stat().st_mode) == 0o600


def request(**headers):
    return SimpleNamespace(headers={"host": "127.0.0.1", **headers}, scope={}, query_params={})


@pytest.mark.parametrize("loopback_only", [True, False])
async def test_viewing_needs_a_token_once_it_listens_beyond_loopback(loopback_only):
    caller = await Access(TOKEN, None, loopback_only=loopback_only).identify(request())
    assert caller.may("view") == loopback_only


async def test_a_change_to_a_token_takes_effect_within_2_s_if_the_database_answers(monkeypatch):
    now, account = 0, Account("token", "wall", "signaller", ())
    monkeypatch.setattr("describer.api.access.monotonic", lambda: now)
    monkeypatch.setattr("describer.api.access._RECHECK_TIMEOUT_SECONDS", 60)

    def holder_of(_token):
        if account is None:
            raise StorageError("out of reach")
        return account

    access = Access(TOKEN, SimpleNamespace(holder_of=holder_of), loopback_only=True)

    async def role():
        return (await access.identify(request(authorization="Bearer wall"))).account.role

    assert await role() == "signaller"
    now, account = 2, account._replace(role="viewer")
    assert await role() == "viewer"
    now, account = 4, None
    assert await role() == "viewer"
