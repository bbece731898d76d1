"""What the client makes of odd answers, from a stand-in server on loopback."""

from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from describer import Cancel
from describer.client.address import Address, ServiceError
from describer.client.api import Client
from describer.messages.inputs import ForeignCancel, Scan

DONE = 200, b'{"seq": 7, "records": []}'
SILENCE = None, b""


class ScriptedHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        server = self.server
        status, body = server.answers[min(len(server.keys), len(server.answers) - 1)]
        server.keys.append(self.headers["Idempotency-Key"])
        if status:
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body)


@contextmanager
def answering(*answers):
    """Gives a client, and the keys of its requests. The last answer is given ever after."""
    with HTTPServer(("127.0.0.1", 0), ScriptedHandler) as server:
        server.answers, server.keys = answers, []
        thread = Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield Client(Address.find(f"127.0.0.1:{server.server_port}", "token")), server.keys
        finally:
            server.shutdown()
            thread.join()


def refusal(status):
    return status, b'{"detail": "0103 is held"}'


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr("describer.client.api._BETWEEN_TRIES_SECONDS", 0.01)


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (*refusal(409), "^0103 is held$"),
        (*refusal(503), "^0103 is held$"),
        (200, b"<html>", "not a describer service"),
        (302, b"", "not a describer service"),
    ],
)
def test_a_failed_command_is_put_into_words_and_sent_only_once(status, body, words):
    with answering((status, body)) as (client, keys):
        with pytest.raises(ServiceError, match=words) as raised:
            client.send("NT", Cancel("103"))
        assert (raised.value.status, len(keys)) == (status, 1)


@pytest.mark.parametrize("doubt", [SILENCE, refusal(504)])
@pytest.mark.parametrize("given", [Cancel("103"), Scan([]), ForeignCancel("103", "1A01")])
def test_a_change_in_doubt_is_sent_again_under_its_key_until_it_is_settled(doubt, given):
    with answering(doubt, refusal(503), SILENCE, DONE) as (client, keys):
        client.post_input("NT", given)
        client.post_input("NT", given)
    assert keys[:4] == [keys[0]] * 4
    assert keys[4:] != [keys[0]]


def test_a_refusal_by_the_engine_settles_a_doubt():
    with answering(SILENCE, refusal(409)) as (client, _), pytest.raises(ServiceError, match="held"):
        client.send("NT", Cancel("103"))


def test_a_doubt_that_is_never_settled_is_not_called_a_refusal(monkeypatch):
    monkeypatch.setattr("describer.client.api.RETRY_SECONDS", 0.1)
    words = "look before trying again, for it may have acted"
    with answering(SILENCE, refusal(503)) as (client, _), pytest.raises(ServiceError, match=words):
        client.send("NT", Cancel("103"))
