"""Runs the real command, and the real service."""

import os
import re
import socket
import ssl
import subprocess
import sys
import time

import httpx
import pytest

from benchmarks.ports import reserved_port
from tests.kit import command_line

COMMAND = [sys.executable, "-m", "describer"]
TOKEN = "token-for-tests"


def absent(reason):
    """A missing part skips a test on a developer's machine, and fails it in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def eventually(probe, seconds=20):
    """Waits until `probe` gives something true, and gives that."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def describer(*arguments, status=0, stdin=None, **environment):
    """Runs the command as a process, and checks its exit status."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        input=stdin,
        env=os.environ | environment,
        timeout=120,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def describer_here(*arguments, status=0, stdin="", **environment):
    """As `describer`, but in this process, which is far quicker. It is for commands that end."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in environment.items():
            patch.setenv(name, value)
        return command_line.run(*arguments, status=status, stdin=stdin)


def http_client(url, **options):
    """A client for plain HTTP, which spends no time on loading certificates."""
    untrusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return httpx.Client(base_url=url, trust_env=False, timeout=30, verify=untrusting, **options)


class ServiceUnderTest:
    """What a test can ask of a running service, over HTTP and with the master key."""

    def connect(self, url):
        self.url = url
        self.listen = url.partition("://")[2]
        self.http = http_client(f"{url}/api/v1", headers={"Authorization": f"Bearer {TOKEN}"})

    def get(self, path, **query):
        return self.http.get(path, params=query).raise_for_status().json()

    def status(self, area=None):
        """What /healthz says."""
        query = {"area": area} if area else {}
        return self.http.get(f"{self.url}/healthz", params=query).json()["status"]

    def berths(self, area="NT"):
        return self.get(f"/areas/{area}/berths")

    def alarms(self, area="NT"):
        return sorted(alarm["alarm"] for alarm in self.get(f"/areas/{area}/alarms"))

    def alarm_text(self, kind, area="NT"):
        """The message of the first alarm of a kind, or nothing."""
        alarms = self.get(f"/areas/{area}/alarms")
        return next((alarm["message"] for alarm in alarms if alarm["alarm"] == kind), "")

    def feed(self, area="NT"):
        return self.get(f"/areas/{area}/feeds")[0]

    def command(self, command, area="NT", **fields):
        body = {"command": command, **fields}
        return self.http.post(f"/areas/{area}/commands", json=body).raise_for_status().json()

    def put(self, berth, description, area="NT"):
        return self.command("interpose", area, berth=berth, description=description)

    def see(self, *changes, area="NT"):
        body = [dict(zip(("kind", "name", "state"), c.split(), strict=True)) for c in changes]
        return self.http.post(f"/areas/{area}/indications", json=body).raise_for_status().json()

    def shell(self, *arguments, status=0):
        return describer(*arguments, status=status, DESCRIBER_URL=self.url, DESCRIBER_TOKEN=TOKEN)

    def shell_here(self, *arguments, status=0):
        return describer_here(
            *arguments, status=status, DESCRIBER_URL=self.url, DESCRIBER_TOKEN=TOKEN
        )


class ServiceProcess(ServiceUnderTest):
    """`describer run`, as a process that can be killed and started again."""

    def __init__(self, arguments, log, environment):
        self.arguments, self.log, self.environment = arguments, log, environment
        self.listen = f"127.0.0.1:{reserved_port()}"
        self.start()

    def start(self):
        """Starting again uses the same port."""
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*COMMAND, "run", "--listen", self.listen, *map(str, self.arguments)],
                stderr=log,
                env=os.environ | self.environment,
            )
        self.connect(eventually(self._announced_url, 60))

    def _announced_url(self):
        found = re.search(r" at (https?://[^\s,]+)", self.log.read_text())
        assert found or self.process.poll() is None, self.log.read_text()
        return found and found[1]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.http.close()
