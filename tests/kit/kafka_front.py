"""Gives a Kafka broker TLS and a SASL login, which neither of the tests' brokers can offer.

It answers the two requests of a login itself, as the Kafka protocol lays them out, and passes on
all others. The client's side of both is librdkafka's own.
"""

import base64
import hashlib
import hmac
import socket
import ssl
import struct
import threading
from contextlib import suppress
from dataclasses import replace

from tests.kit.brokers import PASSWORD
from tests.kit.certificates import make_certificate

_SASL_HANDSHAKE, _API_VERSIONS, _SASL_AUTHENTICATE = 17, 18, 36
_AUTHENTICATION_FAILED = 58


class Front:
    def __init__(self, folder):
        self.certificate, key = make_certificate(folder)
        self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._tls.load_cert_chain(self.certificate, key)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.logins = 0  # that were tried
        self.requests = set()  # the kinds that were passed on
        self.hangs_up_at_login = False

    def stand_before(self, server):
        self.server = server
        self.broker = replace(server.login, scheme="kafka+ssl", port=self.port)
        self.toml = f'url = "{self.broker}"\nusername = "box"\n'
        self.toml += f'password_file = "{self.broker.password_file}"\n'
        server.client |= {
            "bootstrap.servers": f"127.0.0.1:{self.port}",
            "security.protocol": "sasl_ssl",
            "ssl.ca.location": str(self.certificate),
            "sasl.mechanism": "PLAIN",
            "sasl.username": "box",
            "sasl.password": PASSWORD,
        }
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, plain):
        with (
            suppress(OSError, EOFError),
            self._tls.wrap_socket(plain, server_side=True) as client,
            socket.create_connection(("127.0.0.1", self.server.port)) as broker,
        ):
            self._log_in(client, broker)
            while True:
                request = _read(client)
                self.requests.add(int.from_bytes(request[:2]))
                _write(broker, request)
                _write(client, _read(broker))

    def _log_in(self, client, broker):
        while int.from_bytes((request := _read(client))[:2]) == _API_VERSIONS:
            _write(broker, request)
            _write(client, _read(broker))
        if int.from_bytes(request[:2]) != _SASL_HANDSHAKE or self.hangs_up_at_login:
            raise EOFError
        mechanism = _body(request)[2:].decode()
        _write(client, request[4:8] + struct.pack(">hi", 0, 0))
        self.logins += 1
        request = _read(client)
        if mechanism == "PLAIN":
            _, name, password = _body(request)[4:].decode().split("\0")
            is_right, reply = (name, password) == ("box", PASSWORD), ""
        else:
            password = "in secret"
            request, is_right, reply = _scram(client, request, mechanism)
        if not is_right:
            # No real broker is so rude, but what one says is not to be trusted.
            _answer(client, request, "", f"Authentication failed\x1b[2J for {password}")
            raise EOFError
        _answer(client, request, reply)


def _scram(client, request, mechanism):
    """RFC 5802's exchange. Gives the last request, whether its proof holds, and the reply."""
    digest = mechanism.removeprefix("SCRAM-").replace("-", "").lower()
    first = _body(request)[4:].decode().removeprefix("n,,")
    challenge = f"r={first.partition(',r=')[2]}more,s={_base64(b'salt')},i=4096"
    _answer(client, request, challenge)
    request = _read(client)
    final, _, proof = _body(request)[4:].decode().partition(",p=")
    exchange = f"{first},{challenge},{final}".encode()
    salted = hashlib.pbkdf2_hmac(digest, PASSWORD.encode(), b"salt", 4096)
    key = hmac.digest(salted, b"Client Key", digest)
    signature = hmac.digest(hashlib.new(digest, key).digest(), exchange, digest)
    is_right = proof == _base64(bytes(a ^ b for a, b in zip(key, signature, strict=True)))
    ours = hmac.digest(hmac.digest(salted, b"Server Key", digest), exchange, digest)
    return request, is_right, f"v={_base64(ours)}"


def _base64(data):
    return base64.b64encode(data).decode()


def _answer(client, request, reply, refusal=""):
    assert int.from_bytes(request[:2]) == _SASL_AUTHENTICATE
    code = _AUTHENTICATION_FAILED if refusal else 0
    answer = struct.pack(">hh", code, len(refusal)) + refusal.encode()
    answer += struct.pack(">i", len(reply)) + reply.encode()
    _write(client, request[4:8] + answer + bytes(8))  # the login never expires


def _body(request):
    """What follows the kind, version, number and client id."""
    return request[10 + int.from_bytes(request[8:10]) :]


def _read(connection):
    return _exactly(connection, int.from_bytes(_exactly(connection, 4)))


def _exactly(connection, count):
    data = b""
    while len(data) < count:
        if not (more := connection.recv(count - len(data))):
            raise EOFError
        data += more
    return data


def _write(connection, message):
    connection.sendall(len(message).to_bytes(4) + message)
