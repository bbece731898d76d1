"""What reading from Kafka and writing to it share: the login, and what librdkafka's errors mean."""

import json
import re
import socket
import ssl
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, Any, Final, TypeVar

import certifi

from drivers.brokers.session import (
    CONNECTING,
    HUNG_UP,
    MAX_REASON_LENGTH,
    TIMEOUT_SECONDS,
    RefusedError,
    without_password,
)
from stepping_tables.files.text import printable
from stepping_tables.settings.brokers import Broker

if TYPE_CHECKING:
    from confluent_kafka import KafkaError, TopicPartition

# How long closing may hold up its caller.
CLOSE_SECONDS: Final = 0.5
# How often librdkafka gives an account of its connections.
LOOK_SECONDS: Final = 0.2
# The times that stand for the two ends of a partition.
LATEST: Final = -1
EARLIEST: Final = -2

_POLL_SECONDS: Final = 0.02
_CAUSE_SECONDS: Final = 0.05
# librdkafka puts the broker's address before a reason, and the connection's history after it.
_AROUND_REASON: Final = re.compile(r"^(GroupCoordinator: )?\S+:\d+(/\S+)?: | \(after \d+ms in .*")
_CERTIFICATE: Final = re.compile(r"certificate verify failed|verify broker certificate")

_Answer = TypeVar("_Answer")


def _settings_for(broker: Broker) -> dict[str, Any]:
    """The settings with which librdkafka reaches a broker and logs in."""
    uses_tls = broker.scheme.endswith("ssl")
    protocol = "ssl" if uses_tls else "plaintext"
    host = f"[{broker.host}]" if ":" in broker.host else broker.host
    settings: dict[str, Any] = {
        "bootstrap.servers": f"{host}:{broker.port}",
        "client.id": "describer",
        "security.protocol": f"sasl_{protocol}" if broker.username else protocol,
        "log_level": 0,  # it would write to the terminal
        "enable.metrics.push": False,
        "statistics.interval.ms": int(LOOK_SECONDS * 1000),
        "socket.nagle.disable": True,
        # It would try a refused login again, before we had heard of the refusal and closed it.
        "reconnect.backoff.ms": TIMEOUT_SECONDS * 2000,
        "reconnect.backoff.max.ms": TIMEOUT_SECONDS * 2000,
        "broker.address.family": _address_family(broker),
        "metadata.recovery.strategy": "none",
        "topic.metadata.refresh.interval.ms": 10_000,
        "topic.metadata.propagation.max.ms": 2000,  # until a missing topic is an error
    }
    if broker.username:
        if not (password := broker.password()):
            raise ValueError("the password is empty")
        settings["sasl.mechanism"] = broker.sasl_mechanism.upper()
        settings["sasl.username"] = broker.username
        settings["sasl.password"] = password
    if uses_tls and (authorities := _authorities()):
        settings["ssl.ca.location"] = authorities
    return settings


def _address_family(broker: Broker) -> str:
    """Which kind of address answers, if the host has both. librdkafka would try only one."""
    found = socket.getaddrinfo(broker.host, broker.port, type=socket.SOCK_STREAM)
    if len({family for family, *_ in found}) == 1:
        return "any"
    with socket.create_connection((broker.host, broker.port), TIMEOUT_SECONDS) as trial:
        return "v6" if trial.family == socket.AF_INET6 else "v4"


def _authorities() -> str | None:
    """Where the trusted certificates are. The OpenSSL inside librdkafka has its own idea of that.

    On Windows, None has it read the system's store.
    """
    paths = ssl.get_default_verify_paths()
    return paths.cafile or (None if sys.platform == "win32" else certifi.where())


def place(topic: str, partition: int, offset: int, note: str | None = None) -> "TopicPartition":
    """An offset in a partition, or a time there, as librdkafka takes it."""
    from confluent_kafka import TopicPartition

    if note is None:
        return TopicPartition(topic, partition, offset)
    return TopicPartition(topic, partition, offset, note)


