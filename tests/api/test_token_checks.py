"""Tokens and sign-ons, when the database is slow or others are flooding the service."""

import asyncio
import os
import stat
import threading
from types import SimpleNamespace

import pytest
from litestar.exceptions import TooManyRequestsException

from db.accounts import Account
from db.database import StorageError
from describer.api.access import Access, service_token
from describer.api.lanes import BusyError
from describer.api.routes.sign_on import Credentials, SignOnThrottle
from tests.kit.processes import TOKEN


class SlowAccounts:
    """One token, "wall", in a database that answers only while `answering` is set."""

    def __init__(self):
        self.now, self.asked, self.failing = 0, [], False
        self.tokens = {"wall": Account("token", "wall", "signaller", ())}
        self.answering = threading.Event()
        self.answering.set()
        self.access = Access(TOKEN, self, loopback_only=False)

    def holder_of(self, token):
        account = self.tokens.get(token)
        self.asked.append(token)
        self.answering.wait(60)
        if self.failing:
            raise StorageError("out of reach")
        return account

    async def role(self, token="wall"):
        request = SimpleNamespace(headers={"authorization": f"Bearer {token}"}, scope={})
        return (await self.access.identify(request)).account.role

    async def has_been_asked(self, times):
        async with asyncio.timeout(20):
            while len(self.asked) < times:
                await asyncio.sleep(0.001)


@pytest.fixture
async def accounts(monkeypatch):
    accounts = SlowAccounts()
    monkeypatch.setattr("describer.api.access.monotonic", lambda: accounts.now)
    assert await accounts.role() == "signaller"
    yield accounts
    accounts.answering.set()


async def test_requests_that_come_together_all_wait_for_one_answer(accounts):
    accounts.now, accounts.tokens = 60, {}
    assert await asyncio.gather(*(accounts.role() for _ in range(5))) == ["none"] * 5
    assert len(accounts.asked) == 2


async def test_a_token_is_not_taken_on_trust_while_the_database_is_slow(accounts, monkeypatch):
    accounts.answering.clear()
    accounts.tokens = {}
    with monkeypatch.context() as patch:
        patch.setattr("describer.api.access.SLOW_CHECK_SECONDS", 0.01)
        for accounts.now in (2, 2.5, 9):
            with pytest.raises(BusyError):
                await accounts.role()
    accounts.answering.set()
    assert await accounts.role() == "none"


async def test_an_answer_that_was_long_on_its_way_is_not_believed(accounts):
    accounts.answering.clear()
    accounts.now = 2
    before = asyncio.create_task(accounts.role())
    await accounts.has_been_asked(2)
    accounts.now, accounts.tokens = 4, {}
    after = asyncio.create_task(accounts.role())
    await asyncio.sleep(0)
    accounts.answering.set()
    assert await asyncio.gather(before, after) == ["signaller", "none"]


async def test_once_the_database_has_failed_the_last_answer_stands(accounts, monkeypatch):
    monkeypatch.setattr("describer.api.access._RECHECK_TIMEOUT_SECONDS", 0.01)
    accounts.now, accounts.failing = 2, True
    assert await accounts.role() == "signaller"
    accounts.answering.clear()
    accounts.now = 4
    assert await accounts.role() == "signaller"


async def test_wrong_tokens_delay_no_known_one_and_crowd_out_no_new_one(accounts):
    accounts.tokens["new"] = Account("token", "new", "viewer", ())
    accounts.answering.clear()
    flood = asyncio.gather(*(accounts.role(f"wrong{n}") for n in range(300)), accounts.role("new"))
    await accounts.has_been_asked(2)
    accounts.now = 2
    known = asyncio.create_task(accounts.role())
    await accounts.has_been_asked(3)
    assert accounts.asked == ["wall", "wrong0", "wall"]
    accounts.answering.set()
    assert (await known, await flood) == ("signaller", ["none"] * 300 + ["viewer"])


async def test_a_wrong_token_is_not_kept(accounts):
    assert await accounts.role("later") == "none"
    accounts.tokens["later"] = Account("token", "later", "viewer", ())
    assert await accounts.role("later") == "viewer"


async def test_one_machine_cannot_fill_the_queue_for_signing_on():
    throttle = SignOnThrottle()
    access = SimpleNamespace(accounts=SimpleNamespace(sign_on=lambda *_: "token"))
    tries = [
        throttle.sign_on(access, Credentials("early", "password"), machine)
        for machine in ["flood"] * 30 + ["box"]
    ]
    answers = await asyncio.gather(*tries, return_exceptions=True)
    assert [type(each) for each in answers] == [str] * 10 + [TooManyRequestsException] * 20 + [str]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_the_token_files_folder_is_made_private(tmp_path, monkeypatch):
    monkeypatch.setenv("DESCRIBER_HOME", str(tmp_path / "new"))
    monkeypatch.delenv("DESCRIBER_TOKEN", raising=False)
    assert service_token()
    assert stat.S_IMODE((tmp_path / "new").stat().st_mode) == 0o700
