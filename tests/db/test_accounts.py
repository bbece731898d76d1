"""Users, sign-ons and tokens."""

from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa
from argon2 import PasswordHasher

from db import tables
from db.accounts import Account, Accounts


@pytest.fixture
def accounts(sqlite, monkeypatch):
    """Accounts with a cheap hash, and the user ann, whose password is "secret"."""
    quick = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    monkeypatch.setattr("db.accounts._hasher", quick)
    accounts = Accounts(sqlite)
    accounts.set_user("ann", "signaller", ["NT"], "secret")
    return accounts


def test_a_password_is_stored_as_an_argon2id_hash(sqlite):
    Accounts(sqlite).set_user("ann", "signaller", [], "secret")
    with sqlite.reading() as connection:
        assert connection.scalar(sa.select(tables.users.c.password_hash)).startswith("$argon2id$")


def test_signing_on_needs_the_right_name_and_password(accounts):
    assert accounts.sign_on("ann", "wrong") is accounts.sign_on("bob", "secret") is None
    token = accounts.sign_on("ann", "secret")
    assert accounts.holder_of(token) == Account("user", "ann", "signaller", ("NT",))


def test_a_sign_on_lasts_13_hours(accounts, sqlite):
    before = datetime.now(UTC)
    token = accounts.sign_on("ann", "secret")
    after = datetime.now(UTC)
    with sqlite.writing() as connection:
        expires = connection.scalar(sa.select(tables.tokens.c.expires))
        connection.execute(tables.tokens.update().values(expires=before))
    assert before <= expires - timedelta(hours=13) <= after
    assert accounts.holder_of(token) is None


def test_changing_a_user_signs_them_off_and_keeps_their_password(accounts):
    token = accounts.sign_on("ann", "secret")
    accounts.set_user("ann", "viewer", [], None)
    assert accounts.holder_of(token) is None
    assert accounts.holder_of(accounts.sign_on("ann", "secret")).role == "viewer"


def test_a_named_token_is_apart_from_a_user_of_the_same_name(accounts):
    sign_on, named = accounts.sign_on("ann", "secret"), accounts.add_token("ann", "feed", [])
    assert accounts.listed("token") == [Account("token", "ann", "feed", ())]
    accounts.sign_off(named)
    assert accounts.remove_user("ann")
    assert (accounts.holder_of(sign_on), accounts.holder_of(named).kind) == (None, "token")
    assert accounts.revoke_token("ann")
    assert (accounts.holder_of(named), accounts.revoke_token("ann")) == (None, False)
