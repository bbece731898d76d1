"""Finds which of several nodes is on load, waiting through a changeover."""

from collections.abc import Iterator, Sequence
from itertools import islice
from time import monotonic, sleep
from typing import Final

from describer.client.address import ServiceError
from describer.client.http import HttpTransport

# How long to wait for a standby to take over.
CHANGEOVER_SECONDS: Final = 8

_PROBE_SECONDS: Final = 1
_RETRY_SECONDS: Final = 0.1


class NodeFinder:
    """Chooses the node to which a request should go.

    It asks each node's health first, and does not try the request on one after another, for
    not every request is safe to send twice.
    """

    def __init__(self, transport: HttpTransport, urls: Sequence[str]) -> None:
        self._transport = transport
        self._urls = tuple(urls)
        self._last_serving: dict[str | None, str] = {}  # by area

    def serving(self, area: str | None, *, every: bool = False) -> list[str]:
        """The URL of the first node, or of `every` node, that serves an area. None is any area.

        A lone node is not asked. Raises ServiceError if none is serving after a changeover's time.
        """
        if len(self._urls) == 1:
            return list(self._urls)
        deadline = monotonic() + CHANGEOVER_SECONDS
        while monotonic() < deadline:
            if found := list(islice(self._probe(area), None if every else 1)):
                self._last_serving[area] = found[0]
                return found
            sleep(_RETRY_SECONDS)
        raise ServiceError(f"none of {', '.join(self._urls)} is serving {area or 'any area'}")

    def _probe(self, area: str | None) -> Iterator[str]:
        """Asks the nodes one at a time, starting with the one that served the area last."""
        in_order = sorted(self._urls, key=lambda url: url != self._last_serving.get(area))
        return (url for url in in_order if self._is_serving(url, area))

    def _is_serving(self, url: str, area: str | None) -> bool:
        try:
            status, _ = self._transport.request(
                url, "GET", "/healthz", {"area": area}, timeout_seconds=_PROBE_SECONDS
            )
        except ServiceError:
            return False
        return status == 200
