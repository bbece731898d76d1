"""The WebSocket stream: a snapshot of each area, then its numbered changes, with heartbeats."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, cast

import msgspec
from litestar import WebSocket, websocket
from litestar.datastructures import State
from litestar.exceptions import NotFoundException, WebSocketDisconnect

from describer.api.access import caller
from describer.api.routes.reports import board_at
from describer.errors import UnavailableError
from describer.messages.stream import (
    HEARTBEAT_SECONDS,
    ON_STANDBY,
    AreaPlan,
    Board,
    Heartbeat,
    Snapshot,
)
from describer.service.service import Service
from describer.service.subscribers import Subscriber

MAX_CLIENTS: Final = 200

_MAX_BOARDS: Final = 10  # for one client
_BOARD_SECONDS: Final = 1  # between looks for a board that has changed
# The codes that a WebSocket is closed with.
_TRY_LATER: Final = 1013
_NOT_ALLOWED: Final = 4401
_NOT_FOUND: Final = 4404


@websocket("/stream")
async def stream(socket: WebSocket[Any, Any, Any], state: State) -> None:
    """Streams the areas named by `?area=`, or else all that the caller may view."""
    service: Service = state.service
    who = caller.get()
    named = frozenset(name.strip().upper() for name in socket.query_params.getall("area", []))
    areas = named or frozenset(name for name in service.areas if who.may("view", name))
    await socket.accept()
    if service.areas and not named <= service.definitions.keys():
        await socket.close(_NOT_FOUND, "no such area")
        return
    if not areas or not all(map(service.is_serving, areas)):
        await socket.close(_TRY_LATER, _why_unavailable(service))
        return
    if len(service.subscribers.connected) >= MAX_CLIENTS:
        await socket.close(_TRY_LATER, "too many clients")
        return
    stations = socket.query_params.getall("board", [])
    wanted_boards = [(area, station) for area in sorted(areas) for station in stations]

    def boards() -> list[Board]:
        return [board_at(state, area, station) for area, station in wanted_boards[:_MAX_BOARDS]]

    def wants_new_area(name: str) -> bool:
        return not named and who.may("view", name)

    try:
        boards()
    except (NotFoundException, UnavailableError):
        await socket.close(_NOT_FOUND, "no such board")
        return
    with service.subscribers.subscribe(areas, wants_new_area) as subscriber:
        sending = asyncio.create_task(_send_messages(socket, state, subscriber, boards))
        try:
            while (await socket.receive())["type"] != "websocket.disconnect":
                pass
        finally:
            sending.cancel()
            with suppress(asyncio.CancelledError, WebSocketDisconnect, OSError, RuntimeError):
                await sending


async def _send_messages(
    socket: WebSocket[Any, Any, Any],
    state: State,
    subscriber: Subscriber,
    boards: Callable[[], list[Board]],
) -> None:
    """Sends whatever is most urgent: a snapshot, a heartbeat, a change, and last a board.

    It closes the socket as soon as the areas may no longer be shown, or not to this caller.
    """
    service: Service = state.service
    loop = asyncio.get_running_loop()
    heartbeat_due = boards_due = loop.time()
    boards_sent: list[Board] = []
    while not (service.outage or subscriber.dismissed):
        subscriber.woken.clear()
        if subscriber.stale:
            message = _next_snapshot(service, subscriber)
            await asyncio.sleep(0)  # many areas' snapshots must not hold up the engines
        elif loop.time() >= heartbeat_due:
            heartbeat_due = loop.time() + HEARTBEAT_SECONDS
            if not caller.get().is_local:
                who = await state.access.identify(socket)  # its token may have been revoked
                if not all(who.may("view", area) for area in subscriber.areas):
                    await socket.close(_NOT_ALLOWED, "the service wants a valid token")
                    return
            if not all(map(service.is_serving, subscriber.areas)):
                break
            message = msgspec.json.encode(
                Heartbeat(service.clock(), service.clocks.kept_by_feeds(subscriber.areas))
            )
        elif subscriber.queue:
            message = subscriber.queue.popleft()
        elif loop.time() >= boards_due:
            boards_due = loop.time() + _BOARD_SECONDS
            current = boards()
            changed = [board for board in current if board not in boards_sent]
            subscriber.queue.extend(map(msgspec.json.encode, changed))
            boards_sent = current
            continue
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout_at(heartbeat_due):
                    await subscriber.woken.wait()
            continue
        await socket.send_text(message)
    await socket.close(_TRY_LATER, _why_unavailable(service))


def _next_snapshot(service: Service, subscriber: Subscriber) -> bytes:
    """Encodes a snapshot of one of a subscriber's stale areas, whose changes then follow it."""
    served = next(served for name, served in service.areas.items() if name in subscriber.stale)
    subscriber.stale.remove(served.area.id)
    plan = cast(AreaPlan, served.plan)
    return msgspec.json.encode(
        Snapshot(served.area.id, served.seq, service.clock(), plan, served.state)
    )


def _why_unavailable(service: Service) -> str:
    """The reason for closing a stream. An outage's cause is left out: it names the database."""
    if not service.outage:
        return ON_STANDBY
    summary, _, _ = service.outage.partition(":")
    return summary
