"""Follows the stream of each of the service's nodes, reconnecting for as long as it takes."""

import asyncio
from collections.abc import AsyncIterator
from typing import Final, NamedTuple

import msgspec
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from describer.client.address import Address
from describer.messages.stream import ON_STANDBY, Change, Snapshot, StreamMessage

# A node is taken as lost after this long, which is four missed heartbeats.
SILENCE_SECONDS: Final = 2
RETRY_SECONDS: Final = 0.25
MAX_MESSAGE_BYTES: Final = 32 * 1024 * 1024

_decode = msgspec.json.Decoder(StreamMessage).decode


class StreamLost(NamedTuple):
    """Says that a stream has broken, and why.

    What is known of `areas` cannot be relied on until the next snapshot of each.
    """

    reason: str
    areas: frozenset[str] = frozenset()


class StreamMerger:
    """Makes one stream out of those of several nodes.

    An area belongs to whichever node last gave a snapshot of it. Changes to it from any other node
    are dropped.
    """

    def __init__(self) -> None:
        self._node_of: dict[str, str] = {}  # by area
        self._why_lost: dict[str, str] = {}  # by node, for those that are lost now

    def take(
        self, url: str, message: StreamMessage | StreamLost
    ) -> StreamMessage | StreamLost | None:
        """Takes a message from the node at `url`, and returns what to pass on, if anything."""
        if isinstance(message, StreamLost):
            return self._lose(url, message.reason)
        if isinstance(message, Snapshot):
            self._node_of[message.area] = url
        elif isinstance(message, Change) and self._node_of.get(message.area) != url:
            return None
        self._why_lost.pop(url, None)
        return message

    def _lose(self, url: str, reason: str) -> StreamLost | None:
        """Reports a lost node if it had areas, or if no node has any and the reason is new."""
        is_new = self._why_lost.get(url) != reason
        self._why_lost[url] = reason
        areas = frozenset(area for area, node in self._node_of.items() if node == url)
        for area in areas:
            del self._node_of[area]
        if areas:
            return StreamLost(reason, areas)
        if self._node_of or not is_new:
            return None
        # That a node is on standby says less than whatever is wrong with another.
        faults = (why for why in self._why_lost.values() if why != ON_STANDBY)
        return StreamLost(next(faults, reason))


# What each node's task has heard, with that node's URL.
_NodeMessages = asyncio.Queue[tuple[str, StreamMessage | StreamLost]]


async def follow(address: Address) -> AsyncIterator[StreamMessage | StreamLost]:
    """Yields the messages of all the service's nodes, and a StreamLost at each break, for ever."""
    inbox: _NodeMessages = asyncio.Queue(1)
    tasks = [asyncio.create_task(_follow_node(address, url, inbox)) for url in address.urls]
    merger = StreamMerger()
    try:
        while True:
            url, message = await inbox.get()
            if wanted := merger.take(url, message):
                yield wanted
    finally:
        for task in tasks:
            task.cancel()


async def _follow_node(address: Address, url: str, inbox: _NodeMessages) -> None:
    """Passes on one node's messages. After each break it says why, and connects again."""
    while True:
        try:
            async for message in _read_connection(address, url):
                await inbox.put((url, message))
            reason = "a change was missed"
        except InvalidStatus as error:
            refused = error.response.status_code in (401, 403)
            reason = "the service wants a valid token" if refused else "the service is not ready"
        except TimeoutError:
            reason = "the service has gone silent"
        except ConnectionClosed as error:
            given_reason = error.rcvd.reason if error.rcvd else ""
            reason = given_reason or "the service closed the connection"
        except (OSError, WebSocketException):
            reason = f"no connection to {url}"
        except msgspec.DecodeError:
            reason = "the service is of a newer version than this console"
        await inbox.put((url, StreamLost(reason)))
        await asyncio.sleep(RETRY_SECONDS)


async def _read_connection(address: Address, url: str) -> AsyncIterator[StreamMessage]:
    """Yields the messages of one connection. It ends if a change has been missed."""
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
        seqs: dict[str, int] = {}  # the latest for each area
        while True:
            async with asyncio.timeout(SILENCE_SECONDS):
                message = _decode(await socket.recv(decode=False))
            if isinstance(message, Change) and message.seq != seqs.get(message.area, -1) + 1:
                return
            if isinstance(message, Change | Snapshot):
                seqs[message.area] = message.seq
            yield message
