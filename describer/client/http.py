"""One HTTP request, by the standard library's client, which is the quickest to load."""

import ssl
from collections.abc import Mapping
from http.client import HTTPException
from urllib import request
from urllib.error import URLError
from urllib.parse import urlencode

from describer.client.address import Address, ServiceError


class HttpTransport:
    """It follows no redirect, which would take the token elsewhere."""

    def __init__(self, address: Address) -> None:
        self._opener = request.OpenerDirector()
        self._opener.add_handler(request.HTTPHandler())
        if not address.is_local:
            self._opener.add_handler(request.ProxyHandler())
        # Loading the system's certificates is slow, and plain HTTP has no use for them.
        if any(url.startswith("https:") for url in address.urls):
            self._opener.add_handler(request.HTTPSHandler(context=ssl.create_default_context()))

    def ask(
        self,
        url: str,
        method: str,
        path: str,
        query: Mapping[str, object],
        *,
        seconds: float,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
    ) -> tuple[int, bytes]:
        given = {name: value for name, value in query.items() if value is not None}
        target = f"{url}{path}?{urlencode(given, errors='replace')}".removesuffix("?")
        try:
            asked = request.Request(target, body, dict(headers or {}), method=method)
            with self._opener.open(asked, timeout=seconds) as answer:
                return answer.status, answer.read()
        except (URLError, ValueError) as error:
            cause = getattr(error, "reason", error)
            if isinstance(cause, ConnectionRefusedError):
                cause = "nothing is listening there (`describer run AREA` starts one)"
            cause = getattr(cause, "strerror", None) or cause
            raise ServiceError(f"cannot reach a describer service at {url}: {cause}") from None
        except (OSError, HTTPException):
            doubt = "" if method == "GET" else "; look before trying again, for it may have acted"
            raise ServiceError(f"the service at {url} did not answer{doubt}") from None
