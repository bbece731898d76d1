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
from typing import Final, NamedTuple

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
from describer.service.failover import AreaSupervisor
from describer.service.feed_sink import ServiceSink
from describer.service.jobs.archive import DEFAULT_KEEP_DAYS, ArchiveJob
from describer.service.jobs.damage import DamageJob
from describer.service.jobs.timetable import TimetableJobs
from describer.service.leadership import Leadership, LeasedLeadership
from describer.service.logs import is_not_a_cancellation
from describer.service.reloading import Reloader
from describer.service.service import Service
from describer.service.steady_clock import SteadyClock
from describer.service.watchdog import Watchdog
from describer.service.wiring import Wiring, check_wiring, group_areas
from stepping_tables.area import Area

MAX_CONNECTIONS: Final = 1000

_MAX_PORT: Final = 65535
_MAX_CLIENT_MESSAGE_BYTES: Final = 4096  # the stream's clients have nothing to say
_SHUTDOWN_SECONDS: Final = 2  # for requests that are under way
# A job that is late still runs, once; one that is still running is not complained of.
_JOB_DEFAULTS: Final = {"misfire_grace_time": None, "coalesce": True}
logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)


@dataclass(frozen=True)
class ListenAddress:
    """Where to listen, and the certificate and key if it is to be HTTPS."""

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
        """Reads HOST:PORT. Beyond loopback it needs a certificate, unless `insecure`."""
        host, _, port = text.strip().rpartition(":")
        host = host.strip("[]") or "127.0.0.1"
        if not (port.isdecimal() and len(port) <= 5 and int(port) <= _MAX_PORT):
            raise UserError(f"--listen needs HOST:PORT, not {text!r}")
        if not (is_loopback(host) or certificate or insecure):
            raise UserError(
                f"on {host}, the token would cross the network in the clear: give --tls-cert and "
                "--tls-key, or --insecure on a network that you trust"
            )
        return cls(host, int(port), certificate, key)

    def url(self, bound_port: int) -> str:
        scheme = "https" if self.certificate else "http"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{scheme}://{host}:{bound_port}"


class Retention(NamedTuple):
    """How many days of history stay in the database, and the folder that older days go to."""

    days: int = DEFAULT_KEEP_DAYS
    archive: Path | None = None


class RunningServer(NamedTuple):
    """A service that is listening, with its address and its own token."""

    service: Service
    url: str
    token: str
    # If one of these ends, it is by a fault, and the service must stop.
    vital: list[asyncio.Task[None]]


class _UvicornServer(uvicorn.Server):
    """A server that leaves signals to the command, which has the journal to close as well."""

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield


@asynccontextmanager
async def serve(
    areas: Sequence[Area],
    location: str,
    where: ListenAddress,
    clock: Callable[[], datetime] | None = None,
    retention: Retention | None = None,
    folders: Mapping[str, str] | None = None,
) -> AsyncIterator[RunningServer]:
    """Runs the whole service, on the database at `location`, until the block ends.

    Whatever stops it from starting is a UserError. `folders` says where each area may be read
    again, to reload it.
    """
    try:
        token = service_token()
    except OSError as error:
        raise UserError(f"cannot write {token_file()}: {error.strerror}") from None
    try:
        check_wiring(areas)
    except ValueError as error:
        raise UserError(str(error)) from None
    retention = retention or Retention()
    async with AsyncExitStack() as stack:
        try:
            database = stack.enter_context(closing(Database(location)))
            leadership_type = Leadership if database.path else LeasedLeadership
            leadership = leadership_type(database, group_areas(areas))
            journal = Journal(database, retention.archive)
            service = Service(areas, journal, clock or SteadyClock(), leadership)
            history = stack.enter_context(closing(HistoryStore(journal, retention.archive)))
            history.archives.make_private()

            @cache
            def timetables() -> Timetables:
                """Opens the timetables when they are first needed, as many areas have none."""
                return stack.enter_context(closing(Timetables(location)))

            jobs = TimetableJobs(service, timetables, location)
            wiring = Wiring(service, history.live, ServiceSink(service, timetables))
            reloader = Reloader(service, wiring, folders or {}, jobs.book_for)
            supervisor = AreaSupervisor(service, wiring, reloader)
            listener = stack.enter_context(_bind(where))
            access = Access(token, Accounts(database), loopback_only=is_loopback(where.host))
            server = _http_server(application(service, history, supervisor, access), where)
            await jobs.keep_books_current()
            # The areas are claimed only now, when nothing else can stop it from serving.
            stack.enter_context(leadership.running())
            vital = [await stack.enter_async_context(service.running())]
            vital += await stack.enter_async_context(supervisor.running())
            # Wait until all that starting has done is stored.
            await asyncio.gather(*(service.submit(a, Tick(), "service") for a in service.areas))
        except (StorageError, UnavailableError) as error:
            raise UserError(str(error)) from None
        logging.getLogger("apscheduler.executors.default").addFilter(is_not_a_cancellation)
        scheduler = AsyncIOScheduler(timezone=UTC, job_defaults=_JOB_DEFAULTS)
        jobs.schedule(scheduler)
        ArchiveJob(service, history, retention.days).schedule(scheduler)
        DamageJob(service).schedule(scheduler)
        scheduler.start()
        stack.callback(scheduler.shutdown, wait=False)
        watching = asyncio.create_task(Watchdog(service, wiring).run())
        stack.callback(watching.cancel)
        serving = asyncio.create_task(server.serve([listener]))
        url = where.url(bound_port=listener.getsockname()[1])
        try:
            yield RunningServer(service, url, token, [*vital, watching, serving])
        finally:
            server.should_exit = True
            await serving


def _http_server(routes: Litestar, where: ListenAddress) -> _UvicornServer:
    config = uvicorn.Config(
        routes,
        limit_concurrency=MAX_CONNECTIONS,
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        ws=BatchingWebSocket,
        ws_max_size=_MAX_CLIENT_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        ssl_certfile=where.certificate,
        ssl_keyfile=where.key,
    )
    try:
        config.load()
    except (OSError, ssl.SSLError) as error:
        raise UserError(f"cannot use the certificate {where.certificate}: {error}") from None
    return _UvicornServer(config)


def _bind(where: ListenAddress) -> socket.socket:
    """Opens the listening socket, or raises UserError to say why it cannot."""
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
