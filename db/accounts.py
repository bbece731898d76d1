"""Users, and tokens. Neither a password nor a token is stored, only its hash."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Final, NamedTuple

import sqlalchemy as sa
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from db.database import Database
from db.tables import tokens, users

SIGN_ON_LASTS: Final = timedelta(hours=13)  # the longest shift, and its handover

_hasher = PasswordHasher()


class Account(NamedTuple):
    kind: str  # user or token
    name: str
    role: str
    areas: tuple[str, ...]  # empty: all


class Accounts:
    """A sign-on is a token that expires, and has its user's name."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def listed(self, kind: str) -> list[Account]:
        table = users if kind == "user" else tokens
        query = sa.select(table).order_by(table.c.name)
        with self._database.reading() as connection:
            rows = connection.execute(query if table is users else query.filter_by(expires=None))
            return [Account(kind, row.name, row.role, tuple(row.areas.split())) for row in rows]

    def set_user(self, name: str, role: str, areas: Collection[str], password: str | None) -> None:
        """With no password, an existing user keeps theirs. Either way they are signed off."""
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
        with self._database.writing() as connection:
            return _remove_user(connection, name)

    def sign_on(self, name: str, password: str) -> str | None:
        with self._database.reading() as connection:
            user = connection.execute(sa.select(users).filter_by(name=name)).first()
        try:
            # An unknown name takes as long as a wrong password.
            _hasher.verify(user.password_hash if user else _decoy(), password)
        except (VerificationError, InvalidHashError):
            return None
        now = datetime.now(UTC)
        with self._database.writing() as connection:
            connection.execute(tokens.delete().where(tokens.c.expires < now))
            unchanged = user and connection.execute(sa.select(users).filter_by(name=name)).first()
            if not user or unchanged != user:
                return None
            return _issue(connection, name, user.role, user.areas, now + SIGN_ON_LASTS)

    def sign_off(self, token: str) -> None:
        ending = tokens.delete().filter_by(sha256=_digest(token))
        with self._database.writing() as connection:
            connection.execute(ending.where(tokens.c.expires.is_not(None)))

    def add_token(self, name: str, role: str, areas: Collection[str]) -> str:
        with self._database.writing() as connection:
            return _issue(connection, name, role, " ".join(areas), None)

    def revoke_token(self, name: str) -> bool:
        with self._database.writing() as connection:
            return (
                connection.execute(tokens.delete().filter_by(name=name, expires=None)).rowcount > 0
            )

    def holder_of(self, token: str) -> Account | None:
        with self._database.reading() as connection:
            row = connection.execute(sa.select(tokens).filter_by(sha256=_digest(token))).first()
        if row is None or (row.expires and row.expires <= datetime.now(UTC)):
            return None
        kind = "user" if row.expires else "token"
        return Account(kind, row.name, row.role, tuple(row.areas.split()))


def _remove_user(connection: sa.Connection, name: str) -> bool:
    connection.execute(tokens.delete().where(tokens.c.name == name, tokens.c.expires.is_not(None)))
    return connection.execute(users.delete().filter_by(name=name)).rowcount > 0


def _issue(
    connection: sa.Connection, name: str, role: str, areas: str, expires: datetime | None
) -> str:
    token = secrets.token_hex(24)
    row = {"name": name, "role": role, "areas": areas, "expires": expires}
    connection.execute(tokens.insert().values(sha256=_digest(token), **row))
    return token


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_hex())
