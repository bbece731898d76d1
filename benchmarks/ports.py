"""Finds a free loopback port for a server of our own."""

import socket


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return int(spare.getsockname()[1])
