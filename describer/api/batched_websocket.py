"""Sends a WebSocket's messages in one write for each turn of the loop, and not one each.

A commit brings every client dozens of changes at once, and the writes were a third of its cost.
"""

import asyncio
from typing import Any, Final, cast

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

# Beyond this it is written at once, so that the transport can push back on a slow client.
_MOST_BYTES: Final = 64 * 1024


class BatchingTransport:
    def __init__(self, transport: asyncio.WriteTransport) -> None:
        self._transport = transport
        self._gathered = bytearray()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._gathered:
            asyncio.get_running_loop().call_soon(self._flush)
        self._gathered += data
        if len(self._gathered) > _MOST_BYTES:
            self._flush()

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self) -> None:
        data, self._gathered = self._gathered, bytearray()
        if data and not self._transport.is_closing():
            self._transport.write(data)


class BatchingWebSocket(WebSocketsSansIOProtocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        gathering = BatchingTransport(cast(asyncio.WriteTransport, transport))
        super().connection_made(cast(asyncio.BaseTransport, gathering))
