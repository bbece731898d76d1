"""Runs the real command, and the real service."""

import os
import re
import subprocess
import sys
import time

import httpx
import pytest

COMMAND = [sys.executable, "-m", "describer"]
TOKEN = "token-for-tests"


def absent(reason):
    """A missing part skips a test on a developer's machine, and fails it in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def eventually(probe, seconds=20):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def describer(*arguments, status=0, stdin=None, **environment):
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


class ServiceProcess:
    def __init__(self, arguments, log, environment):
        self.arguments, self.log, self.environment = arguments, log, environment
        self.listen = "127.0.0.1:0"
        self.start()

    def start(self):
        """Starting again uses the same port."""
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*COMMAND, "run", "--listen", self.listen, *map(str, self.arguments)],
                stderr=log,
                env=os.environ | self.environment,
            )
        self.url = eventually(self._announced_url, 60)
        self.listen = self.url.partition("://")[2]
        self.http = httpx.Client(
            base_url=f"{self.url}/api/v1",
            headers={"Authorization": f"Bearer {TOKEN}"},
            trust_env=False,
            timeout=30,
        )

    def _announced_url(self):
        found = re.search(r" at (https?://[^\s,]+)", self.log.read_text())
        assert found or self.process.poll() is None, self.log.read_text()
        return found and found[1]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.http.close()

    def get(self, path, **query):
        return self.http.get(path, params=query).raise_for_status().json()

    def berths(self, area="NT"):
        return self.get(f"/areas/{area}/berths")

    def alarms(self, area="NT"):
        return sorted(alarm["alarm"] for alarm in self.get(f"/areas/{area}/alarms"))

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
