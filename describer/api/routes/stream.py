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

MAX_LISTENERS: Final = 200

_MAX_BOARDS: Final = 10
_BOARD_SECONDS: Final = 1
_TRY_LATER: Final = 1013
_NOT_ALLOWED: Final = 4401
_NO_SUCH_AREA: Final = 4404


@websocket("/stream")
async def stream(socket: WebSocket[Any, Any, Any], state: State) -> None:
    service: Service = state.service
    who = caller.get()
    named = frozenset(name.strip().upper() for name in socket.query_params.getall("area", []))
    areas = named or frozenset(name for name in service.areas if who.may("view", name))
    await socket.accept()
    if service.areas and not named <= service.definitions.keys():
        await socket.close(_NO_SUCH_AREA, "no such area")
        return
    if not areas or not all(map(service.is_serving, areas)):
        await socket.close(_TRY_LATER, _why_not(service))
        return
    if len(service.subscribers.listeners) >= MAX_LISTENERS:
        await socket.close(_TRY_LATER, "too many clients")
        return
    wanted = [
        (area, place) for area in sorted(areas) for place in socket.query_params.getall("board", [])
    ]

    def boards() -> list[Board]:
        return [board_at(state, area, place) for area, place in wanted[:_MAX_BOARDS]]

    try:
        boards()
    except (NotFoundException, UnavailableError):
        await socket.close(_NO_SUCH_AREA, "no such board")
        return
    with service.subscribers.listening(
        areas, lambda name: not named and who.may("view", name)
    ) as listener:
        speaking = asyncio.create_task(_speak(socket, state, listener, boards))
        try:
            while (await socket.receive())["type"] != "websocket.disconnect":
                pass
        finally:
            speaking.cancel()
            with suppress(asyncio.CancelledError, WebSocketDisconnect, OSError, RuntimeError):
                await speaking


async def _speak(
    socket: WebSocket[Any, Any, Any],
    state: State,
    listener: Subscriber,
    boards: Callable[[], list[Board]],
) -> None:
    service: Service = state.service
    loop = asyncio.get_running_loop()
    heartbeat_due = boards_due = loop.time()
    shown: list[Board] = []
    while not (service.trouble or listener.dismissed):
        listener.woken.clear()
        if listener.stale:
            served = next(s for name, s in service.areas.items() if name in listener.stale)
            area = served.area
            listener.stale.remove(area.id)
            plan = cast(AreaPlan, served.plan)
            message = msgspec.json.encode(
                Snapshot(area.id, served.seq, service.clock(), plan, served.state)
            )
            await asyncio.sleep(0)  # many areas' snapshots must not hold up the engines
        elif loop.time() >= heartbeat_due:
            heartbeat_due = loop.time() + HEARTBEAT_SECONDS
            if not caller.get().is_local:
                who = await state.access.identify(socket)
                if not all(who.may("view", area) for area in listener.areas):
                    await socket.close(_NOT_ALLOWED, "the service wants a valid token")
                    return
            if not all(map(service.is_serving, listener.areas)):
                break
            message = msgspec.json.encode(
                Heartbeat(service.clock(), service.clocks.kept_by_feeds(listener.areas))
            )
        elif listener.backlog:
            message = listener.backlog.popleft()
        elif loop.time() >= boards_due:
            boards_due, before, shown = loop.time() + _BOARD_SECONDS, shown, boards()
            listener.backlog += (msgspec.json.encode(each) for each in shown if each not in before)
            continue
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout_at(heartbeat_due):
                    await listener.woken.wait()
            continue
        await socket.send_text(message)
    await socket.close(_TRY_LATER, _why_not(service))


def _why_not(service: Service) -> str:
    """Not the cause, which names the database, and is no business of everyone who may view."""
    return service.trouble.partition(":")[0] if service.trouble else ON_STANDBY
