"""Brokers of the tests' own, on loopback, that may be killed and started again."""

import json
import os
import shutil
import signal
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.ports import reserved_port
from drivers.brokers.connecting import connect
from stepping_tables.settings.brokers import Broker
from tests.kit.certificates import make_certificate
from tests.kit.processes import absent, eventually, is_listening

PASSWORD = "s3cret-for-tests"
# The fixtures of the STOMP brokers. Each is slow to start, so its tests all go to one worker.
STOMP_BROKERS = [
    pytest.param(name, marks=pytest.mark.xdist_group(name))
    for name in ("rabbitmq", "activemq", "activemq_tls")
]


def send(server, topic, *bodies, retain=False):
    """Publishes each body: text as it is, and anything else as JSON."""
    with closing(connect(server.broker)) as session:
        for body in bodies:
            text = body if isinstance(body, str) else json.dumps(body)
            session.publish(topic, text.encode(), retain=retain)


class _Server:
    """A broker's process. `broker` and `toml` are the settings for reaching it."""

    def __init__(self, folder, scheme):
        self.folder, self.port, self.environment = folder, reserved_port(), {}
        self.url = f"{scheme}://127.0.0.1:{self.port}"
        (folder / "password").write_text(PASSWORD)
        self.broker = Broker(scheme, "127.0.0.1", self.port, "box", "", folder / "password")
        self.toml = f'url = "{self.url}"\nusername = "box"\npassword_file = "{folder}/password"\n'

    def start(self):
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                self.command,
                env=os.environ | self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        eventually(self._answers, 120)

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        return is_listening(self.port)

    def topic(self, name):
        return name if self.broker.scheme.startswith("mqtt") else f"/topic/{name}"

    def signal(self, number):
        os.killpg(self.process.pid, number)

    def kill(self):
        if self.process.poll() is None:
            self.signal(signal.SIGKILL)
            self.process.wait()


def _program(name, *folders):
    path = os.pathsep.join([*folders, os.environ["PATH"]])
    return shutil.which(name, path=path) or absent(f"{name} is not installed")


class Mosquitto(_Server):
    def __init__(self, folder, scheme="mqtt"):
        super().__init__(folder, scheme)
        self.command = [_program("mosquitto", "/usr/sbin"), "-c", folder / "mosquitto.conf"]
        users = folder / "users"
        subprocess.run(
            [_program("mosquitto_passwd"), "-c", "-b", users, "box", PASSWORD], check=True
        )
        tls = ""
        if scheme == "mqtts":
            self.certificate, key = make_certificate(folder)
            tls = f"certfile {self.certificate}\nkeyfile {key}\n"
        (folder / "mosquitto.conf").write_text(
            f"listener {self.port} 127.0.0.1\nuser root\npassword_file {users}\n"
            f"max_queued_messages 0\nset_tcp_nodelay true\n{tls}"
        )


class RabbitMq(_Server):
    def __init__(self, folder):
        super().__init__(folder, "stomp")
        self.command = [_program("rabbitmq-server", "/usr/lib/rabbitmq/bin")]
        (folder / "plugins").write_text("[rabbitmq_stomp].")
        (folder / "rabbitmq.conf").write_text(
            f"listeners.tcp = none\nstomp.listeners.tcp.1 = 127.0.0.1:{self.port}\n"
            f"default_user = box\ndefault_pass = {PASSWORD}\n"
            "distribution.listener.interface = 127.0.0.1\n"
        )
        names = str(reserved_port())
        self.names = subprocess.Popen([_program("epmd"), "-address", "127.0.0.1", "-port", names])
        self.environment = {
            "HOME": str(folder),
            "ERL_EPMD_PORT": names,
            "RABBITMQ_NODENAME": "describer-tests@localhost",
            "RABBITMQ_DIST_PORT": str(reserved_port()),
            # One scheduler that does not spin: by default Erlang keeps every core busy.
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "+S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none",
            "RABBITMQ_CONF_ENV_FILE": str(folder / "none"),
            "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
            "RABBITMQ_MNESIA_BASE": str(folder / "data"),
            "RABBITMQ_LOG_BASE": str(folder / "logs"),
        }


class ActiveMq(_Server):
    """Debian's ActiveMQ, with STOMP, or STOMP over TLS, and OpenWire for JMS clients.

    The login `box` may use any topic. `guest` has the same password, and may use none.
    """

    HOME = Path("/usr/share/activemq")

    def __init__(self, folder, scheme):
        super().__init__(folder, scheme)
        if not self.HOME.exists():
            absent("activemq is not installed")
        self.jms_url = f"tcp://127.0.0.1:{reserved_port()}"
        self.certificate, key = make_certificate(folder)
        export = f"pkcs12 -export -in {self.certificate} -inkey {key} -out {folder}/keys.p12"
        subprocess.run(["openssl", *export.split(), "-passout", f"pass:{PASSWORD}"], check=True)
        settings = (Path(__file__).parent / "activemq.xml").read_text()
        (folder / "activemq.xml").write_text(settings.format(server=self, password=PASSWORD))
        (folder / "log4j.properties").write_text(
            "log4j.rootLogger=INFO, out\nlog4j.appender.out=org.apache.log4j.ConsoleAppender\n"
            "log4j.appender.out.layout=org.apache.log4j.SimpleLayout\n"
        )
        self.command = self.task("start", f"xbean:file:{folder}/activemq.xml")

    def task(self, *arguments):
        """The command line for one of ActiveMQ's own programs."""
        folders = {"home": self.HOME} | dict.fromkeys(("base", "conf", "data"), self.folder)
        return [
            _program("java"),
            # The quickest to start, and the lightest on the processor.
            *("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx256m"),
            f"-Dlog4j.configuration=file:{self.folder}/log4j.properties",
            *(f"-Dactivemq.{name}={folder}" for name, folder in folders.items()),
            *("-jar", self.HOME / "bin" / "activemq.jar", *arguments),
        ]
