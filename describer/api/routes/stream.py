"""The WebSocket stream: a snapshot of each area, then its numbered changes, with heartbeats."""

import asyncio
from contextlib import suppress
from itertools import islice, product
from typing import Any, Final, cast

import msgspec
from litestar import WebSocket, websocket
from litestar.datastructures import State
from litestar.exceptions import NotFoundException, WebSocketDisconnect

from describer.api.access import caller
from describer.api.boards import station_code
from describer.api.lanes import BusyError
from describer.api.subprotocols import page_protocol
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
_CHECK_SECONDS: Final = 0.25  # between looks at whether the client may still be sent anything
_LAYOUT_SECONDS: Final = 1  # that a snapshot waits for a panel to be laid out
_FEW_AREAS: Final = 3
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
    await socket.accept(page_protocol(socket))
    if service.areas and not named <= service.definitions.keys():
        await socket.close(_NOT_FOUND, "no such area")
        return
    if not areas or not all(map(service.is_serving, areas)):
        await socket.close(_TRY_LATER, why_unavailable(service))
        return
    if len(service.subscribers.connected) >= MAX_CLIENTS:
        await socket.close(_TRY_LATER, "too many clients")
        return
    stations = socket.query_params.getall("board", [])
    wanted_boards = list(islice(product(sorted(areas), stations), _MAX_BOARDS))

    def wants_new_area(name: str) -> bool:
        return not named and who.may("view", name)

    try:
        for area, station in wanted_boards:
            station_code(state, area, station)
    except (NotFoundException, UnavailableError):
        await socket.close(_NOT_FOUND, "no such board")
        return
    with service.subscribers.subscribe(areas, wants_new_area) as subscriber:
        boards = _Boards(wanted_boards)
        tasks = [
            asyncio.create_task(_send_messages(socket, state, subscriber, boards)),
            asyncio.create_task(boards.watch(state, subscriber.woken)),
        ]
        try:
            while (await socket.receive())["type"] != "websocket.disconnect":
                pass
        finally:
            for task in tasks:
                task.cancel()
            for task in tasks:
                with suppress(asyncio.CancelledError, WebSocketDisconnect, OSError, RuntimeError):
                    await task


class _Boards:
    """One client's boards. They are made apart from its other messages, which never wait."""

    def __init__(self, wanted: list[tuple[str, str]]) -> None:
        self._wanted = wanted  # each an area and a station
        self.unsent: dict[tuple[str, str], Board] = {}
        self.is_missing = False  # a reload has taken one of the stations away

    async def watch(self, state: State, woken: asyncio.Event) -> None:
        """Puts each board in `unsent` whenever it has changed."""
        latest: dict[tuple[str, str], Board] = {}
        while self._wanted:
            for wanted in self._wanted:
                try:
                    board = await state.boards.board_at(state, *wanted)
                except NotFoundException:
                    self.is_missing = True
                except (BusyError, UnavailableError):
                    continue
                else:
                    if board != latest.get(wanted):
                        self.unsent[wanted] = latest[wanted] = board
                        woken.set()
            await asyncio.sleep(_BOARD_SECONDS)


async def _send_messages(
    socket: WebSocket[Any, Any, Any], state: State, subscriber: Subscriber, boards: _Boards
) -> None:
    """Sends whatever is most urgent: a snapshot, a heartbeat, a change, a new panel, a board.

    It closes the socket as soon as the areas may no longer be shown, or not to this caller.
    """
    service: Service = state.service
    loop = asyncio.get_running_loop()
    heartbeat_due = check_due = loop.time()
    while not (service.outage or subscriber.dismissed):
        subscriber.woken.clear()
        if loop.time() >= check_due:
            if refusal := await _refusal(socket, state, subscriber, boards):
                await socket.close(*refusal)
                return
            check_due = loop.time() + _CHECK_SECONDS
            continue
        if subscriber.stale:
            name = next(name for name in service.areas if name in subscriber.stale)
            await _wait_for_panel(state, subscriber, name)
            if service.outage or subscriber.dismissed:
                break
            message = _snapshot(state, subscriber, name)
            await asyncio.sleep(0)  # many areas' snapshots must not hold up the engines
        elif loop.time() >= heartbeat_due:
            heartbeat_due = loop.time() + HEARTBEAT_SECONDS
            if not all(map(service.is_serving, subscriber.areas)):
                break
            for area in subscriber.areas:
                state.plans.current(service.areas[area])  # a followed area's panel may have grown
            message = msgspec.json.encode(
                Heartbeat(service.clock(), service.clocks.kept_by_feeds(subscriber.areas))
            )
        elif subscriber.queue:
            message = subscriber.queue.popleft()
        elif subscriber.redrawn:
            message = _snapshot(state, subscriber, min(subscriber.redrawn))
        elif boards.unsent:
            message = msgspec.json.encode(boards.unsent.pop(next(iter(boards.unsent))))
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout_at(heartbeat_due):
                    await subscriber.woken.wait()
            continue
        await socket.send_text(message)
    await socket.close(_TRY_LATER, why_unavailable(service))


async def _refusal(
    socket: WebSocket[Any, Any, Any], state: State, subscriber: Subscriber, boards: _Boards
) -> tuple[int, str] | None:
    """The code and reason for closing a stream, if its token or a station has been taken away."""
    if boards.is_missing:
        return _NOT_FOUND, "no such board"
    if caller.get().is_local:
        return None
    try:
        who = await state.access.identify(socket)
    except BusyError as error:
        return _TRY_LATER, error.detail
    if all(who.may("view", area) for area in subscriber.areas):
        return None
    return _NOT_ALLOWED, "the service wants a valid token"


async def _wait_for_panel(state: State, subscriber: Subscriber, area: str) -> None:
    """A whole feed has too many areas to wait for, so their panels follow in later snapshots."""
    served = state.service.areas[area]
    if not (served.area.settings.follows and len(subscriber.areas) > _FEW_AREAS):
        await state.plans.laid_out(served, _LAYOUT_SECONDS)


def _snapshot(state: State, subscriber: Subscriber, area: str) -> bytes:
    """Encodes a snapshot of one of a subscriber's areas, whose changes then follow it."""
    service: Service = state.service
    served = service.areas[area]
    subscriber.stale.discard(area)
    subscriber.redrawn.discard(area)
    plan = cast(AreaPlan, state.plans.current(served))
    return msgspec.json.encode(
        Snapshot(served.area.id, served.seq, service.clock(), plan, served.state)
    )


def why_unavailable(service: Service) -> str:
    """The reason for closing a stream. An outage's cause is left out: it names the database."""
    if not service.outage:
        return ON_STANDBY
    summary, _, _ = service.outage.partition(":")
    return summary
