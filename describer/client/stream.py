"""Follows the stream of each of the service's nodes, reconnecting for as long as it takes."""

import asyncio
from collections.abc import AsyncIterator
from typing import Final, NamedTuple

import msgspec
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from describer.client.address import Address
from describer.messages.stream import ON_STANDBY, Change, Snapshot, StreamMessage

# Four missed heartbeats.
SILENCE_SECONDS: Final = 2
RETRY_SECONDS: Final = 0.25
MAX_MESSAGE_BYTES: Final = 32 * 1024 * 1024

_decode = msgspec.json.Decoder(StreamMessage).decode


class Lost(NamedTuple):
    """Nothing heard of these areas can be relied on, until each one's next snapshot."""

    reason: str
    areas: frozenset[str] = frozenset()


async def follow(address: Address) -> AsyncIterator[StreamMessage | Lost]:
    """An area belongs to whichever node last gave a snapshot of it."""
    news: asyncio.Queue[tuple[str, StreamMessage | Lost]] = asyncio.Queue(1)
    tasks = [asyncio.create_task(_follow_node(address, url, news)) for url in address.urls]
    nodes: dict[str, str] = {}
    reasons: dict[str, str] = {}
    try:
        while True:
            url, message = await news.get()
            if isinstance(message, Snapshot):
                nodes[message.area] = url
            if isinstance(message, Lost):
                lost = frozenset(area for area, node in nodes.items() if node == url)
                nodes = {area: node for area, node in nodes.items() if node != url}
                is_new, reasons[url] = reasons.get(url) != message.reason, message.reason
                if lost or (is_new and not nodes):
                    told = [each for each in reasons.values() if each != ON_STANDBY]
                    yield Lost(message.reason if lost or not told else told[0], lost)
            elif not isinstance(message, Change) or nodes.get(message.area) == url:
                reasons.pop(url, None)
                yield message
    finally:
        for task in tasks:
            task.cancel()


async def _follow_node(
    address: Address, url: str, news: asyncio.Queue[tuple[str, StreamMessage | Lost]]
) -> None:
    while True:
        try:
            async for message in _one_connection(address, url):
                await news.put((url, message))
            reason = "a change was missed"
        except InvalidStatus as error:
            refused = error.response.status_code in (401, 403)
            reason = "the service wants a valid token" if refused else "the service is not ready"
        except TimeoutError:
            reason = "the service has gone silent"
        except ConnectionClosed as error:
            said = error.rcvd.reason if error.rcvd else ""
            reason = said or "the service closed the connection"
        except (OSError, WebSocketException):
            reason = f"no connection to {url}"
        except msgspec.DecodeError:
            reason = "the service is of a newer version than this console"
        await news.put((url, Lost(reason)))
        await asyncio.sleep(RETRY_SECONDS)


async def _one_connection(address: Address, url: str) -> AsyncIterator[StreamMessage]:
    async with connect(
        f"ws{url.removeprefix('http')}/api/v1/stream",
        additional_headers=address.headers(url, for_viewing=True),
        proxy=None if address.is_local else True,
        open_timeout=SILENCE_SECONDS,
        close_timeout=0.1,
        ping_interval=None,
        compression=None,
        max_size=MAX_MESSAGE_BYTES,
    ) as socket:
        seqs: dict[str, int] = {}
        while True:
            async with asyncio.timeout(SILENCE_SECONDS):
                message = _decode(await socket.recv(decode=False))
            if isinstance(message, Change) and message.seq != seqs.get(message.area, -1) + 1:
                return
            if isinstance(message, Change | Snapshot):
                seqs[message.area] = message.seq
            yield message
