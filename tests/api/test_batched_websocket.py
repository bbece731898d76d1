import asyncio
import socket

from describer.api.batched_websocket import BatchingTransport


async def test_writes_go_together_in_order_and_before_the_close():
    near, far = socket.socketpair()
    far.setblocking(False)
    loop = asyncio.get_running_loop()
    real, _ = await loop.create_connection(asyncio.Protocol, sock=near)
    transport = BatchingTransport(real)
    transport.write(b"one ")
    transport.write(b"two")
    assert await loop.sock_recv(far, 100) == b"one two"

    transport.write(bytes(1 << 22))
    assert real.get_write_buffer_size() > 0, "a slow client must be felt at once"
    transport.write(b"last")
    transport.close()
    heard = b""
    while data := await loop.sock_recv(far, 1 << 20):
        heard += data
    far.close()
    assert heard == bytes(1 << 22) + b"last"
