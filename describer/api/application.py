"""Puts the routes together, with their guard, their errors and their OpenAPI description."""

import asyncio
import logging
from importlib.metadata import version
from typing import Any, Final, cast

import msgspec
from litestar import Litestar, MediaType, Request, Response, Router
from litestar.datastructures import State
from litestar.enums import ScopeType
from litestar.exceptions import HTTPException
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin
from litestar.openapi.spec import Components, SecurityScheme
from litestar.response.base import ASGIResponse
from litestar.status_codes import WS_1008_POLICY_VIOLATION
from litestar.types import (
    ASGIApp,
    LifeSpanReceive,
    LifeSpanScope,
    LifeSpanSend,
    Receive,
    Scope,
    Send,
)
from litestar.utils.scope.state import ScopeState

from db.database import StorageError
from describer.api.access import Access, guard
from describer.api.boards import SharedBoards
from describer.api.lanes import Readers
from describer.api.live_panels import LivePanels
from describer.api.overviews import SharedOverviews
from describer.api.plans import Plans
from describer.api.routes import (
    areas,
    feeds,
    history,
    links,
    node,
    page_data,
    pages,
    reports,
    sign_on,
    timetable,
)
from describer.api.routes.panel_stream import panel_stream
from describer.api.routes.stream import stream
from describer.errors import UnavailableError
from describer.history.store import HistoryStore
from describer.service.failover import AreaSupervisor
from describer.service.service import Service

MAX_BODY_BYTES: Final = 1024 * 1024
# Of a path with its query and its host. Litestar keeps the last thousand, as sent and as parsed.
MAX_ADDRESS_BYTES: Final = 8192
MAX_QUERY_FIELDS: Final = 500

_log = logging.getLogger(__name__)


def _error_response(request: Request[Any, Any, Any], error: Exception) -> Response[Any]:
    """Answers any error with its status and a reason. A fault's details go only to the log."""
    headers = None
    if isinstance(error, HTTPException):
        status, detail, headers = error.status_code, error.detail, error.headers
        if isinstance(error.extra, list):  # the fields that were not valid
            detail = "; ".join(f"{bad.get('key')}: {bad.get('message')}" for bad in error.extra)
    elif isinstance(error, UnavailableError | StorageError):
        status, detail = 503, str(error)
    elif isinstance(error, RecursionError | UnicodeError):
        status, detail = 400, "the body is not UTF-8 JSON of a reasonable depth"
    else:
        _log.error("fault while answering %s", request.url.path, exc_info=error)
        status, detail = 500, "a fault in the service; its log has the details"
    if pages.wants_a_page(request):
        return pages.error_page(status, detail)
    return Response({"status_code": status, "detail": detail}, status_code=status, headers=headers)


class _Application(Litestar):
    """The routes, with the two refusals that cannot be made from inside them.

    An overlong address is refused before the router sees it, and so before any cache can. A read
    that is cut short by a stop is answered 503, and not logged as a fault.
    """

    async def __call__(
        self,
        scope: Scope | LifeSpanScope,
        receive: Receive | LifeSpanReceive,
        send: Send | LifeSpanSend,
    ) -> None:
        if scope["type"] == "lifespan":
            await super().__call__(scope, receive, send)
            return
        receive, send = cast(Receive, receive), cast(Send, send)
        if _is_overlong(scope):
            await _refusal(scope, 414, "the address is too long")(scope, receive, send)
            return
        try:
            await super().__call__(scope, receive, send)
        except asyncio.CancelledError:
            if scope.get("method") != "GET" or ScopeState.from_scope(scope).response_started:
                raise
            await _refusal(scope, 503, "the service is stopping")(scope, receive, send)


def _refusal(scope: Scope, status: int, detail: str) -> ASGIApp:
    if scope["type"] == ScopeType.WEBSOCKET:
        return lambda _scope, _receive, send: send(
            {"type": "websocket.close", "code": WS_1008_POLICY_VIOLATION, "reason": detail}
        )
    body = msgspec.json.encode({"status_code": status, "detail": detail})
    return ASGIResponse(body=body, status_code=status, media_type=MediaType.JSON)


def _is_overlong(scope: Scope) -> bool:
    query = scope["query_string"]
    host = sum(len(value) for name, value in scope["headers"] if name == b"host")
    length = host + len(scope["raw_path"]) + len(query)
    return length > MAX_ADDRESS_BYTES or query.count(b"&") >= MAX_QUERY_FIELDS


def application(
    service: Service, history_store: HistoryStore, supervisor: AreaSupervisor, access: Access
) -> Litestar:
    """Makes the ASGI application. Handlers find what they need in its `state`."""
    api = Router(
        "/api/v1",
        route_handlers=[
            *areas.ROUTES,
            *history.ROUTES,
            *links.ROUTES,
            *feeds.ROUTES,
            *reports.ROUTES,
            *timetable.ROUTES,
            *node.ROUTES,
            *sign_on.ROUTES,
            stream,
        ],
        guards=[guard],
    )
    for_pages = Router(
        "/browser",
        route_handlers=[*page_data.ROUTES, panel_stream],
        guards=[guard],
        include_in_schema=False,
    )
    guarded = [node.metrics, pages.front_page, pages.panel_page]
    return _Application(
        [
            node.health,
            reports.board_page,
            pages.static_file,
            api,
            for_pages,
            Router("/", route_handlers=guarded, guards=[guard]),
        ],
        state=State(
            {
                "service": service,
                "past": history_store,
                "supervisor": supervisor,
                "access": access,
                "readers": Readers(),
                "boards": SharedBoards(),
                "plans": Plans(service.subscribers),
                "panels": LivePanels(),
                "overviews": SharedOverviews(),
                "throttle": sign_on.SignOnThrottle(),
            }
        ),
        exception_handlers={Exception: _error_response},
        request_max_body_size=MAX_BODY_BYTES,
        logging_config=None,
        openapi_config=OpenAPIConfig(
            title="describer",
            version=version("describer"),
            path="/schema",
            render_plugins=[JsonRenderPlugin()],
            components=Components(
                security_schemes={"token": SecurityScheme("http", scheme="bearer")}
            ),
        ),
    )
