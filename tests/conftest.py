import logging
import os
import signal
import uuid
from contextlib import ExitStack, closing

import pytest
import sqlalchemy as sa
from hypothesis import HealthCheck, settings

from tests.kit.areas import Box, write_area
from tests.kit.brokers import STOMP_BROKERS, ActiveMq, Mosquitto, RabbitMq
from tests.kit.processes import TOKEN, ServiceProcess, absent
from tests.kit.services import ServiceThread

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 150)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl+C, and so would every command that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)

POSTGRESQL = os.environ.get("TEST_POSTGRESQL", "postgresql+psycopg://127.0.0.1/postgres")


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test touches the developer's own database, token or service."""
    for name in [name for name in os.environ if name.startswith("DESCRIBER_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("DESCRIBER_HOME", str(tmp_path / "home"))


@pytest.fixture
def box(tmp_path):
    def make(steps="", *, rest=True, **more):
        return Box(write_area(tmp_path / "area", steps, **more), rest=rest)

    return make


@pytest.fixture
def postgresql():
    """The URL of a new, empty database."""
    server = sa.create_engine(POSTGRESQL, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    name = f"describer_test_{uuid.uuid4().hex}"
    try:
        with server.connect() as connection:
            connection.exec_driver_sql(f"CREATE DATABASE {name}")
    except sa.exc.DBAPIError as error:
        absent(f"no PostgreSQL at {server.url} (set TEST_POSTGRESQL): {error.orig}")
    yield server.url.set(database=name).render_as_string(hide_password=False)
    with server.connect() as connection:
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def either_database(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "either.db")
    return request.getfixturevalue("postgresql")


@pytest.fixture
def start_service(tmp_path):
    started = []

    def start(*arguments, db=None, token=TOKEN, **environment):
        arguments = [*arguments, "--db", db or tmp_path / "describer.db"]
        log = tmp_path / f"service-{len(started)}.log"
        started.append(ServiceProcess(arguments, log, {"DESCRIBER_TOKEN": token, **environment}))
        return started[-1]

    yield start
    for service in started:
        service.kill()
        assert "Traceback" not in service.log.read_text(), service.log.read_text()


@pytest.fixture
def run_service(tmp_path, monkeypatch, caplog):
    """Starts a `ServiceThread` on some areas' folders. Its log is in `caplog`.

    It comes after `monkeypatch`, so that each service has stopped before any patch is undone.
    """
    caplog.set_level(logging.INFO, "describer")

    def run(*folders, db=None, token=TOKEN, clock=None):
        service = ServiceThread(folders, db or tmp_path / "describer.db", token, clock)
        running.callback(service.stop)
        return service

    with ExitStack() as running:
        yield run
    logged = [*caplog.get_records("setup"), *caplog.get_records("call"), *caplog.records]
    assert [record.getMessage() for record in logged if record.exc_info] == []


@pytest.fixture
def cable(tmp_path):
    if os.name != "posix":
        pytest.skip("needs pseudo-terminals")
    from benchmarks.cable import Cable

    with closing(Cable(tmp_path)) as unplugged:
        yield unplugged


@pytest.fixture
def mosquitto(tmp_path_factory):
    server = Mosquitto(tmp_path_factory.mktemp("mosquitto"))
    server.start()
    yield server
    server.kill()


@pytest.fixture
def mosquitto_tls(tmp_path_factory, monkeypatch):
    server = Mosquitto(tmp_path_factory.mktemp("mosquitto"), "mqtts")
    monkeypatch.setenv("SSL_CERT_FILE", str(server.certificate))
    server.start()
    yield server
    server.kill()


@pytest.fixture(scope="session")
def rabbitmq(tmp_path_factory):
    """Shared, because it is slow to start. A test that kills it starts it again."""
    server = RabbitMq(tmp_path_factory.mktemp("rabbitmq"))
    try:
        server.start()
        yield server
    finally:
        server.kill()
        server.names.kill()
        server.names.wait()


def running_activemq(tmp_path_factory, scheme):
    server = ActiveMq(tmp_path_factory.mktemp("activemq"), scheme)
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture(scope="session")
def activemq(tmp_path_factory):
    """Shared, as `rabbitmq` is."""
    yield from running_activemq(tmp_path_factory, "stomp")


@pytest.fixture(scope="session")
def untrusted_activemq(tmp_path_factory):
    yield from running_activemq(tmp_path_factory, "stomp+ssl")


@pytest.fixture
def activemq_tls(untrusted_activemq, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(untrusted_activemq.certificate))
    return untrusted_activemq


@pytest.fixture(params=STOMP_BROKERS)
def stomp_broker(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=[*STOMP_BROKERS, "mosquitto", "mosquitto_tls"])
def any_broker(request):
    return request.getfixturevalue(request.param)
