"""Who may do what: the token, and keeping other sites' pages out."""

import os
import secrets
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from litestar.connection import ASGIConnection
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException
from litestar.handlers import BaseRouteHandler

from describer.client.address import checked_token, is_loopback, stored_token, token_file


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


@dataclass(frozen=True)
class Access:
    token: str
    loopback_only: bool

    def __call__(
        self, connection: ASGIConnection[Any, Any, Any, Any], handler: BaseRouteHandler
    ) -> None:
        host = connection.headers.get("host", "")
        origin = connection.headers.get("origin")
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            raise PermissionDeniedException("pages from other origins may not use this service")
        # Whatever a route tells OpenAPI that it needs, it does need.
        needs_token = (
            getattr(handler, "security", None) or connection.scope.get("method", "GET") != "GET"
        )
        # A request for another host name came through a proxy, or from a page that has pointed
        # its own name at this machine.
        if not needs_token and self.loopback_only and _is_local(host):
            return
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if not scheme and connection.scope.get("method", "GET") == "GET":
            # A browser cannot put a header on a link or a WebSocket.
            scheme, token = "bearer", connection.query_params.get("token", "")
        if scheme.lower() != "bearer" or not secrets.compare_digest(
            token.strip().encode(), self.token.encode()
        ):
            raise NotAuthorizedException(
                "a valid token is needed: set DESCRIBER_TOKEN, or send Authorization: Bearer TOKEN",
                headers={"WWW-Authenticate": "Bearer"},
            )


def _is_local(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False
