"""Works out who is calling, and whether they have the right that a route needs."""

import asyncio
import os
import secrets
from contextvars import ContextVar
from dataclasses import dataclass
from hashlib import sha256
from time import monotonic
from typing import Any, Final, NamedTuple, TypedDict, get_args
from urllib.parse import urlsplit

from litestar.connection import ASGIConnection, Request
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException
from litestar.handlers import BaseRouteHandler

from db.accounts import Account, Accounts
from db.database import StorageError
from describer.api.lanes import BusyError, Lane
from describer.api.subprotocols import offered_token
from describer.client.address import (
    SENDER,
    SHARED_SEAT,
    Sender,
    checked_token,
    is_loopback,
    stored_token,
)
from describer.messages.permissions import RIGHTS, Right
from describer.paths import token_file

# How long a token that has been revoked may still be taken.
RECHECK_SECONDS: Final = 1
# How long a request waits for a slow database to say that its token still holds.
SLOW_CHECK_SECONDS: Final = 3

_MAX_KNOWN: Final = 10_000
# How long it waits for a database that was out of reach, before going by what was last known.
_RECHECK_TIMEOUT_SECONDS: Final = 0.5
_MAX_WAITING: Final = 1000  # one for each connection, so that wrong tokens crowd out no right one
_TOKEN_BYTES: Final = 32
_OWNER: Final = Account("owner", "", "supervisor", ())  # whoever has the service's own token
_NOBODY: Final = Account("nobody", "", "none", ())


class Caller(NamedTuple):
    """Whoever made a request."""

    account: Account = _NOBODY
    token: str = ""
    is_local: bool = False  # on this machine, and so may see the live panel
    sender: str = "api"  # what is using the service's own token: a `Sender`, or some other program

    @property
    def origin(self) -> str:
        """How the journal names the caller."""
        return f"{self.account.kind} {self.account.name}" if self.account.name else self.sender

    def may(self, right: Right, area: str | None = None) -> bool:
        """Whether the caller has a right: in this area or, with none given, in any."""
        if right == "view" and self.is_local:
            return True
        areas = self.account.areas
        has_area = area is None or not areas or area.strip().upper() in areas
        return has_area and right in RIGHTS.get(self.account.role, ())

    def require(self, right: Right, area: str | None = None) -> None:
        """Raises 401 or 403, with the reason, unless the caller has the right."""
        if self.may(right, area):
            return
        if self.account is _NOBODY:
            raise NotAuthorizedException(
                "sign on, or give a valid token: set DESCRIBER_TOKEN, or send "
                "Authorization: Bearer TOKEN",
                headers={"WWW-Authenticate": "Bearer"},
            )
        name = self.account.name
        if self.may(right):
            raise PermissionDeniedException(f"{name} is only for {', '.join(self.account.areas)}")
        raise PermissionDeniedException(
            f"{name} has the role {self.account.role}, which may not do that"
        )


# The caller of the request that is being handled. The guard sets it.
caller: ContextVar[Caller] = ContextVar("caller")


class _RouteOptions(TypedDict):
    """Keyword arguments for a route's decorator."""

    opt: dict[str, Any]
    security: list[dict[str, list[str]]]


def needs(right: Right) -> _RouteOptions:
    """Marks a route as needing a right, for the guard and for the OpenAPI description.

    A route that is not marked needs `view` to GET, and otherwise `supervise`.
    """
    return {"opt": {"right": right}, "security": [{"token": []}]}


def service_token() -> str:
    """Gives the service's own token, which allows everything.

    It is `DESCRIBER_TOKEN`, or else is in a file that only its owner can read, made if need be.
    """
    if token := checked_token(os.environ.get("DESCRIBER_TOKEN", "")):
        return token
    path = token_file()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(
        path, "a", encoding="ascii", opener=lambda p, flags: os.open(p, flags, 0o600)
    ) as file:
        path.chmod(0o600)
        if stored_token() is None:
            file.truncate(0)
            file.write(secrets.token_urlsafe(_TOKEN_BYTES) + "\n")
    return stored_token() or ""


@dataclass
class _KnownToken:
    """What the database last said of a token, and when it was asked."""

    account: Account
    asked_at: float
    asking: asyncio.Task[None] | None = None


