"""Who may do what. Every route under the guard says which right it needs."""

import asyncio
import os
import secrets
from contextvars import ContextVar
from time import monotonic
from typing import Any, Final, NamedTuple, TypedDict
from urllib.parse import urlsplit

from litestar.connection import ASGIConnection
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException
from litestar.handlers import BaseRouteHandler

from db.accounts import Account, Accounts
from db.database import StorageError
from describer.client.address import SHARED_SEAT, checked_token, is_loopback, stored_token
from describer.messages.permissions import RIGHTS, Right
from describer.paths import token_file

# How long a token that has been revoked may still be taken.
RECHECK_SECONDS: Final = 1

_MAX_REMEMBERED: Final = 10_000
_LOOK_UP_PATIENCE_SECONDS: Final = 0.5
_OWNER: Final = Account("owner", "", "supervisor", ())
_NOBODY: Final = Account("nobody", "", "none", ())


class Caller(NamedTuple):
    account: Account = _NOBODY
    token: str = ""
    is_local: bool = False  # and so may see the live panel

    @property
    def origin(self) -> str:
        """For the journal."""
        return f"{self.account.kind} {self.account.name}" if self.account.name else "api"

    def may(self, right: Right, area: str | None = None) -> bool:
        if right == "view" and self.is_local:
            return True
        areas = self.account.areas
        has_area = area is None or not areas or area.strip().upper() in areas
        return has_area and right in RIGHTS.get(self.account.role, ())

    def require(self, right: Right, area: str | None = None) -> None:
        if self.may(right, area):
            return
        if self.account is _NOBODY:
            raise NotAuthorizedException(
                "sign on, or give a valid token: set DESCRIBER_TOKEN, or send "
                "Authorization: Bearer TOKEN",
                headers={"WWW-Authenticate": "Bearer"},
            )
        raise PermissionDeniedException(
            f"{self.account.name} is only for {', '.join(self.account.areas)}"
            if self.may(right)
            else f"{self.account.name} has the role {self.account.role}, which may not do that"
        )


caller: ContextVar[Caller] = ContextVar("caller")


class _Needs(TypedDict):
    opt: dict[str, Any]
    security: list[dict[str, list[str]]]


def needs(right: Right) -> _Needs:
    """A route that says nothing needs `view` to GET, and otherwise `supervise`."""
    return {"opt": {"right": right}, "security": [{"token": []}]}


def service_token() -> str:
    """From the environment, or else from a file that only its owner can read, made if need be."""
    if token := checked_token(os.environ.get("DESCRIBER_TOKEN", "")):
        return token
    path = token_file()
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(
        path, "a", encoding="ascii", opener=lambda p, flags: os.open(p, flags, 0o600)
    ) as file:
        path.chmod(0o600)
        if stored_token() is None:
            file.truncate(0)
            file.write(secrets.token_urlsafe(32) + "\n")
    return stored_token() or ""


class Access:
    def __init__(self, token: str, accounts: Accounts, *, loopback_only: bool) -> None:
        self.accounts = accounts
        self._token, self._loopback_only = token, loopback_only
        self._known: dict[str | None, tuple[Account, float]] = {}

    async def identify(self, connection: ASGIConnection[Any, Any, Any, Any]) -> Caller:
        # A request for another host name came through a proxy, or from a page that has pointed
        # its own name at this machine.
        is_local = self._loopback_only and _is_local(connection.headers.get("host", ""))
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if not scheme and connection.scope.get("method", "GET") == "GET":
            # A browser cannot put a header on a link or a WebSocket.
            scheme, token = "bearer", connection.query_params.get("token", "")
        if scheme.lower() != "bearer" or not (token := token.strip()):
            return Caller(is_local=is_local)
        if not secrets.compare_digest(token.encode(), self._token.encode()):
            return Caller(await self._account(token), token, is_local)
        if SHARED_SEAT in connection.headers and await self._account(None) is _NOBODY:
            return Caller(is_local=True)
        return Caller(_OWNER, token, is_local)

    def forget(self, token: str) -> None:
        self._known.pop(token, None)

    async def _account(self, token: str | None) -> Account:
        """What was last known stands while the database is out of reach."""
        account, asked_at = self._known.get(token, (None, 0.0))
        if account and monotonic() - asked_at < RECHECK_SECONDS:
            return account
        if account:
            self._known[token] = account, monotonic()
        try:
            async with asyncio.timeout(_LOOK_UP_PATIENCE_SECONDS if account else None):
                account = await asyncio.to_thread(self._look_up, token)
        except (StorageError, TimeoutError):
            return account or _NOBODY
        if len(self._known) >= _MAX_REMEMBERED:
            self._known = {key: each for key, each in self._known.items() if each[0].name}
        self._known[token] = account, monotonic()
        return account

    def _look_up(self, token: str | None) -> Account:
        """With None: a console that has only the token file. Once there are users, it is nobody."""
        if token is None:
            return _NOBODY if self.accounts.listed("user") else _OWNER
        return self.accounts.holder_of(token) or _NOBODY


async def guard(connection: ASGIConnection[Any, Any, Any, Any], handler: BaseRouteHandler) -> None:
    origin = connection.headers.get("origin")
    host = connection.headers.get("host", "")
    if origin is not None and origin.partition("://")[2].lower() != host.lower():
        raise PermissionDeniedException("pages from other origins may not use this service")
    caller.set(who := await connection.app.state.access.identify(connection))
    usual = "view" if connection.scope.get("method", "GET") == "GET" else "supervise"
    if right := handler.opt.get("right", usual):
        named = [
            connection.path_params.get("area"),
            *connection.query_params.getall("area", []),
        ]
        for area in named:
            who.require(right, area or None)


def _is_local(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False
