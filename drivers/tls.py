"""TLS for the connections that we make: whom we trust, and a socket for two threads."""

import socket
import ssl
import threading
from collections.abc import Callable
from typing import Final, TypeVar

import certifi

_READ_BYTES: Final = 1 << 16

T = TypeVar("T")


def client_context() -> ssl.SSLContext:
    """Checks a server's certificate against the system's authorities, or SSL_CERT_FILE's."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_default_certs()
    if not ssl.get_default_verify_paths().cafile:  # as on macOS, where Python finds none
        context.load_verify_locations(certifi.where())
    return context


class TlsSocket:
    """A TLS connection that one thread can read while others write to it or shut it down.

    OpenSSL does not allow that of an ordinary one. So it is given only bytes in memory, under a
    lock, and all waiting is done on the plain socket.
    """

    def __init__(self, plain: socket.socket, host: str) -> None:
        """Shakes hands, or raises OSError. `host` is the name that the certificate must have."""
        self._plain = plain
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = client_context().wrap_bio(self._incoming, self._outgoing, server_hostname=host)
        self._lock = threading.Lock()
        self.shutdown, self.close = plain.shutdown, plain.close
        self.getsockname = plain.getsockname
        self._with_input(self._tls.do_handshake, before_waiting=self._flush)
        self._flush()

    def recv(self, most: int) -> bytes:
        return self._with_input(lambda: self._tls.read(most))

    def sendall(self, data: bytes) -> None:
        """Only one thread may be sending at a time."""
        with self._lock:
            self._tls.write(data)
        self._flush()

    def _flush(self) -> None:
        with self._lock:
            encrypted = self._outgoing.read()
        self._plain.sendall(encrypted)

    def _with_input(
        self, work: Callable[[], T], before_waiting: Callable[[], None] | None = None
    ) -> T:
        """Does some work, reading from the server for as long as it needs more."""
        while True:
            try:
                with self._lock:
                    return work()
            except ssl.SSLWantReadError:
                if before_waiting:
                    before_waiting()
            if not (encrypted := self._plain.recv(_READ_BYTES)):
                raise ConnectionError("the connection was closed")
            with self._lock:
                self._incoming.write(encrypted)
