"""Stores users and tokens. Neither a password nor a token is kept, only its hash."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any, Final, NamedTuple

import sqlalchemy as sa
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from db.database import Database
from db.tables import tokens, users

SIGN_ON_LASTS: Final = timedelta(hours=13)  # the longest shift, and its handover

_TOKEN_BYTES: Final = 24
_IS_SIGN_ON: Final = tokens.c.expires.is_not(None)
_hasher = PasswordHasher()


class Account(NamedTuple):
    """A user or a named token, with the role and the areas that it is allowed."""

    kind: str  # "user" or "token"
    name: str
    role: str
    areas: tuple[str, ...]  # empty for all areas


class Accounts:
    """The users and tokens in a database.

    A sign-on is stored as a token that has its user's name and an expiry time. A named token
    never expires.
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def listed(self, kind: str) -> list[Account]:
        """Lists by name the users if `kind` is "user", and otherwise the named tokens."""
        query = sa.select(users) if kind == "user" else sa.select(tokens).filter_by(expires=None)
        with self._database.reading() as connection:
            return [_account(kind, row) for row in connection.execute(query.order_by("name"))]

    def set_user(self, name: str, role: str, areas: Collection[str], password: str | None) -> None:
        """Adds or changes a user, and ends their sign-ons.

        With no password, an existing user keeps the one that they have.
        """
        hashed = password and _hasher.hash(password)
        with self._database.writing() as connection:
            hashed = hashed or connection.scalar(
                sa.select(users.c.password_hash).filter_by(name=name)
            )
            _remove_user(connection, name)
            connection.execute(
                users.insert().values(
                    name=name, role=role, areas=" ".join(areas), password_hash=hashed
                )
            )

    def remove_user(self, name: str) -> bool:
        """Removes a user and their sign-ons. Returns whether there was such a user."""
        with self._database.writing() as connection:
            return _remove_user(connection, name)

    def sign_on(self, name: str, password: str) -> str | None:
        """Returns a new sign-on token, or None if the name or the password is wrong."""
        find_user = sa.select(users).filter_by(name=name)
        with self._database.reading() as connection:
            user = connection.execute(find_user).first()
        try:
            # An unknown name takes as long as a wrong password.
            _hasher.verify(user.password_hash if user else _decoy_hash(), password)
        except (VerificationError, InvalidHashError):
            return None
        now = datetime.now(UTC)
        with self._database.writing() as connection:
            connection.execute(tokens.delete().where(tokens.c.expires < now))
            # Checking a password is slow, and the user may have been changed meanwhile.
            if not user or connection.execute(find_user).first() != user:
                return None
            return _issue_token(connection, name, user.role, user.areas, now + SIGN_ON_LASTS)

    def sign_off(self, token: str) -> None:
        """Ends a sign-on. A named token is left as it is."""
        with self._database.writing() as connection:
            connection.execute(tokens.delete().filter_by(sha256=_digest(token)).where(_IS_SIGN_ON))

    def add_token(self, name: str, role: str, areas: Collection[str], token: str = "") -> str:
        """Makes a named token, unless one is given, and returns it. It cannot be read back."""
        with self._database.writing() as connection:
            return _issue_token(connection, name, role, " ".join(areas), None, token)

    def revoke_token(self, name: str) -> bool:
        """Removes a named token. Returns whether there was such a token."""
        with self._database.writing() as connection:
            deleted = connection.execute(tokens.delete().filter_by(name=name, expires=None))
            return deleted.rowcount > 0

    def holder_of(self, token: str) -> Account | None:
        """Returns the account that a token stands for, or None if it is unknown or has expired."""
        with self._database.reading() as connection:
            row = connection.execute(sa.select(tokens).filter_by(sha256=_digest(token))).first()
        if row is None or (row.expires and row.expires <= datetime.now(UTC)):
            return None
        return _account("user" if row.expires else "token", row)


def _account(kind: str, row: sa.Row[Any]) -> Account:
    return Account(kind, row.name, row.role, tuple(row.areas.split()))


def _remove_user(connection: sa.Connection, name: str) -> bool:
    connection.execute(tokens.delete().where(tokens.c.name == name, _IS_SIGN_ON))
    return connection.execute(users.delete().filter_by(name=name)).rowcount > 0


def _issue_token(
    connection: sa.Connection,
    name: str,
    role: str,
    areas: str,
    expires: datetime | None,
    token: str = "",
) -> str:
    token = token or secrets.token_hex(_TOKEN_BYTES)
    row = {"name": name, "role": role, "areas": areas, "expires": expires}
    connection.execute(tokens.insert().values(sha256=_digest(token), **row))
    return token


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@cache
def _decoy_hash() -> str:
    """Returns the hash of a password that nobody knows."""
    return _hasher.hash(secrets.token_hex())
