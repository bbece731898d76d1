"""Finds which of several nodes is on load, waiting through a changeover."""

from collections.abc import Sequence
from contextlib import suppress
from time import monotonic, sleep
from typing import Final

from describer.client.address import ServiceError
from describer.client.http import HttpTransport

CHANGEOVER_SECONDS: Final = 8

_PROBE_SECONDS: Final = 1


class Nodes:
    """A node is asked before anything is sent to it, so that nothing is ever sent twice."""

    def __init__(self, asker: HttpTransport, urls: Sequence[str]) -> None:
        self._asker, self._urls = asker, tuple(urls)
        self._last: dict[str | None, str] = {}

    def serving(self, area: str | None, *, every: bool = False) -> list[str]:
        if len(self._urls) == 1:
            return list(self._urls)
        deadline = monotonic() + CHANGEOVER_SECONDS
        while monotonic() < deadline:
            found: list[str] = []
            for url in sorted(self._urls, key=lambda url: url != self._last.get(area)):
                if (every or not found) and self._is_serving(url, area):
                    found.append(url)
            if found:
                self._last[area] = found[0]
                return found
            sleep(0.1)
        raise ServiceError(f"none of {', '.join(self._urls)} is serving {area or 'any area'}")

    def _is_serving(self, url: str, area: str | None) -> bool:
        with suppress(ServiceError):
            status, _ = self._asker.ask(
                url, "GET", "/healthz", {"area": area}, seconds=_PROBE_SECONDS
            )
            return status == 200
        return False
