"""The WebSocket stream: a snapshot of each area, then its numbered changes, with heartbeats."""

import asyncio
from contextlib import suppress
from typing import Any, Final

import msgspec
from litestar import WebSocket, websocket
from litestar.datastructures import State
from litestar.exceptions import WebSocketDisconnect

from describer.app.audience import Listener
from describer.app.service import Service
from describer.messages.stream import HEARTBEAT_SECONDS, AreaPlan, Heartbeat, Snapshot

MAX_LISTENERS: Final = 200

_TRY_LATER: Final = 1013
_NO_SUCH_AREA: Final = 4404


@websocket("/stream")
async def stream(socket: WebSocket[Any, Any, Any], state: State) -> None:
    service: Service = state.service
    areas = frozenset(map(str.upper, socket.query_params.getall("area", service.areas)))
    await socket.accept()
    if not areas <= service.areas.keys():
        await socket.close(_NO_SUCH_AREA, "no such area")
        return
    if len(service.audience.listeners) >= MAX_LISTENERS:
        await socket.close(_TRY_LATER, "too many clients")
        return
    with service.audience.listening(areas) as listener:
        speaking = asyncio.create_task(_speak(socket, service, listener))
        try:
            while (await socket.receive())["type"] != "websocket.disconnect":
                pass
        finally:
            speaking.cancel()
            with suppress(asyncio.CancelledError, WebSocketDisconnect, OSError, RuntimeError):
                await speaking


async def _speak(socket: WebSocket[Any, Any, Any], service: Service, listener: Listener) -> None:
    loop = asyncio.get_running_loop()
    heartbeat_due = loop.time()
    while not service.trouble:
        listener.woken.clear()
        if listener.stale:
            served = next(s for name, s in service.areas.items() if name in listener.stale)
            area = served.area
            listener.stale.remove(area.id)
            message = msgspec.json.encode(
                Snapshot(area.id, served.seq, service.clock(), AreaPlan.of(area), served.state)
            )
        elif listener.backlog:
            message = listener.backlog.popleft()
        elif loop.time() >= heartbeat_due:
            heartbeat_due = loop.time() + HEARTBEAT_SECONDS
            message = msgspec.json.encode(Heartbeat(service.clock()))
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout_at(heartbeat_due):
                    await listener.woken.wait()
            continue
        await socket.send_text(message)
    await socket.close(_TRY_LATER, "the service cannot serve just now")
