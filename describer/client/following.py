"""Follows the service's stream, reconnecting for as long as it takes."""

import asyncio
from collections.abc import AsyncIterator
from typing import Final, NamedTuple

import msgspec
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from describer.client.address import Address
from describer.messages.stream import Change, Snapshot, StreamMessage

# Four missed heartbeats.
SILENCE_SECONDS: Final = 2
RETRY_SECONDS: Final = 0.5
MAX_MESSAGE_BYTES: Final = 32 * 1024 * 1024

_decode = msgspec.json.Decoder(StreamMessage).decode


class Lost(NamedTuple):
    """Nothing heard so far can be relied on, until each area's next snapshot."""

    reason: str


async def follow(address: Address) -> AsyncIterator[StreamMessage | Lost]:
    while True:
        try:
            async for message in _one_connection(address):
                yield message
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
            reason = f"no connection to {address.url}"
        except msgspec.DecodeError:
            reason = "the service is of a newer version than this console"
        yield Lost(reason)
        await asyncio.sleep(RETRY_SECONDS)


async def _one_connection(address: Address) -> AsyncIterator[StreamMessage]:
    async with connect(
        f"ws{address.url.removeprefix('http')}/api/v1/stream",
        additional_headers=address.headers,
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
