"""Finds a loopback port for a server of our own."""

import socket
import sys

_reservations: list[socket.socket] = []


def reserved_port() -> int:
    """A port for a server that starts later, or is killed and started again.

    On Linux it stays bound, without listening. The server can share it, but no test that is running
    alongside can be given it.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    _, port = holder.getsockname()
    if sys.platform == "linux":
        _reservations.append(holder)
    else:
        holder.close()
    return int(port)
