"""The routes about feeds."""

from typing import Final

from litestar import get, post
from litestar.datastructures import State
from litestar.params import FromPath, FromQuery, JSONBody

from describer.api.access import needs
from describer.api.routes.areas import Key, served_area, submit
from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import AreaInputs, FeedStatus, Outcome
from describer.messages.inputs import Foreign
from describer.service.unheard_feeds import unheard_feeds
from describer.service.wiring import Wiring


@get(
    "/areas/{area:str}/feeds",
    summary="The health of each feed, and the inputs that the area does not name",
)
async def list_feeds(state: State, area: FromPath[str]) -> list[FeedStatus]:
    served = served_area(state, area)
    lost = {
        alarm.subject: alarm.message
        for alarm in served.state.alarms.values()
        if alarm.alarm == AlarmKind.FEED_LOST
    }
    wiring: Wiring = state.supervisor.wiring
    # An area that `*` has come across has the feeds of `*`.
    fed = state.service.definitions[state.service.leadership.lease_of(served.area.id)]
    taps = {tap.feed.name: tap for tap in wiring.taps if tap.area.id == fed.id}
    unheard = unheard_feeds(state.service, wiring.sources)
    warnings = {each.feed: each.warning() for each in unheard if each.area == served.area.id}
    warnings |= lost  # a feed that is up may have lost some of its inputs
    statuses = []
    for feed in fed.settings.feeds:
        if tap := taps.get(feed.name):
            reason = tap.why_down
            counts = dict(tap.counts)
            unnamed = dict(tap.unnamed)
        else:  # a program posts to it, so it has no driver
            reason = lost.get(feed.name)
            counts = {}
            unnamed = dict(served.unnamed_inputs)
        statuses.append(
            FeedStatus(
                name=feed.name,
                type=feed.type,
                where=feed.address,
                up=reason is None,
                reason=reason or "",
                counts=counts,
                unnamed=unnamed,
                warning="" if reason else warnings.get(feed.name, ""),
            )
        )
    return statuses


@get("/areas/{area:str}/inputs", summary="The area's inputs, and its bit map")
async def list_inputs(state: State, area: FromPath[str]) -> AreaInputs:
    definition = served_area(state, area).area
    return AreaInputs(sorted(definition.inputs), list(definition.bits))


@post(
    "/areas/{area:str}/moves",
    summary="Another describer's step, interpose or cancel",
    status_code=200,
    **needs("feed"),
)
async def take_move(
    state: State,
    area: FromPath[str],
    data: JSONBody[Foreign],
    feed: FromQuery[str | None] = None,
    key: Key = None,
) -> Outcome:
    return await submit(state, area, data, key, feed)


ROUTES: Final = [list_feeds, list_inputs, take_move]
