"""What the client makes of odd answers, from a stand-in server on loopback."""

from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from describer import Cancel
from describer.client.address import Address, ServiceError
from describer.client.api import Client


class ScriptedHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.server.paths.append(self.path)
        if self.server.status:
            self.send_response(self.server.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(self.server.body)


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (409, b'{"detail": "0103 is held"}', "^0103 is held$"),
        (200, b"<html>", "not a describer service"),
        (302, b"", "not a describer service"),
        (None, b"", "look before trying again, for it may have acted"),
    ],
)
def test_a_failed_command_is_put_into_words_and_sent_only_once(status, body, words):
    with HTTPServer(("127.0.0.1", 0), ScriptedHandler) as server:
        server.status, server.body, server.paths = status, body, []
        thread = Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        client = Client(Address.find(f"127.0.0.1:{server.server_port}", "token"))
        try:
            with pytest.raises(ServiceError, match=words) as raised:
                client.send("NT", Cancel("103"))
        finally:
            server.shutdown()
            thread.join()
    assert (raised.value.status, server.paths) == (status, ["/api/v1/areas/NT/commands"])
