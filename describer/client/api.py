"""Calls the service's HTTP routes."""

from contextlib import suppress
from datetime import datetime
from typing import Final, TypeVar
from urllib.parse import quote, unquote

import msgspec

from describer.client.address import Address, ServiceError
from describer.client.http import HttpTransport
from describer.client.nodes import Nodes
from describer.messages.api_responses import (
    AreaInputs,
    Expected,
    FeedStatus,
    Graph,
    HistoryPage,
    Identity,
    LinkStatus,
    LogLine,
    NeighbourAnswer,
    Occasion,
    Outcome,
    Reloaded,
    TrafficLine,
)
from describer.messages.commands import Command
from describer.messages.enquiries import Enquiry, Table
from describer.messages.inputs import Foreign, Input, Scan
from describer.messages.interrogation import By, Sighting
from describer.messages.stream import AreaPlan, AreaSummary
from describer.messages.workings import Working

TIMEOUT_SECONDS: Final = 15

Answer = TypeVar("Answer")


class Client:
    """Safe to use from several threads."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self._asker = HttpTransport(address)
        self._nodes = Nodes(self._asker, address.urls)

    def areas(self) -> list[AreaSummary]:
        return [
            area
            for url in self._nodes.serving(None, every=True)
            for area in self._ask(url, "GET", "/areas", list[AreaSummary], None, {})
        ]

    @property
    def is_signed_on(self) -> bool:
        return self.address.session is not None

    def identity(self) -> Identity:
        who = self.call("GET", "/sign-on", Identity)
        if who.role == "none":
            self.address.session = None
        return who

    def sign_on(self, user: str, password: str) -> Identity:
        who = self.call("POST", "/sign-on", Identity, {"user": user, "password": password})
        self.address.session = who.token
        return Identity(who.role, who.name, who.areas)

    def sign_off(self) -> None:
        """If the service cannot be told, the token is still forgotten."""
        with suppress(ServiceError):
            self.call("POST", "/sign-off", Identity)
        self.address.session = None

    def reload(self, area: str) -> Reloaded:
        return self.call("POST", area_path(area, "reload"), Reloaded)

    def hand_over(self, area: str | None) -> list[str]:
        return self.call("POST", "/handover", list[str], area=area)

    def plan(self, area: str) -> AreaPlan:
        return self.call("GET", area_path(area), AreaPlan)

    def send(self, area: str, command: Command) -> Outcome:
        return self.call("POST", area_path(area, "commands"), Outcome, body=command)

    def interrogate(self, query: str, area: str | None, by: By | None = None) -> list[Sighting]:
        asked: dict[str, object] = {"query": query, "area": area, "by": by}
        return [
            sighting
            for url in self._nodes.serving(area, every=not area)
            for sighting in self._ask(url, "GET", "/interrogate", list[Sighting], None, asked)
        ]

    def page(self, area: str, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        path = area_path(area, "history")
        return self.call("GET", path, HistoryPage, at=at and at.isoformat(), seq=seq)

    def log(self, area: str, search: str, limit: int) -> list[LogLine]:
        return self.call("GET", area_path(area, "log"), list[LogLine], search=search, limit=limit)

    def explain(self, area: str, subject: str, at: datetime | None = None) -> list[Occasion]:
        path = area_path(area, "explain")
        return self.call("GET", path, list[Occasion], query=subject, at=at and at.isoformat())

    def links(self, area: str) -> list[LinkStatus]:
        return self.call("GET", area_path(area, "links"), list[LinkStatus])

    def traffic(self, area: str, link: str, after: int) -> list[TrafficLine]:
        return self.call(
            "GET", area_path(area, "links", link, "traffic"), list[TrafficLine], after=after
        )

    def ask_neighbours(self, area: str, query: str) -> list[NeighbourAnswer]:
        return self.call("GET", area_path(area, "neighbours"), list[NeighbourAnswer], query=query)

    def timetable(self, area: str, search: str) -> list[Working]:
        return self.call("GET", area_path(area, "timetable"), list[Working], search=search)

    def expected(self, area: str) -> list[Expected]:
        return self.call("GET", area_path(area, "expected"), list[Expected])

    def report(self, asked: Enquiry) -> Table:
        query = {
            name: value for name, value in msgspec.to_builtins(asked).items() if name != "kind"
        }
        return self.call("GET", f"/reports/{asked.kind}", Table, **query).with_times()

    def graph(self, asked: Enquiry) -> Graph:
        query = {
            name: value for name, value in msgspec.to_builtins(asked).items() if name != "kind"
        }
        return self.call("GET", "/reports/graph", Graph, **query)

    def feeds(self, area: str) -> list[FeedStatus]:
        return self.call("GET", area_path(area, "feeds"), list[FeedStatus])

    def inputs(self, area: str) -> AreaInputs:
        return self.call("GET", area_path(area, "inputs"), AreaInputs)

    def feed_in(self, area: str, given: Input) -> bool:
        """False if it is of a kind that only the service itself can make."""
        if isinstance(given, Scan):
            self.call(
                "POST",
                area_path(area, "indications"),
                Outcome,
                given.indications,
                refresh=given.refresh,
            )
        elif isinstance(given, Foreign | Command):
            self.call(
                "POST",
                area_path(area, "moves" if isinstance(given, Foreign) else "commands"),
                Outcome,
                given,
            )
        return isinstance(given, Scan | Foreign | Command)

    def call(
        self, method: str, path: str, answer: type[Answer], body: object = None, **query: object
    ) -> Answer:
        area = unquote(path.split("/")[2]) if path.startswith("/areas/") else query.get("area")
        [url] = self._nodes.serving(str(area) if area else None)
        return self._ask(url, method, path, answer, body, query)

    def _ask(
        self,
        url: str,
        method: str,
        path: str,
        answer: type[Answer],
        body: object,
        query: dict[str, object],
    ) -> Answer:
        status, content = self._asker.ask(
            url,
            method,
            f"/api/v1{path}",
            query,
            seconds=TIMEOUT_SECONDS,
            headers={"Content-Type": "application/json", **self.address.headers(url)},
            body=None if body is None else msgspec.json.encode(body),
        )
        try:
            if status < 300:
                return msgspec.json.decode(content, type=answer)
            detail = msgspec.json.decode(content, type=_Failure).detail
        except msgspec.DecodeError:
            detail = f"what answers at {url} is not a describer service of this version"
        raise ServiceError(detail, status)


class _Failure(msgspec.Struct):
    detail: str


def area_path(area: str, *rest: str) -> str:
    return "/".join(["/areas", quote(area, safe=""), *rest])
