"""The WebSocket that keeps a browser's panel live. It is for that page alone.

Each message from the page asks for one `Update`, which comes when the look changes, or else as a
heartbeat. So nothing queues on the way, and the page knows that an answer is no older than its
question.
"""

import asyncio
from contextlib import suppress
from datetime import datetime
from random import uniform
from typing import Any, Final

import msgspec
from litestar import WebSocket, websocket
from litestar.datastructures import State
from litestar.exceptions import HTTPException, WebSocketDisconnect
from litestar.params import FromPath
from msgspec import Struct

from describer.api.access import Caller, caller
from describer.api.live_panels import LivePanels
from describer.api.routes.areas import time_in
from describer.api.routes.pages import browser_files
from describer.api.routes.stream import why_unavailable
from describer.api.subprotocols import page_protocol
from describer.errors import UnavailableError
from describer.messages.stream import HEARTBEAT_SECONDS

# They are counted apart from the stream's clients, so that browsers cannot crowd out a console.
MAX_VIEWERS: Final = 200

_PATIENCE_SECONDS: Final = 60  # for a page's next message
_GLANCE_SECONDS: Final = 0.1  # between one viewer's checks for a new look
_MOST_GLANCES: Final = 500  # in a second, by all viewers together
_CLOSED_AS_HTTP: Final = 4000  # a refusal closes the socket with this plus its HTTP status
_MAX_REASON_BYTES: Final = 120

Socket = WebSocket[Any, Any, Any]


class Update(Struct, omit_defaults=True):
    """An answer to the page. It has a drawing or a look only if the page does not have it yet."""

    time: datetime  # in the area
    edition: str  # of the page's files
    may_replay: bool
    drawing_key: str = ""
    drawing: msgspec.Raw | None = None
    look: msgspec.Raw | None = None


@websocket("/areas/{area:str}/stream", opt={"right": None})
async def panel_stream(socket: Socket, state: State, area: FromPath[str]) -> None:
    """Refuses only after accepting, as a browser never tells a page why a handshake failed."""
    await socket.accept(page_protocol(socket))
    with suppress(WebSocketDisconnect, OSError):  # the page has gone
        try:
            await _serve(socket, state, area)
        except TimeoutError:
            await _refuse(socket, 408, "the page has stopped asking")
        except UnavailableError:
            await _refuse(socket, 503, why_unavailable(state.service))
        except HTTPException as error:
            await _refuse(socket, error.status_code, error.detail)


async def _serve(socket: Socket, state: State, area: str) -> None:
    panels: LivePanels = state.panels
    caller.get().require("view", area)
    edition = (await browser_files(state)).edition
    if panels.viewers >= MAX_VIEWERS:
        raise HTTPException("too many browsers are watching", status_code=503)
    panels.viewers += 1
    try:
        sent_key, sent_look = "", b""
        while True:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await socket.receive_bytes()
            await _wait_for_news(state, area, sent_look)
            who: Caller = await state.access.identify(socket)  # a token may have been revoked
            who.require("view", area)
            update = Update(time_in(state, area), edition, who.may("history", area))
            if latest := panels.latest(state, area):
                drawn, look = latest
                if drawn.key != sent_key:
                    update.drawing_key, update.drawing = drawn.key, drawn.drawing
                if look != sent_look:
                    update.look = msgspec.Raw(look)
                sent_key, sent_look = drawn.key, look
            await socket.send_text(msgspec.json.encode(update))
    finally:
        panels.viewers -= 1


async def _wait_for_news(state: State, area: str, sent_look: bytes) -> None:
    """Waits until there is another look than the one sent, or a heartbeat is due."""
    panels: LivePanels = state.panels
    pause = max(_GLANCE_SECONDS, panels.viewers / _MOST_GLANCES)
    for _ in range(max(int(HEARTBEAT_SECONDS / pause), 1)):
        await asyncio.sleep(pause * uniform(0.6, 1.4))  # or all would be answered in one burst
        if (latest := panels.latest(state, area)) and latest[1] != sent_look:
            return


async def _refuse(socket: Socket, status: int, reason: str) -> None:
    cut = reason.encode()[:_MAX_REASON_BYTES].decode(errors="ignore")
    await socket.close(_CLOSED_AS_HTTP + status, cut)
