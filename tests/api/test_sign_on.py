"""Signing on and off."""

from types import SimpleNamespace

import pytest
from litestar.exceptions import TooManyRequestsException
from textual.events import Key

from describer.api.routes.sign_on import Credentials, SignOnThrottle
from describer.client.address import Address
from describer.client.api import Client
from tests.kit.areas import write_area
from tests.kit.consoles import seated
from tests.kit.processes import describer_here, eventually
from tui.console import Console, Preferences

PASSWORD = "correct horse"


def sign_on(site, user, password=PASSWORD):
    return site.stranger.post("/api/v1/sign-on", json={"user": user, "password": password})


@pytest.mark.slow
def test_actions_record_who_and_nothing_stores_the_password(site, tmp_path, caplog):
    describer_here(
        "user", "add", "Early.Turn", "--area", "nt", "--db", site.db, stdin=f"{PASSWORD}\n"
    )
    token = sign_on(site, "EARLY.turn").json()["token"]

    def as_user(method, path, **more):
        headers = {"Authorization": f"Bearer {token}"}
        return site.stranger.request(method, path, headers=headers, **more)

    def interpose():
        return as_user("put", "/api/v1/areas/NT/berths/1", json={"description": "1A23"})

    assert interpose().is_success
    assert site.get("/areas/NT/log")[0]["origin"] == "user early.turn"
    assert "user early.turn" in site.shell_here("report", "actions", "--db", site.db).stdout
    kept = b"".join(path.read_bytes() for path in tmp_path.iterdir() if path.is_file())
    kept += caplog.text.encode()
    assert PASSWORD.encode() not in kept
    assert token.encode() not in kept
    describer_here("user", "change", "early.turn", "--role", "viewer", "--db", site.db)
    eventually(lambda: interpose().status_code == 401)
    token = sign_on(site, "early.turn").json()["token"]
    assert interpose().status_code == 403
    as_user("post", "/api/v1/sign-off")
    assert interpose().status_code == 401


@pytest.fixture
def clock(monkeypatch):
    """The clock that waits are timed by. It moves only when a test moves it."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr("describer.api.routes.sign_on.monotonic", lambda: clock.now)
    return clock


@pytest.mark.slow
def test_guessing_is_slowed_but_others_can_sign_on(site, clock):
    for name in ("early", "late"):
        site.accounts.set_user(name, "signaller", [], PASSWORD)
    assert [sign_on(site, "early", "guess").status_code for _ in range(3)] == [401] * 3
    assert sign_on(site, "early").status_code == 429
    assert sign_on(site, "late").is_success
    assert sign_on(site, "nobody").json() == sign_on(site, "late", "guess").json()
    clock.now += 2
    assert sign_on(site, "early").is_success


async def test_after_three_failures_the_wait_is_2_s_doubling_up_to_a_minute(clock):
    throttle = SignOnThrottle()
    access = SimpleNamespace(accounts=SimpleNamespace(sign_on=lambda *_: None))

    async def wait_before_guess(machine="here"):
        try:
            await throttle.sign_on(access, Credentials("early", "guess"), machine)
        except TooManyRequestsException as refusal:
            clock.now += (seconds := int(refusal.headers["Retry-After"]))
            return seconds + await wait_before_guess(machine)
        return 0

    assert [await wait_before_guess() for _ in range(10)] == [0, 0, 0, 2, 4, 8, 16, 32, 60, 60]
    assert await wait_before_guess("elsewhere") == 0


@pytest.mark.slow
async def test_once_there_are_users_a_console_must_sign_on(run_service, tmp_path):
    describer_here("user", "add", "early", "--db", tmp_path / "describer.db", stdin=PASSWORD)
    service = run_service(write_area(tmp_path / "nt", "0101,0103,KA"), token="")
    describer_here("interpose", "0103", "2B00", DESCRIBER_URL=service.url)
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