class KafkaClient(ABC):
    """One of librdkafka's clients, made to fail as a session does.

    librdkafka never gives up: it reports each trouble to a callback, and connects again. Here a
    trouble that cannot pass by itself becomes the session's failure, which `check` raises.
    """

    def __init__(self, broker: Broker) -> None:
        self._settings = _settings_for(broker)
        self._failure: OSError | None = None
        self._last_trouble = ""  # with one connection, which may be why a request goes unanswered
        self._is_cut_off = False
        self._has_logged_in = False
        self._login_seconds = broker.login_seconds

    @abstractmethod
    def serve(self, seconds: float = 0) -> None:
        """Has librdkafka run the callbacks that are waiting, or that come in time."""

    def _open(self, kind: Callable[[dict[str, Any]], _Answer], settings: dict[str, Any]) -> _Answer:
        from confluent_kafka import KafkaException

        callbacks = {"error_cb": self._on_error, "stats_cb": self._on_statistics}
        try:
            return kind(self._settings | settings | callbacks)
        except KafkaException as error:
            raise self._failure_for(error.args[0]) from None

    def fail(self, failure: OSError) -> OSError:
        """Ends the session, and gives the failure that is kept: the first."""
        self._failure = self._failure or failure
        return self._failure

    def fail_with(self, error: "KafkaError", subject: str) -> OSError:
        return self.fail(self._failure_for(error, subject))

    def fail_unanswered(self, what: str) -> OSError:
        words = f"the broker did not answer {what}"
        return self.fail(OSError(f"{words}: {self._last_trouble}" if self._last_trouble else words))

    def check(self) -> None:
        """Raises the session's failure, if it has one."""
        if self._is_cut_off:
            self._is_cut_off = False
            self.serve(_CAUSE_SECONDS)
            self.fail(OSError(self._last_trouble or HUNG_UP))
        if self._failure:
            raise self._failure

    def _on_error(self, error: "KafkaError") -> None:
        failure = self._failure_for(error)
        if error.code() == error._ALL_BROKERS_DOWN:
            self._is_cut_off = True  # the cause may be the next error
        elif isinstance(failure, RefusedError) or error.fatal():
            self.fail(failure)
        else:
            self._last_trouble = str(failure)

    def _failure_for(self, error: "KafkaError", subject: str = "") -> OSError:
        """Puts an error into words. `subject` is the topic or group that it is about."""
        said = self._plain(error.str())
        about = f"{subject}: " if subject else ""
        # A connection that is lost during a login has the code of a refusal, and a local cause.
        is_bad_login = error.code() in (error._AUTHENTICATION, error.SASL_AUTHENTICATION_FAILED)
        if is_bad_login and not re.search("Local: |Disconnected", said):
            return RefusedError(f"the broker said {said!r}")
        if error.name().endswith("_AUTHORIZATION_FAILED"):
            return RefusedError(f"{about}the broker said {said!r}")
        if error.code() in (error.UNKNOWN_TOPIC_OR_PART, error._UNKNOWN_TOPIC):
            return OSError(f"the broker does not have {subject or 'the topic'}")
        if _CERTIFICATE.search(error.str()):
            return OSError(
                "its certificate is not trusted: it is from an unknown authority, out of date, "
                "or for another host"
            )
        return OSError(about + said)

    def _plain(self, text: str) -> str:
        """Text from outside, made fit for an alarm."""
        text = without_password(text, self._settings.get("sasl.password", ""))
        text = _AROUND_REASON.sub("", text).replace("Broker: ", "")
        return printable(text[:MAX_REASON_LENGTH])

    def _log_in(self) -> None:
        """Waits until a broker has accepted us. A request would only time out if one had not."""
        deadline = monotonic() + self._login_seconds
        while not self._has_logged_in:
            self.serve(_POLL_SECONDS)
            self.check()
            if monotonic() > deadline:
                raise self.fail_unanswered(CONNECTING)

    def _on_statistics(self, text: str) -> None:
        statistics = json.loads(text)
        self._has_logged_in |= any(each["state"] == "UP" for each in statistics["brokers"].values())
        self._look_at(statistics)

    def _look_at(self, statistics: dict[str, Any]) -> None:  # noqa: B027
        """Is given librdkafka's account of itself, every `LOOK_SECONDS`."""

    def _ask(self, subject: str, request: Callable[..., _Answer], *arguments: object) -> _Answer:
        """Makes one of librdkafka's blocking requests about `subject`, and gives its answer."""
        from confluent_kafka import KafkaException

        try:
            return request(*arguments, timeout=TIMEOUT_SECONDS)
        except KafkaException as exception:
            self.serve()  # there may be a better reason
            self.check()
            error = exception.args[0]
            if error.code() in (error._TIMED_OUT, error._TRANSPORT):
                raise self.fail_unanswered(f"a request about {subject}") from None
            raise self.fail_with(error, subject) from None

    def ask_places(
        self, subject: str, request: Callable[..., list["TopicPartition"]], *arguments: object
    ) -> list["TopicPartition"]:
        """Makes a request that is answered for each partition, and may fail for any one."""
        places = self._ask(subject, request, *arguments)
        for each in places:
            if each.error:
                raise self.fail_with(each.error, subject)
        return places

    def _close_with(self, finish: Callable[[], object]) -> None:
        """Ends the session. `finish` can wait long for a dead broker, so it has its own thread."""
        self.fail(OSError("closed"))
        closer = threading.Thread(target=finish, name="kafka close", daemon=True)
        closer.start()
        closer.join(CLOSE_SECONDS)
