"""The routes about this node: its health and metrics, reloading, and handing over."""

from collections.abc import Iterator
from typing import Final

from litestar import Response, get, post
from litestar.datastructures import State
from litestar.exceptions import HTTPException
from litestar.params import FromPath, FromQuery
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from describer.api.access import caller, needs
from describer.api.routes.areas import served_area, serving
from describer.messages.api_responses import Reloaded
from describer.service.service import Service
from describer.service.wiring import Wiring
from stepping_tables.findings import AreaError


@get("/healthz", summary="200 while this node is serving (the area, if given), and otherwise 503")
async def health(state: State, area: FromQuery[str | None] = None) -> Response[dict[str, str]]:
    service: Service = state.service
    names = [area.strip().upper()] if area else service.areas
    if any(map(service.is_serving, names)):
        return Response({"status": "serving"})
    return Response({"status": "unavailable" if service.outage else "standby"}, status_code=503)


def _area_gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"describer_{name}", meaning, labels=["area", *labels])


class _MetricsCollector(Collector):
    """Reads the node's metrics, and those of each area that the caller may view."""

    def __init__(self, service: Service, wiring: Wiring) -> None:
        self._service = service
        self._wiring = wiring

    def collect(self) -> Iterator[Metric]:
        service = self._service
        who = caller.get()
        yield GaugeMetricFamily("describer_recording", "0 in an outage", not service.outage)
        yield GaugeMetricFamily("describer_inputs_waiting", "Not yet stored", len(service.backlog))
        clients = len(service.subscribers.connected)
        yield GaugeMetricFamily("describer_stream_clients", "Consoles and the like", clients)
        on_load = _area_gauge("on_load", "1 if this node is serving the area")
        busy = _area_gauge("busy_berths", "Berths that hold a description")
        alarms = _area_gauge("alarms", "Not yet cleared", "severity")
        feeds = _area_gauge("feed_up", "1 while it works", "feed")
        links = _area_gauge("link_up", "1 while it works", "link")
        owed = _area_gauge("link_owed", "Messages not yet checked back", "link")
        entries = CounterMetricFamily("describer_entries", "In the journal", labels=["area"])
        for name in service.definitions:
            if not who.may("view", name):
                continue
            on_load.add_metric([name], service.is_serving(name))
            if (served := service.areas.get(name)) is None:
                continue
            entries.add_metric([name], served.seq)
            busy.add_metric([name], len(served.state.berths))
            severities = [alarm.severity for alarm in served.state.alarms.values()]
            for severity in ("alarm", "warning"):
                alarms.add_metric([name, severity], severities.count(severity))
            for link in served.links:
                links.add_metric([name, link], served.state.link(link).up)
                owed.add_metric([name, link], len(served.state.link(link).owed))
        for tap in self._wiring.taps:
            if who.may("view", tap.area.id):
                feeds.add_metric([tap.area.id, tap.feed.name], not tap.why_down)
        yield from (on_load, busy, alarms, feeds, links, owed, entries)


@get("/metrics", summary="For Prometheus")
async def metrics(state: State) -> Response[bytes]:
    registry = CollectorRegistry()
    registry.register(_MetricsCollector(state.service, state.supervisor.wiring))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


@post(
    "/areas/{area:str}/reload",
    summary="Check the area's files, and take them up",
    status_code=200,
    **needs("supervise"),
)
async def reload(state: State, area: FromPath[str]) -> Reloaded:
    name = served_area(state, area).area.id
    try:
        reloaded: Reloaded = await state.supervisor.reload(name, caller.get().origin)
    except (AreaError, ValueError) as error:
        raise HTTPException(f"{name} was not reloaded:\n{error}", status_code=409) from None
    return reloaded


@post(
    "/handover",
    summary="Pass an area, or all of this node's, to a standby",
    status_code=200,
    **needs("supervise"),
)
async def hand_over(state: State, area: FromQuery[str | None] = None) -> list[str]:
    service = serving(state)
    names = [served_area(state, area).area.id] if area else list(service.areas)
    for group in service.leadership.groups_of(names):
        for name in group:  # they all go together
            caller.get().require("supervise", name)
    try:
        gone: list[str] = await state.supervisor.hand_over(names)
    except ValueError as error:
        raise HTTPException(str(error), status_code=409) from None
    return gone


ROUTES: Final = [reload, hand_over]
