"""The routes for signing on and off, and the slowing of those who guess."""

import asyncio
import logging
from math import ceil
from time import monotonic
from typing import Annotated, Any, Final, NamedTuple

from litestar import Request, get, post
from litestar.datastructures import State
from litestar.exceptions import NotAuthorizedException, TooManyRequestsException
from litestar.params import JSONBody
from msgspec import Meta, Struct

from describer.api.access import Access, caller
from describer.api.lanes import Lane
from describer.messages.api_responses import Identity
from describer.messages.permissions import PASSWORD_LENGTHS, account_name

# After this many failures the next try must wait, and the wait doubles with each further one.
FAILURES_BEFORE_WAIT: Final = 3
FIRST_WAIT_SECONDS: Final = 2
LONGEST_WAIT_SECONDS: Final = 60

_MAX_REMEMBERED: Final = 10_000  # pairs of a name and a machine that have failed
_MAX_QUEUED: Final = 20
_MAX_QUEUED_BY_ONE_MACHINE: Final = 10  # so that one cannot fill the queue
_ANYONE: Final = {"right": None}  # tells the guard that a route needs no right
_log = logging.getLogger(__name__)


class Credentials(Struct, forbid_unknown_fields=True):
    """The body of a request to sign on."""

    user: str
    password: Annotated[str, Meta(max_length=PASSWORD_LENGTHS[-1])]

    def __post_init__(self) -> None:
        self.user = account_name(self.user)


class _Failures(NamedTuple):
    """How many tries in a row have failed, and when the next may be made."""

    tries: int = 0
    not_before: float = 0.0


class SignOnThrottle:
    """Checks passwords one at a time, and makes whoever keeps failing wait.

    Failures count by name and machine together, so that nobody can lock out a signaller.
    """

    def __init__(self) -> None:
        self._failures: dict[tuple[str, str], _Failures] = {}
        self._lock = asyncio.Lock()  # each hash takes 64 MiB
        self._queued: list[str] = []  # the machine of each try that is waiting or under way
        self.lane = Lane("sign-ons", at_once=1, waiting=_MAX_QUEUED)

    async def sign_on(self, access: Access, credentials: Credentials, machine: str) -> str | None:
        """Gives a token, or None if the name or password is wrong. Raises 429 if it is too soon."""
        queued = self._queued
        if len(queued) >= _MAX_QUEUED or queued.count(machine) >= _MAX_QUEUED_BY_ONE_MACHINE:
            raise _too_many(1)
        queued.append(machine)
        try:
            async with self._lock:
                return await self._try(access, credentials, machine)
        finally:
            queued.remove(machine)

    async def _try(self, access: Access, credentials: Credentials, machine: str) -> str | None:
        key = credentials.user, machine
        failures = self._failures.get(key, _Failures())
        if (wait := failures.not_before - monotonic()) > 0:
            raise _too_many(wait)
        token = await self.lane.run(
            lambda: access.accounts.sign_on(credentials.user, credentials.password)
        )
        self._failures.pop(key, None)  # which also keeps them in order of age
        if token is None:
            tries = failures.tries + 1
            self._failures[key] = _Failures(tries, monotonic() + _wait_after(tries))
            if len(self._failures) > _MAX_REMEMBERED:
                oldest = next(iter(self._failures))
                del self._failures[oldest]
        return token


def _wait_after(failures: int) -> int:
    """The seconds that must pass before the next try."""
    doublings = failures - FAILURES_BEFORE_WAIT
    if doublings < 0:
        return 0
    return min(FIRST_WAIT_SECONDS << doublings, LONGEST_WAIT_SECONDS)


def _too_many(seconds: float) -> TooManyRequestsException:
    wait = str(ceil(seconds))
    return TooManyRequestsException(f"too many tries: wait {wait} s", headers={"Retry-After": wait})


@post("/sign-on", summary="Exchange a password for a token", status_code=200, opt=_ANYONE)
async def sign_on(
    state: State, request: Request[Any, Any, Any], data: JSONBody[Credentials]
) -> Identity:
    machine = request.client.host if request.client else ""
    token = await state.throttle.sign_on(state.access, data, machine)
    account = token and await state.throttle.lane.run(
        lambda: state.access.accounts.holder_of(token)
    )
    if not account:
        # Not the name, which may be a password typed in the wrong place.
        _log.warning("a sign-on from %s failed", machine)
        raise NotAuthorizedException("the name or the password is wrong")
    _log.info("%s signed on from %s", account.name, machine)
    return Identity(account.role, account.name, account.areas, token)


@get("/sign-on", summary="Who the caller is taken to be", opt=_ANYONE)
async def identity() -> Identity:
    account = caller.get().account
    return Identity(account.role, account.name, account.areas)


@post("/sign-off", summary="End the caller's sign-on", status_code=200, opt=_ANYONE)
async def sign_off(state: State) -> Identity:
    if (who := caller.get()).account.kind == "user":
        await state.throttle.lane.run(lambda: state.access.accounts.sign_off(who.token))
        state.access.forget(who.token)
        _log.info("%s signed off", who.account.name)
    return Identity("none")


ROUTES: Final = [sign_on, identity, sign_off]