class Access:
    """Identifies callers by their tokens, with a short-lived cache in front of the database.

    Only a token that the database knows is cached, and by its hash. Those are asked about again in
    a lane of their own, so a flood of wrong tokens does not delay them.
    """

    def __init__(self, token: str, accounts: Accounts, *, loopback_only: bool) -> None:
        self.accounts = accounts
        self._service_token = token
        self._loopback_only = loopback_only
        self._known: dict[bytes | None, _KnownToken] = {}
        self._is_out_of_reach = False  # the last question put to the database failed
        self._first_checks = Lane("new tokens", at_once=1, waiting=_MAX_WAITING)
        self._rechecks = Lane("tokens", at_once=2, waiting=_MAX_WAITING)

    async def identify(self, connection: ASGIConnection[Any, Any, Any, Any]) -> Caller:
        """Says who made a request. One with no token, or a wrong one, is nobody."""
        # A request for another host name came through a proxy, or from a page that has pointed
        # its own name at this machine.
        is_local = self._loopback_only and _is_local(connection.headers.get("host", ""))
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if not scheme and _is_get(connection):
            # A browser cannot put a header on a link or a WebSocket.
            scheme = "bearer"
            token = offered_token(connection) or connection.query_params.get("token", "")
        token = token.strip()
        if scheme.lower() != "bearer" or not token:
            return Caller(is_local=is_local)
        if not secrets.compare_digest(token.encode(), self._service_token.encode()):
            return Caller(await self._account(token), token, is_local)
        if SHARED_SEAT in connection.headers and await self._account(None) is _NOBODY:
            return Caller(is_local=True)
        return Caller(_OWNER, token, is_local, _sender(connection))

    def forget(self, token: str) -> None:
        """Drops a token from the cache, so that signing off takes effect at once."""
        self._known.pop(_cache_key(token), None)

    async def _account(self, token: str | None) -> Account:
        """Finds a token's account. While the database is out of reach, the last answer stands.

        A database that is only slow may know of a revocation, so then it raises BusyError.
        """
        arrived = monotonic()
        if (known := self._known.get(_cache_key(token))) is None:
            return await self._first_check(token)
        if arrived - known.asked_at < RECHECK_SECONDS:
            return known.account
        patience = _RECHECK_TIMEOUT_SECONDS if self._is_out_of_reach else SLOW_CHECK_SECONDS
        try:
            async with asyncio.timeout(patience):
                # An answer that was already on its way may be too old.
                while arrived - known.asked_at >= RECHECK_SECONDS:
                    known.asking = known.asking or asyncio.create_task(self._recheck(token, known))
                    await asyncio.shield(known.asking)
        except TimeoutError:
            if not self._is_out_of_reach:
                raise BusyError("the database is slow to check the token") from None
        return known.account

    async def _first_check(self, token: str | None) -> Account:
        try:
            known = await self._first_checks.run(lambda: self._ask(token))
        except StorageError:
            return _NOBODY
        if known.account is not _NOBODY or token is None:
            self._known.setdefault(_cache_key(token), known)
            if len(self._known) > _MAX_KNOWN:
                del self._known[min(self._known, key=lambda key: self._known[key].asked_at)]
        return known.account

    async def _recheck(self, token: str | None, known: _KnownToken) -> None:
        """Brings `known` up to date. It goes on to the end, even if no request is still waiting."""
        try:
            answer = await self._rechecks.run(lambda: self._ask(token))
            known.account, known.asked_at = answer.account, answer.asked_at
        except StorageError:
            known.asked_at = monotonic()
        except BusyError:
            pass  # those who are waiting ask again
        finally:
            known.asking = None
        if known.account is _NOBODY and token is not None:
            self.forget(token)

    def _ask(self, token: str | None) -> _KnownToken:
        asked_at = monotonic()
        try:
            account = self._look_up(token)
        except StorageError:
            self._is_out_of_reach = True
            raise
        self._is_out_of_reach = False
        return _KnownToken(account, asked_at)

    def _look_up(self, token: str | None) -> Account:
        """Asks the database whose a token is.

        None stands for a console that has only the token file. That is the owner until there are
        users, and then nobody.
        """
        if token is None:
            return _NOBODY if self.accounts.listed("user") else _OWNER
        return self.accounts.holder_of(token) or _NOBODY


def _sender(connection: ASGIConnection[Any, Any, Any, Any]) -> str:
    """What a request says that it is from. It cannot pass itself off as a user or the timetable."""
    if SHARED_SEAT in connection.headers:
        return "console"  # even one of an earlier release
    claimed = connection.headers.get(SENDER, "")
    return claimed if claimed in get_args(Sender) else "api"


def _cache_key(token: str | None) -> bytes | None:
    return None if token is None else sha256(token.encode()).digest()


async def guard(connection: ASGIConnection[Any, Any, Any, Any], handler: BaseRouteHandler) -> None:
    """Sets `caller`, and refuses a request that lacks the route's right in any area it names."""
    origin = connection.headers.get("origin")
    host = connection.headers.get("host", "")
    if origin is not None and origin.partition("://")[2].lower() != host.lower():
        raise PermissionDeniedException("pages from other origins may not use this service")
    await _admit(connection, handler)
    if isinstance(connection, Request) and not _is_get(connection):
        # A body can be held back for as long as its sender likes, and the token revoked meanwhile.
        await connection.body()
        await _admit(connection, handler)


async def _admit(connection: ASGIConnection[Any, Any, Any, Any], handler: BaseRouteHandler) -> None:
    who = await connection.app.state.access.identify(connection)
    caller.set(who)
    usual = "view" if _is_get(connection) else "supervise"
    if right := handler.opt.get("right", usual):
        named = [
            connection.path_params.get("area"),
            *connection.query_params.getall("area", []),
        ]
        for area in named:
            who.require(right, area or None)


def _is_get(connection: ASGIConnection[Any, Any, Any, Any]) -> bool:
    """Whether a request only reads. A WebSocket has no method, and counts as a GET."""
    return connection.scope.get("method", "GET") == "GET"


def _is_local(host: str) -> bool:
    """Whether a Host header names this machine by its loopback address."""
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False
