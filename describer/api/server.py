"""Opens the database and the port, and serves until told to stop."""

import asyncio
import errno
import logging
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

import uvicorn
from apscheduler.schedulers.asyncio import AsyncIOScheduler
from litestar import Litestar

from db.accounts import Accounts
from db.database import Database, StorageError
from db.journal import Journal
from db.timetables import Timetables
from describer.api.access import Access, service_token
from describer.api.application import application
from describer.api.batched_websocket import BatchingWebSocket
from describer.client.address import is_loopback
from describer.errors import UnavailableError, UserError
from describer.history.store import HistoryStore
from describer.messages.inputs import Tick
from describer.paths import token_file
from describer.service.failover import AreaSupervisor, check_wiring, grouped
from describer.service.feed_sink import ServiceSink
from describer.service.jobs.archive import DEFAULT_KEEP_DAYS, ArchiveJob
from describer.service.jobs.timetable import TimetableJobs
from describer.service.leadership import Leadership, LeasedLeadership
from describer.service.service import Service
from describer.service.steady_clock import SteadyClock
from describer.service.watchdog import Watchdog
from stepping_tables.area import Area

MAX_CONNECTIONS = 1000

# A job that is late still runs, once; one that is still running is not complained of.
_JOB_DEFAULTS = {"misfire_grace_time": None, "coalesce": True}
logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)


@dataclass(frozen=True)
class ListenAddress:
    host: str
    port: int
    certificate: Path | None = None
    key: Path | None = None
    # Take a free port if this one is in use.
    or_any_port: bool = False

    @classmethod
    def parse(
        cls,
        text: str,
        certificate: Path | None = None,
        key: Path | None = None,
        *,
        insecure: bool = False,
    ) -> "ListenAddress":
        host, _, port = text.strip().rpartition(":")
        host = host.strip("[]") or "127.0.0.1"
        if not (port.isdecimal() and len(port) <= 5 and int(port) < 65536):
            raise UserError(f"--listen needs HOST:PORT, not {text!r}")
        if not (is_loopback(host) or certificate or insecure):
            raise UserError(
                f"on {host}, the token would cross the network in the clear: give --tls-cert and "
                "--tls-key, or --insecure on a network that you trust"
            )
        return cls(host, int(port), certificate, key)


class Retention(NamedTuple):
    days: int = DEFAULT_KEEP_DAYS
    archive: Path | None = None


class RunningServer(NamedTuple):
    service: Service
    url: str
    token: str
    # If one of these ends, it is by a fault, and the service must stop.
    vital: list[asyncio.Task[None]]


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are the command's to handle: it has the journal to close as well."""
        yield


@asynccontextmanager
async def serve(
    areas: Sequence[Area],
    location: str,
    where: ListenAddress,
    clock: Callable[[], datetime] | None = None,
    keeping: Retention | None = None,
    folders: Mapping[str, str] | None = None,
) -> AsyncIterator[RunningServer]:
    """`folders` are where each area may be read again."""
    try:
        token = service_token()
    except OSError as error:
        raise UserError(f"cannot write {token_file()}: {error.strerror}") from None
    try:
        check_wiring(areas)
    except ValueError as error:
        raise UserError(str(error)) from None
    async with AsyncExitStack() as stack:
        try:
            database = stack.enter_context(closing(Database(location)))
            leadership = (Leadership if database.path else LeasedLeadership)(
                database, grouped(areas)
            )
            service = Service(areas, Journal(database), clock or SteadyClock(), leadership)
            keeping = keeping or Retention()
            past = stack.enter_context(closing(HistoryStore(service.journal, keeping.archive)))
            timetables = cache(lambda: stack.enter_context(closing(Timetables(location))))
            jobs, sink = (
                TimetableJobs(service, timetables, location),
                ServiceSink(service, timetables),
            )
            supervisor = AreaSupervisor(service, past.live, sink, folders or {}, jobs.book_for)
            listener = stack.enter_context(_bind(where))
            access = Access(token, Accounts(database), loopback_only=is_loopback(where.host))
            server = _server(application(service, past, supervisor, access), where)
            await jobs.keep_books_current()
            # Only now, when nothing else can stop it from serving.
            stack.enter_context(leadership.kept())
            vital = [await stack.enter_async_context(service.running())]
            vital += await stack.enter_async_context(supervisor.running())
            await asyncio.gather(*(service.submit(a, Tick(), "service") for a in service.areas))
        except (StorageError, UnavailableError) as error:
            raise UserError(str(error)) from None
        scheduler = AsyncIOScheduler(timezone=UTC, job_defaults=_JOB_DEFAULTS)
        jobs.schedule(scheduler)
        ArchiveJob(service, past, keeping.days).schedule(scheduler)
        scheduler.start()
        stack.callback(scheduler.shutdown, wait=False)
        vital.append(asyncio.create_task(Watchdog(service, supervisor).run()))
        stack.callback(vital[-1].cancel)
        serving = asyncio.create_task(server.serve([listener]))
        host = f"[{where.host}]" if ":" in where.host else where.host
        url = f"{'https' if where.certificate else 'http'}://{host}:{listener.getsockname()[1]}"
        try:
            yield RunningServer(service, url, token, [*vital, serving])
        finally:
            server.should_exit = True
            await serving


def _server(routes: Litestar, where: ListenAddress) -> _Server:
    config = uvicorn.Config(
        routes,
        limit_concurrency=MAX_CONNECTIONS,
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        ws=BatchingWebSocket,
        ws_max_size=4096,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
        ssl_certfile=where.certificate,
        ssl_keyfile=where.key,
    )
    try:
        config.load()
    except (OSError, ssl.SSLError) as error:
        raise UserError(f"cannot use the certificate {where.certificate}: {error}") from None
    return _Server(config)


def _bind(where: ListenAddress) -> socket.socket:
    family = socket.AF_INET6 if ":" in where.host else socket.AF_INET
    try:
        listener = socket.create_server((where.host, where.port), family=family)
    except OSError as error:
        if where.or_any_port:
            return _bind(ListenAddress(where.host, 0))
        cause = (error.strerror or str(error)).partition(" (")[0]
        if error.errno == errno.EADDRINUSE:
            cause += "; stop the service that has it, or give another with --listen"
        raise UserError(f"cannot listen on {where.host}:{where.port}: {cause}") from None
    # Inherited by each connection; without it, small answers wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
