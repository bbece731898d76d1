"""The routes that show and change an area, and the ways in which any route finds its area."""

from datetime import datetime
from typing import Annotated, Final, cast

from litestar import delete, get, post, put
from litestar.datastructures import State
from litestar.exceptions import HTTPException, NotFoundException, ValidationException
from litestar.params import FromPath, FromQuery, HeaderParameter, JSONBody, QueryParameter
from msgspec import Struct
from msgspec.structs import replace

from describer.api.access import caller, needs
from describer.client.address import IDEMPOTENCY_KEY
from describer.errors import InDoubtError, KeyReusedError, UnavailableError
from describer.messages.api_responses import Outcome, OutstandingAlarm
from describer.messages.commands import Cancel, Command, Expectation, Interpose
from describer.messages.inputs import Indication, Input, Scan
from describer.messages.interrogation import MAX_QUERY_LENGTH, By, Sighting, interrogate
from describer.messages.records import Refused
from describer.messages.stream import ON_STANDBY, AreaPlan, AreaSummary
from describer.service.posted_feeds import NoSuchFeedError
from describer.service.requests import take_request
from describer.service.served_area import ServedArea
from describer.service.service import Service
from drivers.feeds.sources import MAX_UNNAMED
from stepping_tables.findings import quoted
from stepping_tables.names import berth_name, key_of, typed_description

MAX_SCAN: Final = 10_000  # indications
MAX_KEY_LENGTH: Final = 255

Key = Annotated[
    str | None,
    HeaderParameter(
        name=IDEMPOTENCY_KEY,
        max_length=MAX_KEY_LENGTH,
        description="A request that is sent again with the same key is carried out only once",
    ),
]


class Interposal(Struct, forbid_unknown_fields=True):
    """The body of a request to interpose."""

    description: str
    expect: Expectation | None = None

    def __post_init__(self) -> None:
        self.description = typed_description(self.description)


def serving(state: State) -> Service:
    """Gives the service, or raises 503 if it is serving no area."""
    service: Service = state.service
    if not any(map(service.is_serving, service.areas)):
        raise UnavailableError(service.outage or ON_STANDBY)
    return service


def loaded_area(state: State, area: str) -> ServedArea:
    """Finds an area that is on load here, or raises 404 or 503.

    It is for giving inputs to. In an outage its state is out of date, so show `served_area`'s.
    """
    service: Service = state.service
    name = area.strip().upper()
    if served := service.areas.get(name):
        return served
    if name in service.definitions or not service.areas:
        raise UnavailableError(ON_STANDBY)
    raise NotFoundException(f"this service has no area {quoted(area)}")


def served_area(state: State, area: str) -> ServedArea:
    """Finds an area whose state may be shown, or raises 404 or 503."""
    served = loaded_area(state, area)
    if not serving(state).is_serving(served.area.id):
        raise UnavailableError(ON_STANDBY)
    return served


def visible_areas(state: State) -> list[ServedArea]:
    """The areas that are being served, and that the caller may view."""
    service = serving(state)
    return [
        served
        for name, served in service.areas.items()
        if service.is_serving(name) and caller.get().may("view", name)
    ]


def time_in(state: State, area: str) -> datetime:
    return serving(state).time_in(served_area(state, area).area.id)


def _berth(name: str) -> str:
    """Reads the name of a berth from a path, or raises 404."""
    try:
        return berth_name(name)
    except ValueError as error:
        raise NotFoundException(str(error)) from None


async def submit(
    state: State, area: str, given: Input, key: str | None, feed: str | None = None
) -> Outcome:
    """Gives an area the caller's input, and waits until it is stored. A refusal is 404 or 409."""
    name = loaded_area(state, area).area.id
    try:
        outcome = await take_request(state.service, name, given, caller.get().origin, key, feed)
    except InDoubtError as error:
        advice = "send it again with the same key" if key else "look before trying again"
        detail = f"{error}; this may have been stored, so {advice}"
        raise HTTPException(detail, status_code=504) from None
    except KeyReusedError as error:
        raise HTTPException(str(error), status_code=422) from None
    except NoSuchFeedError as error:
        raise NotFoundException(str(error)) from None
    for record in outcome.records:
        if isinstance(record, Refused):
            status = 404 if record.code == "no-such-berth" else 409
            raise HTTPException(record.reason, status_code=status)
    return outcome


