"""A stand-in for JMRI's JSON server, which does not install here. It follows JMRI's source.

`Layout` is the server with no socket, and `JmriServer` puts one on loopback.
"""

import json
import socket
import threading
from contextlib import suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from benchmarks.ports import reserved_port

ACTIVE = CLOSED = 2
INACTIVE = THROWN = 4

_FRESH = {
    "sensor": {"state": INACTIVE, "inverted": False},
    "block": {"state": INACTIVE, "value": None, "sensor": None},
    "turnout": {"state": CLOSED, "inverted": False},
    "signalMast": {"aspect": "Unknown", "lit": True, "held": False},
    "signalHead": {"appearance": 0, "lit": True, "held": False},
    "memory": {"value": None},
}


class Layout:
    """JMRI's objects, and its answers. A client is a function that is given each text for it."""

    def __init__(self):
        self.objects = {each: {} for each in _FRESH}
        self.heartbeat_ms = 13_500
        self.requests = []
        self.refused = set()  # of (method, type)
        # Called between the answer to a request for an object and the start of watching it.
        self.before_watching = lambda object_type, name: None
        self._watched = {}
        self._lock = threading.RLock()

    def add(self, object_type, name, user_name=None, **data):
        with self._lock:
            common = {"name": name, "userName": user_name, "comment": None, "properties": []}
            self.objects[object_type][name] = common | _FRESH[object_type] | data
            self._list_unasked(object_type)

    def remove(self, object_type, name):
        with self._lock:
            del self.objects[object_type][name]
            for watched in self._watched.values():
                watched.discard((object_type, name))
            self._list_unasked(object_type)

    def set(self, object_type, name, **data):
        with self._lock:
            self.objects[object_type][name].update(data)
            for client, watched in list(self._watched.items()):
                if (object_type, name) in watched:
                    client(json.dumps(self.message(object_type, name)))

    def tell_all(self, message):
        with self._lock:
            for client in list(self._watched):
                client(message if isinstance(message, str) else json.dumps(message))

    @property
    def memories(self):
        with self._lock:
            return {name: data["value"] for name, data in self.objects["memory"].items()}

    def message(self, object_type, name):
        data = self.objects[object_type][name]
        if object_type == "signalMast":
            data = data | {"state": "Held" if data["held"] else data["aspect"]}
        elif object_type == "signalHead":
            data = data | {"state": 256 if data["held"] else data["appearance"]}
        return {"type": object_type, "data": data}

    def listing(self, object_type):
        return [self.message(object_type, name) for name in self.objects[object_type]]

    def join(self, client):
        with self._lock:
            self._watched[client] = set()
            hello = {"JMRI": "5.14", "version": "v5", "heartbeat": self.heartbeat_ms}
            client(json.dumps({"type": "hello", "data": hello}))

    def leave(self, client):
        with self._lock:
            del self._watched[client]

    def answer(self, client, text):
        request = json.loads(text)
        object_type, method = request["type"], request.get("method", "get")
        data = request.get("data", {})
        name = data.get("name")

        def reply(message):
            if "id" in request and isinstance(message, list):
                message = {"type": "list", "data": message}
            client(json.dumps(message | {"id": request["id"]} if "id" in request else message))

        def refuse(code, reason):
            reply({"type": "error", "data": {"code": code, "message": reason}})

        with self._lock:
            self.requests.append((method, object_type, name))
            if object_type == "ping":
                reply({"type": "pong"})
            elif object_type not in self.objects or (method, object_type) in self.refused:
                refuse(403, "Not\nallowed")
            elif method == "list":
                reply(self.listing(object_type))
            elif method != "put" and name not in self.objects[object_type]:
                refuse(404, f"There is no {object_type} {name}")
            else:
                if name not in self.objects[object_type]:
                    self.add(object_type, name)
                if method != "get":
                    self.set(object_type, name, **{k: v for k, v in data.items() if k != "name"})
                reply(self.message(object_type, name))
                self.before_watching(object_type, name)
                self._watched[client].add((object_type, name))

    def _list_unasked(self, object_type):
        if self._watched:
            self.tell_all(self.listing(object_type))


class JmriServer(Layout):
    """A `Layout` on a WebSocket. Unlike JMRI, it reads nothing while it cannot write."""

    def __init__(self, tls=None):
        super().__init__()
        self.port = reserved_port()
        self.url = f"{'wss' if tls else 'ws'}://127.0.0.1:{self.port}/json/"
        self.toml = f'type = "jmri"\nurl = "{self.url}"\n'
        self.is_frozen = False
        self._tls = tls
        self._connections = set()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._server = serve(
            self._serve,
            "127.0.0.1",
            self.port,
            ssl=self._tls,
            process_request=self.answer_http,
            ping_interval=None,
            close_timeout=0.2,
            max_size=2**16,
        )
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    def stop(self):
        """Closes down as JMRI does, with a goodbye."""
        self.tell_all({"type": "goodbye"})
        for connection in list(self._connections):
            connection.close()
        self._server.shutdown()

    def answer_http(self, connection, request):
        return None if request.path == "/json/" else connection.respond(404, "")

    def _serve(self, connection):
        def client(text):
            with suppress(ConnectionClosed):
                if not self.is_frozen:
                    connection.send(text)

        connection.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**16)
        self._connections.add(connection)
        self.join(client)
        with suppress(ConnectionClosed, TimeoutError):
            while True:
                self.answer(client, connection.recv(self.heartbeat_ms / 1000 / 0.9 * 1.1))
        self.leave(client)
        self._connections.discard(connection)
