"""The WebSocket subprotocols by which our own pages give their token.

A browser can put no other header on a WebSocket, and a token in the address might be logged by a
proxy. So a page offers two subprotocols: `describer`, and `token.` followed by its token in hex.
"""

from contextlib import suppress
from typing import Any, Final

from litestar.connection import ASGIConnection

_PAGE: Final = "describer"
_TOKEN: Final = "token."


def page_protocol(connection: ASGIConnection[Any, Any, Any, Any]) -> str | None:
    """The subprotocol to accept a WebSocket with. A browser that offers any must be given one."""
    return _PAGE if _PAGE in _offered(connection) else None


def offered_token(connection: ASGIConnection[Any, Any, Any, Any]) -> str:
    for name in _offered(connection):
        if name.startswith(_TOKEN):
            with suppress(ValueError):
                return bytes.fromhex(name.removeprefix(_TOKEN)).decode("ascii")
    return ""


def _offered(connection: ASGIConnection[Any, Any, Any, Any]) -> list[str]:
    return connection.headers.get("sec-websocket-protocol", "").replace(",", " ").split()
