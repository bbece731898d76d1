"""SimSig's messages, and a stand-in for its gateway that shares no code with the driver."""

import json
import socket
import threading
from contextlib import suppress

SIGNALLING = "/topic/TD_ALL_SIG_AREA"
CLOCK = "/topic/SimSig"
TEN = 10 * 3600  # ten o'clock, as SimSig counts


def objects(*fields, at=TEN):
    """A frame in SimSig's form, which repeats its one key. `at` may be None for no stamp."""
    stamp = {} if at is None else {"time": str(at)}
    return "{" + ",".join(f'"SG_MSG":{json.dumps(each | stamp)}' for each in fields) + "}"


def tracks(at=TEN, **clear):
    fields = [{"obj_id": f"T{n}", "obj_type": "track", "clear": str(c)} for n, c in clear.items()]
    return objects(*fields, at=at)


def flag(at):
    """A message that gives the time and nothing else of use."""
    return objects({"obj_id": "LBELL", "obj_type": "flag", "state": "1"}, at=at)


def clock(at=TEN, interval=500, paused=False):
    """`paused` may be None, as from an old SimSig."""
    more = {} if paused is None else {"paused": paused}
    return json.dumps({"clock_msg": {"clock": at, "interval": interval, **more}})


def berth(kind, at=TEN, **fields):
    fields = {name.strip("_"): value for name, value in fields.items()}
    return json.dumps({f"{kind}_MSG": {**fields, "time": str(at)}})


class Gateway:
    """Listens on loopback, and like the real one has no heartbeats and gives no receipts.

    It answers a request for the clock with the last one that it sent, if there is one.
    """

    def __init__(self):
        self.last_clock = None
        self.snapshot = tracks(KA=True, KB=True, KC=True)
        self.refuses = False
        self.is_mute = False
        # A login is answered only once this is set.
        self.login_checked = threading.Event()
        self.login_checked.set()
        self.logins = 0
        self.clock_requests = 0
        self._client = None
        self._server = socket.create_server(("127.0.0.1", 0))
        url = f"stomp://127.0.0.1:{self._server.getsockname()[1]}"
        self.toml = f'type = "simsig"\nurl = "{url}"\ndate = 2026-03-02\n'
        threading.Thread(target=self._accept, daemon=True).start()

    def send(self, *bodies):
        for body in bodies:
            is_clock = "clock_msg" in body
            if is_clock:
                self.last_clock = body
            frame = f"MESSAGE\ndestination:{CLOCK if is_clock else SIGNALLING}\n\n{body}\0"
            self._client.sendall(frame.encode())

    def close(self):
        self.login_checked.set()
        for each in filter(None, (self._server, self._client)):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                self._client, _ = self._server.accept()
                with self._client, suppress(OSError):
                    self._serve()

    def _serve(self):
        unfinished = b""
        while data := self._client.recv(4096):
            *frames, unfinished = (unfinished + data).split(b"\0")
            for frame in frames:
                if self.is_mute:
                    continue
                if frame.lstrip().startswith((b"CONNECT\n", b"STOMP\n")):
                    self.logins += 1
                    self.login_checked.wait()
                    if self.refuses:
                        self._client.sendall(b"ERROR\n\nInvalid login/passcode\0")
                        return
                    self._client.sendall(b"CONNECTED\nversion:1.1\nserver:SimSig\n\n\0")
                elif frame.endswith(b'{"idrequest":{}}') and CLOCK.encode() in frame:
                    self.clock_requests += 1
                    self.send(*filter(None, [self.last_clock]))
                elif frame.endswith(b'{"snapshot":{}}') and SIGNALLING.encode() in frame:
                    self.send(self.snapshot)
