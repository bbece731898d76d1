"""Sends a WebSocket's messages in one write for each pass of the event loop.

A commit brings every client dozens of changes at once, and a write for each is costly.
"""

import asyncio
from typing import Any, Final, cast

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

# Beyond this it is written at once, so that the transport can push back on a slow client.
_MAX_BATCH_BYTES: Final = 64 * 1024


class BatchingTransport:
    """Wraps a transport, and holds what is written to it until the loop's next pass."""

    def __init__(self, transport: asyncio.WriteTransport) -> None:
        self._transport = transport
        self._batch = bytearray()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._batch:
            asyncio.get_running_loop().call_soon(self._flush)
        self._batch += data
        if len(self._batch) > _MAX_BATCH_BYTES:
            self._flush()

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self) -> None:
        data, self._batch = self._batch, bytearray()
        if data and not self._transport.is_closing():
            self._transport.write(data)


class BatchingWebSocket(WebSocketsSansIOProtocol):
    """Uvicorn's WebSocket protocol, over a `BatchingTransport`."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        batching = BatchingTransport(cast(asyncio.WriteTransport, transport))
        super().connection_made(cast(asyncio.BaseTransport, batching))