@get("/areas", summary="The areas that this service runs")
async def list_areas(state: State) -> list[AreaSummary]:
    return [AreaSummary(s.area.id, s.area.name) for s in visible_areas(state)]


@get("/areas/{area:str}", summary="An area's name, time zone and berths")
async def show_plan(state: State, area: FromPath[str]) -> AreaPlan:
    return cast(AreaPlan, await state.plans.laid_out(served_area(state, area)))


@get("/areas/{area:str}/steps-seen", summary="How often a followed area has made each step")
async def list_steps_seen(state: State, area: FromPath[str]) -> dict[str, dict[str, int]]:
    return served_area(state, area).durable.steps_seen.copy()


@get("/areas/{area:str}/berths", summary="The description in each busy berth")
async def list_berths(state: State, area: FromPath[str]) -> dict[str, str]:
    return served_area(state, area).state.descriptions()


@get("/areas/{area:str}/alarms", summary="The alarms and warnings that have not cleared")
async def list_alarms(state: State, area: FromPath[str]) -> list[OutstandingAlarm]:
    shown = served_area(state, area).state
    return [
        OutstandingAlarm(
            id=alarm.id,
            time=alarm.time,
            alarm=alarm.alarm,
            severity=alarm.severity,
            berth=alarm.berth,
            description=alarm.description,
            message=alarm.message,
            count=alarm.count,
            acknowledged=alarm.id in shown.acknowledged,
        )
        for alarm in shown.alarms.values()
    ]


@get("/interrogate", summary="What is in a berth, or where a description is")
async def answer_interrogation(
    state: State,
    text: Annotated[str, QueryParameter(name="query", max_length=MAX_QUERY_LENGTH)],
    area: FromQuery[str | None] = None,
    by: FromQuery[By | None] = None,
) -> list[Sighting]:
    areas = [served_area(state, area)] if area else visible_areas(state)
    return [
        found
        for served in areas
        for found in interrogate(served.area.id, served.state, served.area.berths, text, by)
    ]


@put("/areas/{area:str}/berths/{berth:str}", summary="Interpose", **needs("signal"))
async def interpose(
    state: State,
    area: FromPath[str],
    berth: FromPath[str],
    data: JSONBody[Interposal],
    key: Key = None,
) -> Outcome:
    command = Interpose(_berth(berth), data.description, expect=data.expect)
    return await submit(state, area, command, key)


@delete(
    "/areas/{area:str}/berths/{berth:str}", summary="Cancel", status_code=200, **needs("signal")
)
async def cancel(
    state: State, area: FromPath[str], berth: FromPath[str], key: Key = None
) -> Outcome:
    return await submit(state, area, Cancel(_berth(berth)), key)


@post(
    "/areas/{area:str}/commands",
    summary="Any of the signaller's commands",
    status_code=200,
    **needs("signal"),
)
async def obey(
    state: State, area: FromPath[str], data: JSONBody[Command], key: Key = None
) -> Outcome:
    return await submit(state, area, data, key)


@post(
    "/areas/{area:str}/indications",
    summary="One scan of indications",
    status_code=200,
    **needs("feed"),
)
async def take_scan(
    state: State,
    area: FromPath[str],
    data: JSONBody[list[Indication]],
    refresh: FromQuery[bool] = False,
    feed: FromQuery[str | None] = None,
    key: Key = None,
) -> Outcome:
    if len(data) > MAX_SCAN:
        raise ValidationException(f"a scan holds at most {MAX_SCAN} indications")
    served = loaded_area(state, area)
    posted = {key_of(indication.kind, indication.name) for indication in data}
    ignored = sorted(posted - served.area.inputs)
    for name in ignored:
        if name in served.unnamed_inputs or len(served.unnamed_inputs) < MAX_UNNAMED:
            served.unnamed_inputs[name] += 1
    return replace(await submit(state, area, Scan(data, refresh), key, feed), ignored=ignored)


ROUTES: Final = [
    list_areas,
    show_plan,
    list_steps_seen,
    list_berths,
    list_alarms,
    answer_interrogation,
    interpose,
    cancel,
    obey,
    take_scan,
]
