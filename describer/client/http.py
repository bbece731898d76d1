"""One HTTP request, by the standard library's client, which is the quickest to load."""

import ssl
import urllib.request
from collections.abc import Mapping
from http.client import HTTPException
from typing import Final
from urllib.error import URLError
from urllib.parse import urlencode

from describer.client.address import Address, NoAnswerError, ServiceError

MAY_HAVE_ACTED: Final = "look before trying again, for it may have acted"


class HttpTransport:
    """Makes HTTP requests to a service's nodes.

    It follows no redirect, which would take the token elsewhere, and uses no proxy for a service
    on this machine.
    """

    def __init__(self, address: Address) -> None:
        self._opener = urllib.request.OpenerDirector()
        self._opener.add_handler(urllib.request.HTTPHandler())
        if not address.is_local:
            self._opener.add_handler(urllib.request.ProxyHandler())
        # Loading the system's certificates is slow, and plain HTTP has no use for them.
        if any(url.startswith("https:") for url in address.urls):
            context = ssl.create_default_context()
            self._opener.add_handler(urllib.request.HTTPSHandler(context=context))

    def request(
        self,
        url: str,
        method: str,
        path: str,
        query: Mapping[str, object],
        *,
        timeout_seconds: float,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
    ) -> tuple[int, bytes]:
        """Returns the answer's status and body. Raises ServiceError if there is no answer.

        Parameters in `query` that are None are left out.
        """
        parameters = {name: value for name, value in query.items() if value is not None}
        target = f"{url}{path}?{urlencode(parameters, errors='replace')}".removesuffix("?")
        try:
            request = urllib.request.Request(target, body, dict(headers or {}), method=method)
            with self._opener.open(request, timeout=timeout_seconds) as answer:
                return answer.status, answer.read()
        except (URLError, ValueError) as error:
            cause = _cause_of(error)
            raise ServiceError(f"cannot reach a describer service at {url}: {cause}") from None
        except (OSError, HTTPException):
            doubt = "" if method == "GET" else f"; {MAY_HAVE_ACTED}"
            raise NoAnswerError(f"the service at {url} did not answer{doubt}") from None


def _cause_of(error: URLError | ValueError) -> object:
    """Why a connection could not be made, in the plainest words that the error has."""
    cause = getattr(error, "reason", error)
    if isinstance(cause, ConnectionRefusedError):
        return "nothing is listening there (`describer run AREA` starts one)"
    return getattr(cause, "strerror", None) or cause
