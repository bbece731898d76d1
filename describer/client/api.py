"""Calls the service's HTTP routes."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from http import HTTPStatus
from time import monotonic, sleep
from typing import Final, TypeVar
from urllib.parse import quote, unquote

import msgspec

from describer.client.address import IDEMPOTENCY_KEY, SENDER, Address, NoAnswerError, ServiceError
from describer.client.http import MAY_HAVE_ACTED, HttpTransport
from describer.client.nodes import NodeFinder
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
    OutstandingAlarm,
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
# How long a change that got no answer is sent again. It covers a changeover or a restart.
RETRY_SECONDS: Final = 10

_BETWEEN_TRIES_SECONDS: Final = 0.25
# The engine refuses a repeat only if it has not already taken it.
_NOT_TAKEN_BEFORE: Final = (HTTPStatus.NOT_FOUND, HTTPStatus.CONFLICT)

Answer = TypeVar("Answer")


class Client:
    """Calls a service's routes, each on the node that is serving the area concerned.

    Every call blocks, and raises ServiceError if it fails or is refused. It is safe to use from
    several threads.
    """

    def __init__(self, address: Address) -> None:
        self.address = address
        self._transport = HttpTransport(address)
        self._nodes = NodeFinder(self._transport, address.urls)

    def areas(self) -> list[AreaSummary]:
        """The areas that are being served, over all the nodes."""
        return [
            area
            for url in self._nodes.serving(None, every=True)
            for area in self._request(url, "GET", "/areas", list[AreaSummary], query={})
        ]

    @property
    def is_signed_on(self) -> bool:
        return self.address.session is not None

    def identity(self) -> Identity:
        """Asks who the service takes this client to be, and forgets a sign-on that has ended."""
        who = self.call("GET", "/sign-on", Identity)
        if who.role == "none":
            self.address.session = None
        return who

    def sign_on(self, user: str, password: str) -> Identity:
        """Signs a user on, so that later calls are made as that user."""
        who = self.call("POST", "/sign-on", Identity, {"user": user, "password": password})
        self.address.session = who.token
        return Identity(who.role, who.name, who.areas)

    def sign_off(self) -> None:
        """Ends the sign-on. Its token is forgotten even if the service cannot be told."""
        with suppress(ServiceError):
            self.call("POST", "/sign-off", Identity)
        self.address.session = None

    def reload(self, area: str) -> Reloaded:
        """Has the service read an area's files again."""
        return self.call("POST", area_path(area, "reload"), Reloaded)

    def hand_over(self, area: str | None) -> list[str]:
        """Passes an area, or all of a node's, to the standby. Returns the ids of those passed."""
        return self.call("POST", "/handover", list[str], area=area)

    def plan(self, area: str) -> AreaPlan:
        return self.call("GET", area_path(area), AreaPlan)

    def steps_seen(self, area: str) -> dict[str, dict[str, int]]:
        return self.call("GET", area_path(area, "steps-seen"), dict[str, dict[str, int]])

    def alarms(self, area: str) -> list[OutstandingAlarm]:
        return self.call("GET", area_path(area, "alarms"), list[OutstandingAlarm])

    def send(self, area: str, command: Command) -> Outcome:
        return self._change(area, "commands", command)

    def interrogate(self, query: str, area: str | None, by: By | None = None) -> list[Sighting]:
        """Asks what is in a berth or where a description is, in one area or in all."""
        parameters = {"query": query, "area": area, "by": by}
        return [
            sighting
            for url in self._nodes.serving(area, every=not area)
            for sighting in self._request(url, "GET", "/interrogate", list[Sighting], parameters)
        ]

    def page(self, area: str, at: datetime | None = None, seq: int | None = None) -> HistoryPage:
        """The state at a time or after a journal entry, with the changes that came next."""
        path = area_path(area, "history")
        return self.call("GET", path, HistoryPage, at=at and at.isoformat(), seq=seq)

    def log(self, area: str, search: str, limit: int) -> list[LogLine]:
        """The latest alarms and commands that match a search."""
        return self.call("GET", area_path(area, "log"), list[LogLine], search=search, limit=limit)

    def explain(self, area: str, subject: str, at: datetime | None = None) -> list[Occasion]:
        """Asks why a train, named by its berth or description, moved or did not."""
        path = area_path(area, "explain")
        return self.call("GET", path, list[Occasion], query=subject, at=at and at.isoformat())

    def links(self, area: str) -> list[LinkStatus]:
        return self.call("GET", area_path(area, "links"), list[LinkStatus])

    def traffic(self, area: str, link: str, after: int) -> list[TrafficLine]:
        """What has crossed a link since the line whose serial is `after`."""
        return self.call(
            "GET", area_path(area, "links", link, "traffic"), list[TrafficLine], after=after
        )

    def ask_neighbours(self, area: str, query: str) -> list[NeighbourAnswer]:
        """Asks the describer at the far end of each link where a description is."""
        return self.call("GET", area_path(area, "neighbours"), list[NeighbourAnswer], query=query)

    def timetable(self, area: str, search: str) -> list[Working]:
        return self.call("GET", area_path(area, "timetable"), list[Working], search=search)

    def expected(self, area: str) -> list[Expected]:
        """The trains that are due in the next few minutes."""
        return self.call("GET", area_path(area, "expected"), list[Expected])

    def report(self, enquiry: Enquiry) -> Table:
        table = self.call("GET", f"/reports/{enquiry.kind}", Table, **_parameters(enquiry))
        return table.parse_times()

    def graph(self, enquiry: Enquiry) -> Graph:
        return self.call("GET", "/reports/graph", Graph, **_parameters(enquiry))

    def feeds(self, area: str) -> list[FeedStatus]:
        return self.call("GET", area_path(area, "feeds"), list[FeedStatus])

    def inputs(self, area: str) -> AreaInputs:
        return self.call("GET", area_path(area, "inputs"), AreaInputs)

    def post_input(self, area: str, given: Input) -> bool:
        """Posts an input from a recording. False if it is of a kind that no route takes."""
        if isinstance(given, Scan):
            self._change(area, "indications", given.indications, refresh=given.refresh)
        elif isinstance(given, Foreign):
            self._change(area, "moves", given)
        elif isinstance(given, Command):
            self.send(area, given)
        else:
            return False
        return True

    def call(
        self, method: str, path: str, answer: type[Answer], body: object = None, **query: object
    ) -> Answer:
        """Calls the route at `path` under /api/v1, and decodes its JSON as the type `answer`."""
        area = _area_in(path) or query.get("area")
        [url] = self._nodes.serving(str(area) if area else None)
        return self._request(url, method, path, answer, query, body)

    def _change(self, area: str, route: str, body: object, **query: object) -> Outcome:
        """Posts a change under a new idempotency key, and again for as long as it is in doubt."""
        path, key = area_path(area, route), {IDEMPOTENCY_KEY: secrets.token_hex(16)}
        give_up_at: float | None = None  # None until a try may have been taken
        while True:
            try:
                [url] = self._nodes.serving(area)
                return self._request(url, "POST", path, Outcome, query, body, key)
            except ServiceError as error:
                if isinstance(error, NoAnswerError) or error.status == HTTPStatus.GATEWAY_TIMEOUT:
                    give_up_at = give_up_at or monotonic() + RETRY_SECONDS
                elif give_up_at is None or error.status in _NOT_TAKEN_BEFORE:
                    raise
                if monotonic() > give_up_at:
                    raise NoAnswerError(f"the service did not answer; {MAY_HAVE_ACTED}") from error
            sleep(_BETWEEN_TRIES_SECONDS)

    def _request(
        self,
        url: str,
        method: str,
        path: str,
        answer: type[Answer],
        query: Mapping[str, object],
        body: object = None,
        headers: Mapping[str, str] | None = None,
    ) -> Answer:
        status, content = self._transport.request(
            url,
            method,
            f"/api/v1{path}",
            query,
            timeout_seconds=TIMEOUT_SECONDS,
            headers={
                "Content-Type": "application/json",
                SENDER: self.address.sender,
                **self.address.headers(url),
                **(headers or {}),
            },
            body=None if body is None else msgspec.json.encode(body),
        )
        try:
            if status < 300:
                return msgspec.json.decode(content, type=answer)
            detail = msgspec.json.decode(content, type=_ErrorBody).detail
        except msgspec.DecodeError:
            detail = f"what answers at {url} is not a describer service of this version"
        raise ServiceError(detail, status)


class _ErrorBody(msgspec.Struct):
    """What the service answers when it refuses a request."""

    detail: str


def _parameters(enquiry: Enquiry) -> dict[str, object]:
    """An enquiry as a route's query. Its kind is left out, for that goes in the path."""
    return {name: value for name, value in msgspec.to_builtins(enquiry).items() if name != "kind"}


def area_path(area: str, *rest: str) -> str:
    return "/".join(["/areas", quote(area, safe=""), *rest])


def _area_in(path: str) -> str | None:
    """The area of a path that `area_path` made. None for any other path."""
    if not path.startswith("/areas/"):
        return None
    return unquote(path.removeprefix("/areas/").partition("/")[0])
