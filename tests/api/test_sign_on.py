import json
import re
from contextlib import closing
from socket import create_connection

import httpx
import pytest
from textual.events import Key
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from db.accounts import Accounts
from db.database import Database
from describer.client.address import Address
from describer.client.api import Client
from describer.messages.permissions import RIGHTS
from tests.kit.areas import write_area
from tests.kit.consoles import seated
from tests.kit.processes import describer, eventually
from tui.console import Console, Preferences

PASSWORD = "correct horse"
EVERYONE = {"none", *RIGHTS}
VIEW = set(RIGHTS)
HISTORY = {"viewer", "signaller", "supervisor"}
SIGNAL = {"signaller", "supervisor"}
FEED = {"feed", "supervisor"}
# Who may use each route from another machine. A new route fails the test until it is listed.
ALLOWED = {
    **dict.fromkeys(["get /healthz", "get /boards/{area}/{location}"], EVERYONE),
    **dict.fromkeys(["get /sign-on", "post /sign-on", "post /sign-off"], EVERYONE),
    **dict.fromkeys(["get /metrics", "get /areas", "get /interrogate", "get @"], VIEW),
    **{
        f"get @/{name}": VIEW
        for name in (
            *("berths", "alarms", "links", "neighbours", "feeds", "inputs", "trains"),
            *("timetable", "expected", "boards", "boards/{location}"),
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


@pytest.fixture
def site(start_service, tmp_path):
    areas = [write_area(tmp_path / name, "1,2,KA", area_id=name) for name in ("NT", "EA")]
    service = start_service(*areas)
    with closing(Database(db := str(tmp_path / "describer.db"))) as database:
        service.accounts, service.db = Accounts(database), db
        with httpx.Client(base_url=service.url, trust_env=False) as service.stranger:
            yield service


def remotely(site, method, path, token, **more):
    headers = {"Host": "box.example"} | ({"Authorization": f"Bearer {token}"} if token else {})
    return site.stranger.request(method, path, headers=headers, **more)


def sign_on(site, user, password=PASSWORD):
    return site.stranger.post("/api/v1/sign-on", json={"user": user, "password": password})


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


def test_the_stream_needs_a_token_from_afar_and_ends_when_it_is_revoked(site):
    def stream(token):
        host, port = site.listen.split(":")
        address = f"ws://box.example/api/v1/stream?token={token}"
        return connect(address, sock=create_connection((host, int(port))))

    with pytest.raises(InvalidStatus):
        stream("")
    for role in RIGHTS:
        with stream(site.accounts.add_token(role, role, ["EA"])) as socket:
            assert json.loads(socket.recv(10))["area"] == "EA"
            assert json.loads(socket.recv(10))["type"] == "heartbeat"
    token = describer("token", "add", "wall", "--role", "panel", "--db", site.db).stdout.strip()
    with stream(token) as socket:
        describer("token", "revoke", "wall", "--db", site.db)
        with pytest.raises(ConnectionClosed, match="valid token"):
            eventually(lambda: not socket.recv(10))


def test_actions_record_who_and_nothing_stores_the_password(site, tmp_path):
    describer("user", "add", "Early.Turn", "--area", "nt", "--db", site.db, stdin=f"{PASSWORD}\n")
    token = sign_on(site, "EARLY.turn").json()["token"]

    def interpose():
        return remotely(
            site, "put", "/api/v1/areas/NT/berths/1", token, json={"description": "1A23"}
        )

    assert interpose().is_success
    assert site.get("/areas/NT/log")[0]["origin"] == "user early.turn"
    assert "user early.turn" in site.shell("report", "actions", "--db", site.db).stdout
    kept = b"".join(path.read_bytes() for path in tmp_path.iterdir() if path.is_file())
    assert PASSWORD.encode() not in kept
    assert token.encode() not in kept
    describer("user", "change", "early.turn", "--role", "viewer", "--db", site.db)
    eventually(lambda: interpose().status_code == 401)
    token = sign_on(site, "early.turn").json()["token"]
    assert interpose().status_code == 403
    remotely(site, "post", "/api/v1/sign-off", token)
    assert interpose().status_code == 401


def test_guessing_is_slowed_but_others_can_sign_on(site):
    for name in ("early", "late"):
        site.accounts.set_user(name, "signaller", [], PASSWORD)
    assert [sign_on(site, "early", "guess").status_code for _ in range(3)] == [401] * 3
    assert sign_on(site, "early").status_code == 429
    assert sign_on(site, "late").is_success
    assert sign_on(site, "nobody").json() == sign_on(site, "late", "guess").json()
    eventually(lambda: sign_on(site, "early").is_success)


async def test_once_there_are_users_a_console_must_sign_on(start_service, tmp_path):
    describer("user", "add", "early", "--db", tmp_path / "describer.db", stdin=PASSWORD)
    service = start_service(write_area(tmp_path / "nt", "0101,0103,KA"), token="")
    describer("interpose", "0103", "2B00", DESCRIBER_URL=service.url)
    (address := Address.find(service.url, None)).is_console = True
    client = Client(address)
    async with seated(Console(client, Preferences())) as seat:
        await seat.sees("SIGNED OFF", "2B00")
        await seat.key("0101 1A23", "<enter>")
        await seat.sees("sign on first")
        await seat.key("<ctrl+s>", "early", "<enter>", "wrong", "<enter>")
        await seat.sees("password is wrong")
        await seat.key("<ctrl+s>")
        for character in f"early\r{PASSWORD}":  # all at once, as a quick typist's keys come
            seat.app.post_message(
                Key({"\r": "enter", " ": "space"}.get(character, character), character)
            )
        await seat.sees("•" * len(PASSWORD))
        assert "horse" not in seat.screen
        await seat.key("<enter>")
        await seat.sees("early (signaller)")
        await seat.key("0101 1A23", "<enter>")
        await seat.until(lambda: service.berths() == {"0101": "1A23", "0103": "2B00"})
        await seat.key("<ctrl+r>")
        await seat.sees("REPLAY")
        await seat.key("<ctrl+s>")
        await seat.sees("SIGNED OFF", "1A23")
        await seat.key("<ctrl+r>")
        assert "REPLAY" not in seat.screen
